#include "host/host.h"

#include <algorithm>

namespace ceres_sip::internal {

Host::Host(ceres::Problem* problem, bool has_residuals)
    : problem_(problem), notifier_(problem), variables_(problem) {
  if (has_residuals) residuals_.Read(*problem, &variables_);
  num_residual_values_ = variables_.ambient_size();
}

bool Host::MoveTo(const Vector& x) {
  if (x_ && *x_ == x && variables_.IsAt(x)) return true;
  x_.reset();
  variables_.Set(x);
  if (!variables_.UpdatePlusJacobians()) return false;
  Notify();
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
