#ifndef CERES_SIP_EXAMPLES_FIT_BAND_H_
#define CERES_SIP_EXAMPLES_FIT_BAND_H_

#include <optional>

#include "fit/robust.h"

namespace fit {

constexpr double kConfidence = 0.95;

// At each x, the curve plus or minus HalfWidth covers the true curve with the
// probability kConfidence. docs/fit-tool.md says what that assumes.
struct Band {
  std::shared_ptr<const Basis> basis;
  Eigen::MatrixXd covariance;  // Of the coefficients that share a piece.
  double quantile = 0.0;
  double deviation = 0.0;  // Of a weighted error.

  double HalfWidth(double x) const;
};

// Around the optimal curve under that loss. If the deviation of a weighted
// error is not known, it is estimated. Throws std::runtime_error if the rows do
// not determine a band.
Band ComputeBand(const Data& data, const Model& model, const Curve& curve,
                 const Loss& loss, std::optional<double> known_deviation);

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_BAND_H_
