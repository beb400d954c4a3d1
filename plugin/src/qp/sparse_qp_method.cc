#include "qp/sparse_qp_method.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "qp/interior_point.h"
#include "qp/primal_dual_active_set.h"

namespace ceres_sip::internal {

QpMethod::Solution SparseQpMethod::Solve(const Vector& gradient,
                                         const LinearConstraints& constraints,
                                         const Vector& guess, double accuracy) {
  if (auto solution =
          CorrectActiveSet(gradient, constraints, guess, accuracy, &kkt_)) {
    solution->gap = Gap(gradient, constraints, *solution);
    return std::move(*solution);
  }
  InteriorPoint method(gradient, constraints, accuracy, &kkt_, deadline_);
  Solution solution = method.Solve(guess);
  if (solution.status != QpStatus::kSolved) return solution;
  solution.gap = Gap(gradient, constraints, solution);
  solution.multipliers = method.MultipliersAtLimits();
  return solution;
}

// H p = -r, so either side gives r' H^-1 r. The larger allows for the error.
double SparseQpMethod::Gap(const Vector& gradient,
                           const LinearConstraints& constraints,
                           const Solution& solution) const {
  const Vector& p = solution.p;
  const double work = p.dot(gradient) +
                      solution.multipliers.dot(constraints.normals.Multiply(p));
  return solution.multipliers.cwiseProduct(constraints.offsets).lpNorm<1>() +
         std::max(p.dot(kkt_.MultiplyHessian(p)), std::abs(work)) / 2;
}

}  // namespace ceres_sip::internal
