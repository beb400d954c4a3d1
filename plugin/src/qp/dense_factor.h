#ifndef CERES_SIP_QP_DENSE_FACTOR_H_
#define CERES_SIP_QP_DENSE_FACTOR_H_

#include "base/deadline.h"
#include "linalg/hessian.h"
#include "qp/linear_constraints.h"

namespace ceres_sip::internal {

// An upper triangular R for the dual active-set method, with
//
//   R'R = S H S + damping I + rho A'A,   S = diag(scales).
//
// A holds the normals of the equalities. H need only be convex where they hold,
// and rho makes it so everywhere.
struct DenseFactor {
  // R is empty if H is not finite, and of no use if time is up.
  DenseFactor(const Hessian& hessian, const Vector& scales, double damping,
              const LinearConstraints& constraints, const Deadline& deadline);

  Matrix r;
  double rho = 0.0;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_QP_DENSE_FACTOR_H_
