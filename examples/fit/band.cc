#include "fit/band.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "fit/shape_problem.h"

namespace fit {
namespace {

// The t with P(|T| <= t) = kConfidence for the normal distribution.
constexpr double kNormalQuantile = 1.959963984540054;

// The same for Student's. With t = sqrt(n) tan(a), the density of the angle a
// is proportional to cos(a)^(n - 1), which the midpoint rule sums up.
double StudentQuantile(double n) {
  constexpr double kStep = 1e-5;  // In sqrt(n) a; gives five digits and more.
  const double step = kStep / std::sqrt(n);
  const double total = std::sqrt(M_PI) / 2 *
                       std::exp(std::lgamma(n / 2) - std::lgamma((n + 1) / 2));
  double rest = kConfidence * total;
  for (double angle = 0.0;; angle += step) {
    const double density = std::pow(std::cos(angle + step / 2), n - 1);
    if (rest <= density * step) {
      return std::sqrt(n) * std::tan(angle + rest / density);
    }
    rest -= density * step;
  }
}

// The trace of the hat matrix: the number of coefficients, less what the
// constraints and the penalty take.
double DegreesOfFreedom(const std::vector<Residuals>& rows,
                        const Eigen::MatrixXd& covariance) {
  double trace = 0.0;
  for (const auto& [first, A, b] : rows) {
    trace +=
        (A * covariance.block(first, first, A.cols(), A.cols()) * A.transpose())
            .trace();
  }
  return trace;
}

// Means over the rows. The influence of an error e is psi = rho' e.
struct Influence {
  double weight = 0.0;  // rho'.
  double square = 0.0;  // psi^2.
  double slope = 0.0;   // psi'.
  double slope_square = 0.0;
};

Influence MeasureInfluence(const Data& data, const Curve& curve,
                           const ceres::LossFunction& loss) {
  Influence mean;
  const double share = 1.0 / data.rows.size();
  for (const Row& row : data.rows) {
    const double error = curve.WeightedError(row);
    const Eigen::Vector3d rho = LossAt(error, loss);
    const double slope = rho[1] + 2 * rho[2] * error * error;
    mean.weight += share * rho[1];
    mean.square += share * std::pow(rho[1] * error, 2);
    mean.slope += share * slope;
    mean.slope_square += share * slope * slope;
  }
  return mean;
}

}  // namespace

double Band::HalfWidth(double x) const {
  const auto [first, a] = basis->Evaluate(x);
  const double variance =
      a.dot(a * covariance.block(first, first, a.size(), a.size()));
  return quantile * std::sqrt(std::max(variance, 0.0));
}

// The coefficients of a robust fit have the covariance s^2 (A'A)^-1, with
//
//   s^2 = K^2 sum psi^2 / (n - p) / mean(psi')^2,
//   K = 1 + (p / n) variance(psi') / mean(psi')^2
//
// (Huber, Robust Statistics, 1981, section 7.6). For least squares psi' is 1.
// The reweighted rows stand for A times the root of mean(rho').
Band ComputeBand(const Data& data, const Model& model, const Curve& curve,
                 const Loss& loss, std::optional<double> known_deviation) {
  const std::vector<Residuals> rows =
      Reduce(data, *model.basis, TangentWeight(curve, loss));
  std::optional<Eigen::MatrixXd> covariance;
  const auto add_cost = [&](ShapeProblem* problem) {
    for (const Residuals& residuals : rows) problem->AddResiduals(residuals);
  };
  SolveWithShape(model, curve.c, add_cost, &covariance);
  if (!covariance) {
    throw std::runtime_error(
        "--band: the rows barely determine the curve; lower --degree or "
        "--knots");
  }
  if (known_deviation) {
    return {model.basis, std::pow(*known_deviation, 2) * *covariance,
            kNormalQuantile, *known_deviation};
  }

  const double n = data.rows.size();
  const double p = DegreesOfFreedom(rows, *covariance);
  const Influence mean = MeasureInfluence(data, curve, *loss);
  // One degree of freedom, less round-off.
  constexpr double kLeastFreedom = 0.99;
  if (mean.slope <= 0.0) {
    throw std::runtime_error(
        "--band: most rows count as outliers; give a larger --loss-scale");
  }
  if (n - p < kLeastFreedom) {
    throw std::runtime_error(
        "--band: too few rows are left over to estimate the noise; give "
        "--sigma, or a low --degree");
  }
  const double correction =
      1.0 + p / n * (mean.slope_square / (mean.slope * mean.slope) - 1.0);
  const double deviation =
      correction * std::sqrt(mean.square * n / (n - p)) / mean.slope;
  return {model.basis, deviation * deviation * mean.weight * *covariance,
          StudentQuantile(std::max(n - p, 1.0)), deviation};
}

}  // namespace fit
