#ifndef CERES_SIP_SUBPROBLEM_RESIDUAL_EXPANSION_H_
#define CERES_SIP_SUBPROBLEM_RESIDUAL_EXPANSION_H_

#include <memory>
#include <optional>

#include "host/host.h"
#include "linalg/hessian.h"
#include "nlp/finite_problem.h"
#include "problem/hessian_differences.h"

namespace ceres_sip::internal {

// The user's sum of squares to first order at x, and its Gauss-Newton matrix
// F'F.
struct ResidualExpansion {
  Vector x;
  HessianModel model = HessianModel::kGaussNewton;
  double cost = 0.0;
  Vector gradient;
  std::shared_ptr<const SparseRows> factor;
};

// At the host's point, which is x.
std::optional<ResidualExpansion> ExpandResiduals(const Host& host,
                                                 const Vector& x,
                                                 HessianModel model);

// The expansion at the host's point x, without a Jacobian, if the cost there is
// that of linear residuals.
std::optional<ResidualExpansion> Extrapolate(const ResidualExpansion& known,
                                             const Vector& x, Host* host);

// rho' sum r_i hess r_i of each block, at the host's point.
ElementHessians ResidualHessians(Host* host, const Vector& lengths,
                                 bool is_central);

// What F'F of Newton's model lacks of the Hessian at the host's point. Nothing
// if that would take far longer than the rest of a step.
ElementHessians ResidualCurvature(Host* host, const Vector& lengths,
                                  bool is_central);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_RESIDUAL_EXPANSION_H_
