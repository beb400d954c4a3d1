#include "qp/dense_qp_method.h"

#include <algorithm>

namespace ceres_sip::internal {

DenseQpMethod::DenseQpMethod(const Hessian& hessian, const Vector& scales,
                             double damping,
                             const LinearConstraints& constraints,
                             const Deadline& deadline)
    : factor_(hessian, scales, damping, constraints, deadline) {
  if (factor_.r.rows() == scales.size()) method_.emplace(factor_.r, deadline);
}

// The term rho |offsets + A p|^2 / 2 is 0 where the equalities hold, and so is
// its gradient. It changes neither the solution nor the multipliers.
QpMethod::Solution DenseQpMethod::Solve(const Vector& gradient,
                                        const LinearConstraints& constraints,
                                        const Vector& guess, double accuracy) {
  if (!method_) return {};
  if (factor_.rho == 0.0)
    return method_->Solve(gradient, constraints, guess, accuracy);
  const Vector offsets = (constraints.lower.array() == -kInfinity)
                             .select(constraints.offsets, 0.0);
  Vector augmented = gradient;
  constraints.normals.AddTransposed(factor_.rho * offsets, &augmented);
  Solution solution = method_->Solve(augmented, constraints, guess, accuracy);
  solution.gap =
      std::max(solution.gap - factor_.rho * offsets.squaredNorm() / 2, 0.0);
  return solution;
}

}  // namespace ceres_sip::internal
