#include "exchange/trial_steps.h"

#include <algorithm>
#include <cmath>

namespace ceres_sip::internal {
namespace {

// Shares of a step down to 1e-14, where it is lost in rounding.
constexpr int kNumShares = 24;
constexpr double kShareRatio = 0.25;

// Doubling comes within a ninth of a parabola's gain. A step that still gains
// after growing 1e12 times would have gained enough by then.
constexpr double kStretch = 2;
constexpr int kNumStretches = 40;

// A cut's t is rounded, and kept a little inside a ball or polytope. That tilts
// its gradient by about this share, along which the cost would seem to fall.
constexpr double kTilt = 2e-13;

bool EvaluateAt(LocalModel* model, const std::vector<Cut>& cuts,
                const Vector& x, const Vector& p, double* cost,
                Vector* values) {
  return model->program().MoveBy(x, p) && model->Evaluate(cuts, cost, values);
}

// The rounding that a move adds to each row, as its summands grow.
Vector AddedNoise(const LocalModel& model, const std::vector<Cut>& cuts,
                  const Vector& p) {
  Vector noise = Vector::Zero(static_cast<Eigen::Index>(model.rows().size()));
  for (int i = 0; i < noise.size(); ++i) {
    const Row& row = model.rows()[i];
    const bool is_tilted = i < static_cast<int>(cuts.size()) &&
                           cuts[i].term->domain->dimension() > 0;
    const double share = is_tilted ? kTilt : kRounding;
    model.program().variables().ForEachColumn(row.support, [&](int local,
                                                               int global) {
      noise[i] += share * std::abs(row.derivatives.map()(0, local) * p[global]);
    });
  }
  return noise;
}

}  // namespace

Descent DescentWithin(LocalModel* model, const std::vector<Cut>& cuts,
                      const Step& step) {
  const Vector x = model->program().variables().Get();
  Descent best;
  double best_feasible = model->AllowedGap(step.multipliers) / 4;
  Vector values;
  Vector p = step.p;
  for (int k = 0; k < kNumShares; ++k, p *= kShareRatio) {
    double merit = 0.0;
    if (!EvaluateAt(model, cuts, x, p, &merit, &values)) continue;
    bool is_feasible = true;
    for (int i = 0; i < values.size(); ++i) {
      const Row& row = model->rows()[i];
      const double added = row.Violation(values[i]) - row.Violation(row.value);
      merit += std::abs(step.multipliers[i]) * added;
      is_feasible = is_feasible && added <= row.tolerance;
    }
    const double gain = model->cost() - merit;
    best.gain = std::max(best.gain, gain);
    if (!is_feasible || gain <= best_feasible) continue;
    best_feasible = gain;
    best.p = p;
  }
  model->program().MoveTo(x);
  return best;
}

// At a multiple a of the step the model gains (a - a^2 / 2) energy. The first
// multiple is the one at which it loses half of what is significant, so a model
// that is right costs one evaluation. The user's functions may not bear far
// points, so only a real gain leads there.
Descent DescentBeyond(LocalModel* model, const std::vector<Cut>& cuts,
                      const Step& step, double significant) {
  Descent best;
  if (!(step.energy > 0.0)) return best;
  const Vector x = model->program().variables().Get();
  const Vector row_noise = AddedNoise(*model, cuts, step.p);
  const double noise = model->MeritNoise(step.multipliers);
  const double added_noise =
      kRounding * model->quadratic().gradient.cwiseProduct(step.p).lpNorm<1>() +
      step.multipliers.cwiseAbs().dot(row_noise);

  // The multiple that moves some variable by its own size or unit.
  const Scales& scales = model->scales();
  const double near =
      1.0 / step.p.cwiseQuotient(scales.units.cwiseMax(scales.sizes))
                .lpNorm<Eigen::Infinity>();
  double multiple =
      std::min(std::max(std::sqrt(significant / step.energy), kStretch), near);
  Vector values;
  for (int k = 0; k < kNumStretches; ++k, multiple *= kStretch) {
    double lagrangian = 0.0;
    bool is_feasible =
        EvaluateAt(model, cuts, x, multiple * step.p, &lagrangian, &values);
    for (int i = 0; is_feasible && i < values.size(); ++i) {
      const Row& row = model->rows()[i];
      lagrangian += step.multipliers[i] * (values[i] - row.value);
      // An active row that bends away can be followed, and its multiplier
      // tells at what price.
      const double room = step.multipliers[i] != 0.0 ? row.scale : 0.0;
      is_feasible = row.Violation(values[i]) - row.Violation(row.value) <=
                    room + row.tolerance + multiple * row_noise[i];
    }
    const double gain = model->cost() - lagrangian;
    const double doubt = noise + multiple * added_noise;
    const bool is_rising = gain + doubt < best.gain;
    const bool is_drowned = multiple >= near && gain <= doubt;
    if (!is_feasible || is_rising || is_drowned) break;
    if (gain - doubt > best.gain) best = {gain - doubt, multiple * step.p};
    if (best.gain > significant && model->IsQuadraticProgram()) break;
  }
  model->program().MoveTo(x);
  return best;
}

}  // namespace ceres_sip::internal
