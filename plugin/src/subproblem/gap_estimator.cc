#include "subproblem/gap_estimator.h"

#include <algorithm>
#include <cmath>

namespace ceres_sip::internal {

void GapEstimator::Note(const ceres::IterationSummary& step) {
  if (step.iteration == 0) {
    began_undamped_ = step.trust_region_radius >= undamped_radius_;
  } else if (!step.step_is_valid) {
    failing_radius_ = std::min(failing_radius_, radius_);
    // Under this much damping no linear solve fails, so the gradient is noise.
    if (radius_ <= 1.0) {
      remainder_ = last_gain_ = 0.0;
      last_radius_ = kInfinity;
    }
  } else {
    const double predicted = step.cost_change / step.relative_decrease;
    if (step.step_is_successful) total_gain_ += step.cost_change;
    // A rejected step tells something if its model promised less than the last.
    if (step.step_is_successful || predicted < std::min(last_gain_, noise_))
      NoteGain(std::max(predicted, step.cost_change));
  }
  radius_ = step.trust_region_radius;
}

void GapEstimator::NoteGain(double gain) {
  const double ratio = gain / last_gain_;
  const double factor = ratio < 1.0 ? ratio / (1.0 - ratio) : kInfinity;
  remainder_ = gain <= noise_
                   ? 0.0
                   : gain * std::clamp(factor,
                                       std::min(min_steps_to_come_,
                                                hosted_tuning::kMaxStepsToCome),
                                       hosted_tuning::kMaxStepsToCome);
  last_gain_ = gain;
  last_radius_ = radius_;
}

double GapEstimator::gap() const {
  if (is_undamped()) return remainder_;
  if (!began_undamped_ || last_radius_ < hosted_tuning::kMinTrustedRadius)
    return kInfinity;
  return remainder_ + hosted_tuning::kDampedGainFactor * total_gain_;
}

}  // namespace ceres_sip::internal
