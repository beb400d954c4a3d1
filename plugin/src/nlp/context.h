#ifndef CERES_SIP_NLP_CONTEXT_H_
#define CERES_SIP_NLP_CONTEXT_H_

#include "base/deadline.h"
#include "qp/qp_solver.h"

namespace ceres_sip::internal {

// What all finite problems on the same variables share.
struct Context {
  // A large change of each tangent coordinate. See EstimateUnits.
  Vector units;
  Vector first_sizes;  // |x| at the start.
  // The size of the cost and of its changes at the start.
  double reference_cost = 0.0;
  // The accepted relative error of the cost.
  double optimality_tolerance = 0.0;
  LinearAlgebra algebra;
  Deadline deadline{kInfinity};
  // A smaller relative error that steps aim at, as far as rounding lets them.
  double function_tolerance = kInfinity;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NLP_CONTEXT_H_
