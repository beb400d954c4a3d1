#include "nlp/descent_probe.h"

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
// A row's gradient may be tilted by this share, as by the rounding of a point
// at which it was taken. Along that tilt the cost would seem to fall.
constexpr double kTilt = 2e-13;
// A step whose crossing of the active rows is worth this many times what is
// significant is not along them.
constexpr double kMaxCrossing = 100;
// A saddle shows if a step gains this share of what its curvature promises.
constexpr double kCurvatureShare = 0.5;

std::optional<Evaluation> EvaluateAt(FiniteProblem* problem,
                                     const QuadraticModel& model,
                                     const Vector& p) {
  const std::optional<Vector> x = problem->Plus(model.x, p);
  return x ? problem->Evaluate(*x) : std::nullopt;
}

double FallOfLagrangian(const QuadraticModel& model, const Vector& multipliers,
                        const Evaluation& trial) {
  return model.point.cost - trial.cost +
         multipliers.dot(model.point.values - trial.values);
}

}  // namespace

// At a multiple a of the step the model gains (a - a^2 / 2) p'Bp. The first
// multiple is the one at which it loses half of what is significant, so a model
// that is right costs one evaluation. The user's functions may not bear far
// points, so only a real gain leads there.
Descent DescentBeyond(FiniteProblem* problem, const QuadraticModel& model,
                      const Step& step, double significant) {
  Descent best;
  if (!(step.quadratic_term > 0.0)) return best;
  const Linearization& point = model.point;
  const Vector& multipliers = step.multipliers.rows;
  const Vector row_noise = kTilt * point.jacobian->SumsOfTerms(step.p);
  const double noise = model.accuracy.MeritNoise(multipliers);
  const double added_noise =
      kRounding * point.gradient.cwiseProduct(step.p).lpNorm<1>() +
      multipliers.cwiseAbs().dot(row_noise);
  // An active row that bends away can be followed, at the price of its
  // multiplier.
  const Vector room =
      problem->Violations(point.values) + point.tolerances +
      (multipliers.array() != 0.0).select(model.scaling.rows, 0.0).matrix();
  // The multiple that moves some variable by its own size or unit. A tiny unit
  // may only mean that the point is near a singularity.
  const double near =
      1.0 / MaxNorm(step.p.cwiseQuotient(
                model.scaling.units.cwiseMax(point.sizes).cwiseMax(1.0)));
  // The step keeps the active rows only to within its own error, which grows
  // with it.
  const double crossing = multipliers.cwiseAbs().dot(
      (point.jacobian->Multiply(step.p).cwiseAbs() - row_noise).cwiseMax(0.0));

  double multiple = std::min(
      std::max(std::sqrt(significant / step.quadratic_term), kStretch), near);
  for (int k = 0;
       k < kNumStretches && multiple * crossing <= kMaxCrossing * significant;
       ++k, multiple *= kStretch) {
    const std::optional<Evaluation> trial =
        EvaluateAt(problem, model, multiple * step.p);
    if (!trial ||
        ((problem->Violations(trial->values) - room - multiple * row_noise)
             .array() > 0.0)
            .any())
      break;
    const double gain = FallOfLagrangian(model, multipliers, *trial);
    const double doubt = noise + multiple * added_noise;
    const bool is_rising = gain + doubt < best.gain;
    const bool is_drowned = multiple >= near && gain <= doubt;
    if (is_rising || is_drowned) break;
    if (gain - doubt > best.gain) best = {gain - doubt, multiple * step.p};
    if (best.gain > significant) break;
  }
  return best;
}

Descent DescentWithin(FiniteProblem* problem, const QuadraticModel& model,
                      const Step& step) {
  const Vector before = problem->Violations(model.point.values);
  Descent best;
  Vector p = step.p;
  for (int k = 0; k < kNumShares; ++k, p *= kShareRatio) {
    const std::optional<Evaluation> trial = EvaluateAt(problem, model, p);
    if (!trial) continue;
    const double gain = model.point.cost - trial->cost +
                        step.multipliers.rows.cwiseAbs().dot(
                            before - problem->Violations(trial->values));
    if (gain > best.gain) best = {gain, p};
  }
  return best;
}

Descent DescentAlongCurvature(FiniteProblem* problem,
                              const QuadraticModel& model, const Vector& p,
                              double significant) {
  const Vector& multipliers = model.multipliers.rows;
  Vector gradient = model.point.gradient;
  model.point.jacobian->AddTransposed(multipliers, &gradient);
  // What leaving an active row costs is not in the Lagrangian.
  const double slope = std::max(gradient.dot(p), model.point.gradient.dot(p));
  const double curvature = model.hessian.QuadraticForm(p);
  significant = std::max(significant, model.accuracy.MeritNoise(multipliers));
  for (double share = 1.0;; share *= kShareRatio) {
    const double promised = -share * (slope + share * curvature / 2);
    if (!(kCurvatureShare * promised > significant)) return {};
    const std::optional<Evaluation> trial =
        EvaluateAt(problem, model, share * p);
    if (trial && FallOfLagrangian(model, multipliers, *trial) >
                     kCurvatureShare * promised)
      return {kCurvatureShare * promised, share * p};
  }
}

}  // namespace ceres_sip::internal
