#ifndef CERES_SIP_SUBPROBLEM_CURVATURE_H_
#define CERES_SIP_SUBPROBLEM_CURVATURE_H_

#include <functional>
#include <vector>

#include "subproblem/quadratic_model.h"

namespace ceres_sip::internal {

// A scalar function of a few variable blocks.
struct CurvedFunction {
  Support support;
  // Writes the gradient at the current point, in ambient local coordinates.
  std::function<bool(Vector*)> gradient;
};

// Writes the Hessians of the functions at the current point, one patch each and
// in order from `first` on, by differences of their gradients. Unlike a
// quasi-Newton estimate they have no memory of far-away points, so the stop
// test can rely on them. Patches for the bend of the manifolds follow.
//
// `lengths` are the sizes of the variables, by tangent coordinate.
void DifferenceHessians(Program* program,
                        const std::vector<CurvedFunction>& functions,
                        const Vector& lengths, std::size_t first,
                        std::vector<Patch>* patches);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_CURVATURE_H_
