#include "host/bound_pins.h"

#include <cmath>
#include <utility>

namespace ceres_sip::internal {
namespace {

// A step along a curved manifold leaves its bound by the square of its length.
// Within this share of the block's norm it still counts as there.
constexpr double kOnBound = 1e-12;

}  // namespace

BoundPins::Side BoundPins::SideOf(const VariableBlock& block,
                                  const double* values, int j) const {
  const double slack = block.manifold == nullptr
                           ? 0.0
                           : kOnBound * Vector::Map(values, block.size).norm();
  const bool is_low =
      values[j] - variables_.lower()[block.ambient_offset + j] <= slack;
  const bool is_high =
      variables_.upper()[block.ambient_offset + j] - values[j] <= slack;
  if (is_low) return is_high ? kBoth : kLower;
  return is_high ? kUpper : kInside;
}

void BoundPins::PinFixed() {
  for (int i = 0; i < variables_.ambient_size(); ++i)
    is_released_[i] = variables_.lower()[i] < variables_.upper()[i];
}

void BoundPins::Follow(const Vector& x, const Vector& gradient) {
  for (const VariableBlock& block : variables_.blocks()) {
    if (!block.has_bounds) continue;
    Vector descent = -gradient.segment(block.offset, block.tangent_size);
    if (block.manifold != nullptr)
      descent = variables_.PlusJacobian(block) * descent;
    for (int j = 0; j < block.size; ++j) {
      const Side side = SideOf(block, &x[block.ambient_offset], j);
      is_released_[block.ambient_offset + j] =
          (side == kLower && descent[j] > 0.0) ||
          (side == kUpper && descent[j] < 0.0);
    }
  }
}

bool BoundPins::IsAnyAtBound(const Vector& x) const {
  for (const VariableBlock& block : variables_.blocks()) {
    for (int j = 0; block.has_bounds && j < block.size; ++j) {
      const Side side = SideOf(block, &x[block.ambient_offset], j);
      if (side == kLower || side == kUpper) return true;
    }
  }
  return false;
}

PinnedCost::PinnedCost(const ceres::CostFunction* function,
                       std::vector<const VariableBlock*> blocks,
                       const BoundPins& pins)
    : function_(function), blocks_(std::move(blocks)), pins_(pins) {
  Resize();
  *mutable_parameter_block_sizes() = function->parameter_block_sizes();
}

bool PinnedCost::Evaluate(double const* const* parameters, double* residuals,
                          double** jacobians) const {
  if (!function_->Evaluate(parameters, residuals, jacobians)) return false;
  for (int b = 0; jacobians != nullptr && b < SizeOf(blocks_); ++b) {
    if (blocks_[b] == nullptr || jacobians[b] == nullptr) continue;
    auto jacobian =
        RowMatrix::Map(jacobians[b], num_residuals(), blocks_[b]->size);
    for (int j = 0; j < jacobian.cols(); ++j) {
      if (pins_.IsPinned(*blocks_[b], parameters[b], j))
        jacobian.col(j).setZero();
    }
  }
  return true;
}

}  // namespace ceres_sip::internal
