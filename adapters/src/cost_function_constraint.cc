#include "ceres_sip/cost_function_constraint.h"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace ceres_sip {
namespace {

using internal::RequireArgument;

// An array of pointers that is on the stack for all but unusual functions.
template <typename Pointer>
class PointerArray {
 public:
  explicit PointerArray(int size) : heap_(size > kStackSize ? size : 0) {}
  Pointer* data() { return heap_.empty() ? stack_.data() : heap_.data(); }

 private:
  // Ceres's fixed-size cost functions seldom have more than 10 blocks.
  static constexpr int kStackSize = 16;
  std::array<Pointer, kStackSize> stack_{};
  std::vector<Pointer> heap_;
};

}  // namespace

// The base class needs the sizes, so the arguments are checked before it is
// built, while this holds the cost function against a throw.
struct CostFunctionConstraint::Checked {
  internal::Held<ceres::CostFunction> cost_function;
  int index_block;
  int index_dimension;
  std::vector<int> block_sizes;
};

CostFunctionConstraint::Checked CostFunctionConstraint::Check(
    ceres::CostFunction* cost_function, int index_block,
    ceres::Ownership ownership) {
  internal::Held<ceres::CostFunction> held(
      cost_function, ownership, "The constraint's cost function is null.");
  RequireArgument(cost_function->num_residuals() > 0,
                  "The cost function has no residuals.");
  std::vector<int> sizes(cost_function->parameter_block_sizes().begin(),
                         cost_function->parameter_block_sizes().end());
  const int num_blocks = static_cast<int>(sizes.size());
  RequireArgument(
      num_blocks >= 2,
      "The cost function needs at least two parameter blocks: t and x.");
  RequireArgument(
      *std::min_element(sizes.begin(), sizes.end()) > 0,
      "The cost function has a parameter block whose size is not positive.");
  if (index_block < 0 || index_block >= num_blocks) {
    throw std::invalid_argument("index_block is " +
                                std::to_string(index_block) +
                                ", but the cost function has blocks 0 to " +
                                std::to_string(num_blocks - 1) + ".");
  }
  const int index_dimension = sizes[index_block];
  sizes.erase(sizes.begin() + index_block);
  return {std::move(held), index_block, index_dimension, std::move(sizes)};
}

CostFunctionConstraint::CostFunctionConstraint(
    ceres::CostFunction* cost_function, int index_block,
    ceres::Ownership ownership)
    : CostFunctionConstraint(Check(cost_function, index_block, ownership)) {}

CostFunctionConstraint::CostFunctionConstraint(Checked checked)
    : ConstraintFunction(checked.cost_function->num_residuals(),
                         checked.index_dimension,
                         std::move(checked.block_sizes)),
      cost_function_(std::move(checked.cost_function)),
      index_block_(checked.index_block) {}

bool CostFunctionConstraint::Evaluate(const double* t,
                                      double const* const* parameters,
                                      double* values, double* index_jacobian,
                                      double** jacobians) const {
  const int num_blocks = static_cast<int>(parameter_block_sizes().size());
  PointerArray<const double*> all_blocks(num_blocks + 1);
  PointerArray<double*> all_jacobians(num_blocks + 1);
  all_blocks.data()[index_block_] = t;
  all_jacobians.data()[index_block_] = index_jacobian;
  bool wants_derivatives = index_jacobian != nullptr;
  for (int b = 0; b < num_blocks; ++b) {
    const int place = b < index_block_ ? b : b + 1;
    all_blocks.data()[place] = parameters[b];
    if (jacobians != nullptr && jacobians[b] != nullptr) {
      all_jacobians.data()[place] = jacobians[b];
      wants_derivatives = true;
    }
  }
  return cost_function_->Evaluate(
      all_blocks.data(), values,
      wants_derivatives ? all_jacobians.data() : nullptr);
}

}  // namespace ceres_sip
