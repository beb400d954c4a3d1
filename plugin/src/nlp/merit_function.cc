#include "nlp/merit_function.h"

#include <algorithm>
#include <utility>

#include "nlp/tuning.h"

namespace ceres_sip::internal {

void MeritFunction::Follow(const QuadraticModel& model, const Step& step) {
  Vector needed = nlp_tuning::kWeightMargin * step.multipliers.rows.cwiseAbs();
  for (int i = 0; i < needed.size(); ++i) {
    if (!model.problem.is_equality()[i])
      needed[i] = std::max(needed[i],
                           nlp_tuning::kLeastWeight * model.scaling.prices[i]);
  }
  if (std::exchange(are_penalties_, false) || weights_.size() == 0)
    weights_ = needed;
  weights_ = needed.cwiseMax((weights_ + needed) / 2);
  noisy_weights_ =
      (step.multipliers.rows.array() != 0.0 || model.point.values.array() > 0.0)
          .select(weights_, 0.0);
  if (model.Infeasibility(model.point.values) <= 1.0) return;

  // Where H bends down across the rows, the multipliers understate what meeting
  // them costs. As in Nocedal and Wright (2006), (18.36), the weights must make
  //
  //   weights . removed violations >= margin (gradient . p + max(p'Hp, 0) / 2).
  const Vector removed = model.problem.Violations(model.point.values) -
                         model.problem.Violations(step.values);
  const double rise =
      std::max(model.point.gradient.dot(step.p), step.cost_change);
  const double lack = nlp_tuning::kWeightMargin * rise - weights_.dot(removed);
  const Vector raised = (removed.array() > model.point.tolerances.array())
                            .select(model.scaling.prices, 0.0);
  if (lack > 0.0 && raised.dot(removed) > 0.0)
    weights_ += lack / raised.dot(removed) * raised;
}

void MeritFunction::SetPenalties(const Vector& penalties) {
  weights_ = noisy_weights_ = penalties;
  are_penalties_ = true;
}

double MeritFunction::PredictedDecrease(const QuadraticModel& model,
                                        const Step& step) const {
  return weights_.dot(model.problem.Violations(model.point.values) -
                      model.problem.Violations(step.values)) -
         step.cost_change;
}

double MeritFunction::Decrease(const QuadraticModel& model,
                               const Evaluation& trial) const {
  const Vector before = model.problem.Violations(model.point.values);
  const Vector after = model.problem.Violations(trial.values);
  const Vector& scales = model.scaling.rows;
  if (MaxNorm(after.cwiseQuotient(scales)) >
      std::max(1.0, nlp_tuning::kMaxViolationGrowth *
                        MaxNorm(before.cwiseQuotient(scales)))) {
    return -kInfinity;
  }
  return model.point.cost - trial.cost + weights_.dot(before - after);
}

}  // namespace ceres_sip::internal
