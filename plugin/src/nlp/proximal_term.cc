#include "nlp/proximal_term.h"

#include <algorithm>

#include "nlp/tuning.h"

namespace ceres_sip::internal {
namespace {

// p' metric^2 p for a step of one unit in every variable.
double UnitSquare(const Scaling& scaling) {
  return scaling.metric.cwiseProduct(scaling.units).squaredNorm();
}

}  // namespace

void ProximalTerm::Update(const QuadraticModel& model, const Step& step,
                          double length, bool was_exact, bool was_decisive) {
  if (!was_exact) {
    weight_ = std::min(weight_ / nlp_tuning::kProximityReduction, 1.0);
  } else if (was_decisive) {
    weight_ *= nlp_tuning::kProximityReduction;
  }
  damping_ = weight_ * nlp_tuning::kProximity * step.gap /
             (UnitSquare(model.scaling) * std::max(1.0, length * length));
}

void ProximalTerm::StiffenIfOptimal(const QuadraticModel& model,
                                    const Step& step) {
  const double allowed = model.accuracy.AllowedGap(step.multipliers.rows);
  if (step.gap > allowed) return;
  damping_ = std::max(damping_, nlp_tuning::kSettledProximity * allowed *
                                    SizeOf(step.p) / UnitSquare(model.scaling));
}

}  // namespace ceres_sip::internal
