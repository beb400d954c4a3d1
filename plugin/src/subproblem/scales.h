#ifndef CERES_SIP_SUBPROBLEM_SCALES_H_
#define CERES_SIP_SUBPROBLEM_SCALES_H_

#include <vector>

#include "model/cut.h"
#include "subproblem/quadratic_model.h"

namespace ceres_sip::internal {

// The problem's own units, read off its linearisation. Every damping and
// threshold is stated in them, which makes the solver blind to the user's.
struct Scales {
  double cost = 0.0;  // A large change of the cost.
  Vector units;       // A large change of each tangent coordinate.
  Vector sizes;       // |x|, by tangent coordinate.

  // Lengths over which to difference gradients.
  Vector Lengths() const;
};

struct CostSlopes {
  double cost = 0.0;
  double residual_cost = 0.0;
  Vector residual_diagonal;   // Of J'J.
  Vector objective_gradient;  // Of the objective terms and levels.
};

// |x| by tangent coordinate. On a manifold, the size that its rounding has.
void FindSizes(const Variables& variables, Vector* result);

// Finds the scales, and sets the scale of each term that has a
// cut. The rows are those of the cuts. `limits` cap the units.
void FindScales(const Variables& variables, const CostSlopes& slopes,
                const std::vector<Cut>& cuts, const std::vector<Row>& rows,
                const Vector& limits, Scales* result);

// metric^2 is the curvature against which damping is measured: the residuals'
// where they have any, as in Ceres, and cost / unit^2 elsewhere.
void FindMetric(const Scales& scales, const CostSlopes& slopes, Vector* metric);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_SCALES_H_
