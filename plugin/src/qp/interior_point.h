#ifndef CERES_SIP_QP_INTERIOR_POINT_H_
#define CERES_SIP_QP_INTERIOR_POINT_H_

#include <optional>
#include <vector>

#include "base/deadline.h"
#include "linalg/kkt_system.h"
#include "qp/linear_constraints.h"

namespace ceres_sip::internal {

// One solve by Mehrotra's (1992) predictor-corrector method. Each finite limit
// k of a multiplier has a distance z_k = sign_k (lambda - limit_k) and a slack
// s_k, and the method takes Newton steps on
//
//   H p + g + A' lambda = 0,   offsets + A p + sum sign_k s_k = 0,   s z = mu.
class InteriorPoint {
 public:
  InteriorPoint(const Vector& gradient, const LinearConstraints& constraints,
                double accuracy, KktSystem* kkt, const Deadline& deadline);

  QpMethod::Solution Solve(const Vector& guess);
  // The multipliers, with those that are merely near a limit put at it.
  Vector MultipliersAtLimits() const;

 private:
  using Array = Eigen::ArrayXd;
  struct Direction {
    Vector p;
    Vector multipliers;
    Array slacks;
    Array distances;
    double length = 0.0;  // Up to which s and z stay positive.
  };

  double FirstBarrierParameter() const;
  bool StartNear(const Vector& guess);
  void Center(const Vector& start, double mu);
  std::optional<QpStatus> FollowCentralPath(int max_steps, bool may_jam);
  QpStatus Failure() const;
  void UpdateResiduals();
  bool HasConverged() const;
  bool Factor();
  Direction PredictAndCorrect() const;
  Direction NewtonDirection(const Array& targets) const;
  bool IsFeasible(double error = 0.0) const;
  bool ProvesInconsistency() const;
  double Limit(int k) const {
    return (signs_[k] > 0.0 ? constraints_.lower
                            : constraints_.upper)[rows_[k]];
  }

  const Vector& gradient_;
  const LinearConstraints& constraints_;
  double accuracy_;
  KktSystem& kkt_;
  const Deadline& deadline_;
  double size_ = 0.0;  // Of the gradient and the violations.

  Vector reach_;  // By variable: the most that its bounds let it move.

  // By limit.
  std::vector<int> rows_;
  Array signs_;
  Array slacks_;
  Array distances_;

  Vector p_;
  Vector multipliers_;
  Vector values_;          // offsets + A p
  Vector dual_residual_;   // H p + g + A' lambda
  double unsolved_ = 1.0;  // The share of the first residuals that is left.
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_QP_INTERIOR_POINT_H_
