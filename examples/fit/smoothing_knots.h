#ifndef CERES_SIP_EXAMPLES_FIT_SMOOTHING_KNOTS_H_
#define CERES_SIP_EXAMPLES_FIT_SMOOTHING_KNOTS_H_

#include <memory>
#include <vector>

#include "fit/constraints.h"
#include "fit/spline_basis.h"

namespace fit {

// So many knots that a smoothing spline's penalty, and not their number,
// decides the curve.
class SmoothingKnots {
 public:
  SmoothingKnots(const Data& data, const Constraints& constraints);

  // Without those between which the penalty of smoothing.h leaves no room to
  // bend. They would only make the problem stiff. For 0, all are kept.
  std::shared_ptr<const SplineBasis> MakeBasis(double lambda) const;

 private:
  const Data& data_;
  std::vector<double> knots_;
  std::vector<double> needed_;  // For the fixed points. In order, too.
};

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_SMOOTHING_KNOTS_H_
