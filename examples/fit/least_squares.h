// Fits that minimise a sum of squares, in memory that does not grow with the
// rows.

#ifndef CERES_SIP_EXAMPLES_FIT_LEAST_SQUARES_H_
#define CERES_SIP_EXAMPLES_FIT_LEAST_SQUARES_H_

#include <functional>
#include <vector>

#include "fit/model.h"

namespace fit {

// Multiplies a row's squared error, on top of the row's own weight.
using Weight = std::function<double(const Row&)>;

inline double UnitWeight(const Row& /*row*/) { return 1.0; }

// Few residuals whose sum of squares is that of the rows' weighted errors.
std::vector<Residuals> Reduce(const Data& data, const Basis& basis,
                              const Weight& weight = UnitWeight);

double SumOfSquares(const std::vector<Residuals>& all,
                    const Eigen::VectorXd& c);

// Minimises the sum of their squares, plus the model's penalty. The start, if
// any, only saves time.
Fit FitLeastSquares(const std::vector<Residuals>& rows, const Model& model,
                    const Curve& start = {});

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_LEAST_SQUARES_H_
