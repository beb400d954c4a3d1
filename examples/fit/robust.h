// Fits under a robust loss, by iteratively reweighted least squares.

#ifndef CERES_SIP_EXAMPLES_FIT_ROBUST_H_
#define CERES_SIP_EXAMPLES_FIT_ROBUST_H_

#include <memory>
#include <string>

#include "ceres/loss_function.h"
#include "fit/least_squares.h"

namespace fit {

using Loss = std::shared_ptr<const ceres::LossFunction>;

// One of the losses that --loss names. The scale is in units of v.
Loss MakeLoss(const std::string& name, double scale);

// rho and its first two derivatives at the square of a weighted error.
Eigen::Vector3d LossAt(double error, const ceres::LossFunction& loss);

// Half the sum of rho over the rows.
double TotalLoss(const Data& data, const Curve& curve,
                 const ceres::LossFunction& loss);

// The weights rho' at the curve. rho is concave, so its tangent there lies
// above it. Least squares with these weights therefore lowers the loss.
Weight TangentWeight(const Curve& curve, const Loss& loss);

struct PlainFit {
  Curve curve;
  // If it counts: the share of a row's noise that the curve follows, on
  // average.
  double leverage = 0.0;
};

// A scale at which that loss treats the bulk of the rows as inliers of the
// curves that fit_with gives.
double EstimateLossScale(
    const Data& data, const std::string& name,
    const std::function<PlainFit(const Weight&)>& fit_with);

// Minimises TotalLoss plus the model's penalty.
Fit FitRobustly(const Data& data, const Model& model, const Loss& loss,
                const Curve& start);

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_ROBUST_H_
