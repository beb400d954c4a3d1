#include "host/host.h"

#include <algorithm>

#include "host/ceres_versions.h"

namespace ceres_sip::internal {

Host::Host(ceres::Problem* problem, const Residuals::Options& options)
    : problem_(problem), notifier_(problem), variables_(problem) {
  residuals_.Read(*problem, options, &variables_);
  num_residual_values_ = variables_.ambient_size();
}

bool Host::HasCallback() {
  if (!has_callback_) has_callback_ = HasEvaluationCallback(problem_);
  return *has_callback_;
}

bool Host::MoveTo(const Vector& x, bool needs_jacobians) {
  const bool is_there = x_ && *x_ == x && variables_.IsAt(x);
  if (is_there && (has_jacobians_ || !needs_jacobians)) return true;
  x_.reset();
  if (!is_there) {
    variables_.Set(x);
    if (!variables_.UpdatePlusJacobians()) return false;
  }
  notifier_.PrepareForEvaluation(has_jacobians_ = needs_jacobians, true);
  x_ = x;
  return true;
}

void Host::WriteBlock(const VariableBlock& block, const double* values) {
  std::copy_n(values, block.size, block.values);
}

double Host::fixed_cost() {
  if (!fixed_cost_) fixed_cost_ = residuals_.Cost(true).value_or(kNaN);
  return *fixed_cost_;
}

std::optional<double> Host::ResidualCost() {
  if (!HaveSameResiduals(cost_x_, *x_)) {
    cost_ = residuals_.Cost();
    cost_x_ = *x_;
  }
  return cost_;
}

}  // namespace ceres_sip::internal
