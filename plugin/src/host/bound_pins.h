#ifndef CERES_SIP_HOST_BOUND_PINS_H_
#define CERES_SIP_HOST_BOUND_PINS_H_

#include <vector>

#include "ceres/cost_function.h"
#include "host/variables.h"

namespace ceres_sip::internal {

// Ceres only clamps its steps, and stalls at a bound. Here a coordinate that
// has reached a bound is pinned: it leaves the Jacobian, so that the others
// take a true Newton step, as in Bertsekas's (1982) projected Newton method.
class BoundPins {
 public:
  // At first nothing is pinned.
  explicit BoundPins(const Variables& variables)
      : variables_(variables), is_released_(variables.ambient_size(), true) {}

  // Pins only the coordinates whose two bounds are equal.
  void PinFixed();
  // Pins all coordinates while they are at a bound.
  void PinAll() { is_released_.assign(is_released_.size(), false); }
  // The same, but for those that the gradient pulls off their bound at x, where
  // the host must be.
  void Follow(const Vector& x, const Vector& gradient);

  // `values` are those of the block.
  bool IsPinned(const VariableBlock& block, const double* values, int j) const {
    return !is_released_[block.ambient_offset + j] &&
           SideOf(block, values, j) != kInside;
  }
  bool IsAnyAtBound(const Vector& x) const;

 private:
  enum Side { kInside, kLower, kUpper, kBoth };
  Side SideOf(const VariableBlock& block, const double* values, int j) const;

  const Variables& variables_;
  std::vector<bool> is_released_;  // By coordinate of x.
};

// A cost function with zeros in the columns of pinned coordinates.
class PinnedCost final : public ceres::CostFunction {
 public:
  // For each parameter block, its variable if that may be pinned, or null.
  PinnedCost(const ceres::CostFunction* function,
             std::vector<const VariableBlock*> blocks, const BoundPins& pins);

  bool Evaluate(double const* const* parameters, double* residuals,
                double** jacobians) const override;
  // For a function whose number of residuals has changed.
  void Resize() { set_num_residuals(function_->num_residuals()); }

 private:
  const ceres::CostFunction* function_;
  std::vector<const VariableBlock*> blocks_;
  const BoundPins& pins_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_HOST_BOUND_PINS_H_
