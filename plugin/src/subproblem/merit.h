#ifndef CERES_SIP_SUBPROBLEM_MERIT_H_
#define CERES_SIP_SUBPROBLEM_MERIT_H_

#include <algorithm>

#include "subproblem/local_model.h"

namespace ceres_sip::internal {

// The SQP's merit function, cost + sum weight_i violation_i, and its other
// measures of violation. Values are those of the model's rows.
class Merit {
 public:
  explicit Merit(const LocalModel* model) : model_(*model) {}

  // For new rows.
  void Reset() {
    weights_.setZero(static_cast<Eigen::Index>(model_.rows().size()));
  }

  // Powell's weights: they follow the multipliers up at once, down slowly.
  void Follow(const Vector& multipliers) {
    const auto needed = kWeightMargin * multipliers.cwiseAbs();
    weights_ = needed.cwiseMax((weights_ + needed) / 2);
  }

  double Penalty(const Vector& values) const {
    double sum = 0.0;
    for (int i = 0; i < values.size(); ++i) {
      sum += weights_[i] * model_.rows()[i].Violation(values[i]);
    }
    return sum;
  }
  double Noise() const { return model_.MeritNoise(weights_); }

  // The worst violation, in tolerances.
  double Infeasibility(const Vector& values) const {
    double worst = 0.0;
    for (int i = 0; i < values.size(); ++i) {
      const Row& row = model_.rows()[i];
      const double violation = row.Violation(values[i]);
      if (violation > worst * row.tolerance) worst = violation / row.tolerance;
    }
    return worst;
  }

  // Whether a move of this length has kept even the rows without weight in
  // bounds. Far along a ray, rounding alone violates them by their scale.
  bool IsTame(const Vector& before, const Vector& after, double length) const {
    const double violation = InScales(after);
    return violation <= std::max(1.0, kRounding * length) ||
           violation <= kMaxViolationGrowth * InScales(before);
  }

 private:
  // A weight must exceed its multiplier for the step to descend. One below
  // twice the multiplier lets full steps along convex constraints pass.
  static constexpr double kWeightMargin = 1.2;
  // A row may not be violated by more than its scale, or by more than this many
  // times the worst violation so far.
  static constexpr double kMaxViolationGrowth = 2;

  // The worst violation, in the rows' scales.
  double InScales(const Vector& values) const {
    double worst = 0.0;
    for (int i = 0; i < values.size(); ++i) {
      const Row& row = model_.rows()[i];
      const double violation = row.Violation(values[i]);
      if (violation > worst * row.scale && row.scale > 0.0)
        worst = violation / row.scale;
    }
    return worst;
  }

  const LocalModel& model_;
  Vector weights_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_MERIT_H_
