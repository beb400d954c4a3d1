// The smoothing spline minimises
//
//   sum_i w_i (v(x_i) - v_i)^2 + lambda * integral of v''(u)^2 du,
//
// where u is x over the width of the data.

#ifndef CERES_SIP_EXAMPLES_FIT_SMOOTHING_H_
#define CERES_SIP_EXAMPLES_FIT_SMOOTHING_H_

#include <memory>
#include <vector>

#include "fit/least_squares.h"
#include "fit/spline_basis.h"

namespace fit {

// So many knots that the penalty, and not their number, decides the curve.
std::shared_ptr<const SplineBasis> MakeSmoothingBasis(
    const Data& data, const Constraints& constraints);

struct Smoothing {
  double lambda = 0.0;
  // The trace of the map from the rows' values to the curve's, with no shape.
  double degrees_of_freedom = 0.0;
  std::vector<Residuals> penalty;
  Curve curve;  // With no shape.
};

// Chooses lambda by restricted maximum likelihood (REML).
Smoothing ChooseSmoothing(const Data& data,
                          const std::shared_ptr<const SplineBasis>& basis,
                          const Weight& weight);

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_SMOOTHING_H_
