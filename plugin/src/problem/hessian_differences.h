#ifndef CERES_SIP_PROBLEM_HESSIAN_DIFFERENCES_H_
#define CERES_SIP_PROBLEM_HESSIAN_DIFFERENCES_H_

#include <functional>
#include <vector>

#include "host/host.h"
#include "linalg/hessian.h"

namespace ceres_sip::internal {

// A scalar function of a few variable blocks.
struct ElementFunction {
  Support support;
  // Writes the gradient at the host's point, in ambient local coordinates.
  std::function<bool(Vector*)> gradient;
  // The gradient is itself differenced, so it needs longer steps.
  bool is_noisy = false;
};

// The Hessians of the functions at the host's point, in tangent coordinates, by
// differences of their gradients. Unlike a quasi-Newton estimate they have no
// memory of far-away points, so a stop test can rely on them. Further elements
// hold the curvature of the manifolds. Rows and columns of zeros are left out.
//
// The functions are smooth over `lengths`, by tangent coordinate.
ElementHessians DifferenceHessians(
    Host* host, const std::vector<ElementFunction>& functions,
    const Vector& lengths, bool is_central);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_PROBLEM_HESSIAN_DIFFERENCES_H_
