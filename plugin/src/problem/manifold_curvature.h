#ifndef CERES_SIP_PROBLEM_MANIFOLD_CURVATURE_H_
#define CERES_SIP_PROBLEM_MANIFOLD_CURVATURE_H_

#include "problem/hessian_differences.h"

namespace ceres_sip::internal {

// A function that is flat in the ambient space still bends along a manifold.
// This is that part of the Hessian of the functions' sum: an element for each
// block.
ElementHessians ManifoldCurvature(
    const Variables& variables, const std::vector<ElementFunction>& functions);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_PROBLEM_MANIFOLD_CURVATURE_H_
