#include "fit/robust.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace fit {
namespace {

// Reweighting converges linearly; tens of passes are usual.
constexpr int kMaxPasses = 2000;

double MedianError(const Data& data, const Curve& curve) {
  std::vector<double> errors;
  errors.reserve(data.rows.size());
  for (const Row& row : data.rows) {
    errors.push_back(std::abs(curve.WeightedError(row)));
  }
  const auto middle = errors.begin() + errors.size() / 2;
  std::nth_element(errors.begin(), middle, errors.end());
  return *middle;
}

}  // namespace

Loss MakeLoss(const std::string& name, double scale) {
  if (name == "huber") return std::make_shared<ceres::HuberLoss>(scale);
  if (name == "cauchy") return std::make_shared<ceres::CauchyLoss>(scale);
  return std::make_shared<ceres::SoftLOneLoss>(scale);
}

Eigen::Vector3d LossAt(double error, const ceres::LossFunction& loss) {
  Eigen::Vector3d rho;
  const double square = error * error;
  loss.Evaluate(square, rho.data());
  // Far below their scale, Ceres's smooth losses cancel to 0. A concave rho
  // that starts as its argument lies between these two, which meet there.
  rho[0] = std::min(std::max(rho[0], rho[1] * square), square);
  return rho;
}

double TotalLoss(const Data& data, const Curve& curve,
                 const ceres::LossFunction& loss) {
  double sum = 0.0;
  for (const Row& row : data.rows) {
    sum += LossAt(curve.WeightedError(row), loss)[0];
  }
  return sum / 2;
}

Weight TangentWeight(const Curve& curve, const Loss& loss) {
  return [curve, loss](const Row& row) {
    return LossAt(curve.WeightedError(row), *loss)[1];
  };
}

double EstimateLossScale(
    const Data& data, const std::string& name,
    const std::function<PlainFit(const Weight&)>& fit_with) {
  // The median of |noise| in standard deviations, for normal noise.
  constexpr double kMedianDeviation = 0.6745;
  // The scales, in standard deviations, that keep 95 % of the efficiency of
  // least squares on normal noise.
  const double factor = name == "huber"    ? 1.345
                        : name == "cauchy" ? 2.385
                                           : 1.287;
  // If most rows lie exactly on a curve the estimate falls to 0. Ceres's smooth
  // losses need a scale well above round-off.
  constexpr double kLeastScale = 1e-6;
  // Outliers inflate the errors of least squares, so refit until this settles.
  constexpr double kSettled = 0.01;

  PlainFit fit = fit_with(UnitWeight);
  double scale = std::numeric_limits<double>::infinity();
  for (int pass = 0; pass < kMaxPasses; ++pass) {
    const double previous = scale;
    // A curve that did not know a row would miss it by error / (1 - leverage).
    const double deviation = MedianError(data, fit.curve) / kMedianDeviation /
                             std::max(1.0 - fit.leverage, kTolerance);
    scale = std::max(factor * deviation, kLeastScale);
    if (scale > (1.0 - kSettled) * previous) break;
    fit = fit_with(TangentWeight(fit.curve, MakeLoss(name, scale)));
  }
  return scale;
}

Fit FitRobustly(const Data& data, const Model& model, const Loss& loss,
                const Curve& start) {
  // What remains to be gained can be many times the last pass's gain.
  constexpr double kLeastGain = 1e-3 * kTolerance;
  Fit fit;
  fit.curve = start;
  double total = std::numeric_limits<double>::infinity();
  for (int pass = 0; pass < kMaxPasses; ++pass) {
    fit = FitLeastSquares(
        Reduce(data, *model.basis, TangentWeight(fit.curve, loss)), model,
        fit.curve);
    const double previous = total;
    total = TotalLoss(data, fit.curve, *loss) +
            SumOfSquares(model.penalty, fit.curve.c) / 2;
    if (!fit.converged() || previous - total <= kLeastGain * total) return fit;
  }
  fit.termination = ceres_sip::NO_CONVERGENCE;
  fit.message = text::Concat("The loss was still falling after ", kMaxPasses,
                             " passes. Try a larger --loss-scale.");
  return fit;
}

}  // namespace fit
