#ifndef CERES_SIP_HOST_HOST_H_
#define CERES_SIP_HOST_HOST_H_

#include <optional>

#include "host/evaluation_notifier.h"
#include "host/residuals.h"
#include "host/variables.h"

namespace ceres_sip::internal {

// The user's ceres::Problem, and the point that its arrays hold. Functions are
// evaluated at that point, and it moves only through this class or through
// Ceres.
class Host {
 public:
  // Without its residuals, it knows only the variables that are added later.
  Host(ceres::Problem* problem, const Residuals::Options& options);

  ceres::Problem* problem() const { return problem_; }
  const Variables& variables() const { return variables_; }
  Variables* mutable_variables() { return &variables_; }
  const Residuals& residuals() const { return residuals_; }
  EvaluationNotifier* notifier() { return &notifier_; }
  // For certain. With Ceres 2.1 it takes as long as a step to find out.
  bool HasCallback();

  // Writes x and tells the user's evaluation callback. False if a manifold
  // cannot be differentiated there.
  bool MoveTo(const Vector& x, bool needs_jacobians = true);
  // After Ceres has moved the point, and told the callback of others.
  void ForgetPoint() { x_.reset(); }
  // For probes beside the current point, which keep its tangent spaces: writes
  // one block, and tells the callback once all are written.
  void WriteBlock(const VariableBlock& block, const double* values);
  void Notify() { notifier_.PrepareForEvaluation(true, true); }

  // Of the residual blocks that have variables, at the current point.
  std::optional<double> ResidualCost();
  // That of the other blocks, which is evaluated once. NaN if it is undefined.
  double fixed_cost();
  // Whether these points differ in no variable of a residual.
  bool HaveSameResiduals(const Vector& a, const Vector& b) const {
    return a.size() > 0 && b.size() > 0 &&
           a.head(num_residual_values_) == b.head(num_residual_values_);
  }

 private:
  ceres::Problem* problem_;
  EvaluationNotifier notifier_;
  Variables variables_;
  Residuals residuals_;
  int num_residual_values_ = 0;  // They lead in x.
  std::optional<Vector> x_;
  bool has_jacobians_ = false;  // As the callback was told at x.
  // Evaluating many residuals is dear, so the last result is kept.
  Vector cost_x_;
  std::optional<double> cost_;
  std::optional<double> fixed_cost_;
  std::optional<bool> has_callback_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_HOST_HOST_H_
