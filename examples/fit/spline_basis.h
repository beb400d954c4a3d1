#ifndef CERES_SIP_EXAMPLES_FIT_SPLINE_BASIS_H_
#define CERES_SIP_EXAMPLES_FIT_SPLINE_BASIS_H_

#include <vector>

#include "fit/basis.h"

namespace fit {

// Cubic B-splines, with a piece between each two knots. The end pieces go on to
// infinity.
class SplineBasis final : public Basis {
 public:
  // The knots are distinct and in order.
  explicit SplineBasis(const std::vector<double>& knots);

  BasisValues Evaluate(double x) const override;

  // With each end four times.
  const std::vector<double>& knots() const { return knots_; }

 private:
  Eigen::RowVector4d BSplines(const Piece& piece, double s) const;

  std::vector<double> knots_;
};

// Knots at quantiles of the distinct x leave no piece without data.
std::vector<double> QuantileKnots(const std::vector<double>& distinct,
                                  int num_knots);

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_SPLINE_BASIS_H_
