#include "fit/smoothing.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace fit {
namespace {

// The criterion is flat near its minimum, and the curve hardly changes in a
// step of this size.
constexpr double kLambdaStep = 1.25;
// How far lambda goes beyond the values at which the curve is near to a line,
// and near to having no penalty.
constexpr double kLambdaReach = 1e3;
// Lines have no penalty.
constexpr int kNumFreeCoefficients = 2;
// Of equal criteria, as with three rows, the smoothest wins.
constexpr double kLeastGain = 1e-6;
// With constraints each lambda takes a solve. So the steps are longer, and stop
// where the likelihood has fallen by a factor of exp(kHopeless / 2).
constexpr double kLongLambdaStep = 4;
constexpr double kHopeless = 6;

// v'' is linear on a piece, so Gauss's rule of two points is exact for v''^2.
std::vector<Residuals> MakePenalty(const Basis& basis, double unit,
                                   double lambda) {
  const double node = 1.0 / std::sqrt(3.0);
  std::vector<Residuals> penalty;
  for (const Piece& piece : basis.pieces()) {
    Piece centred = piece;  // Far from x = 0, ToX would round the nodes.
    centred.center = 0.0;
    Eigen::MatrixXd A(2, piece.size());
    A << centred.Derivative(2, centred.ToX(-node)),
        centred.Derivative(2, centred.ToX(node));
    A *= std::sqrt(lambda / std::pow(piece.half_width / unit, 3));
    penalty.push_back({piece.first, A, Eigen::Vector2d::Zero()});
  }
  return penalty;
}

}  // namespace

Model MakeSmoothingModel(const Data& data, const SmoothingKnots& knots,
                         double lambda, const Constraints& constraints) {
  const std::shared_ptr<const Basis> basis = knots.MakeBasis(lambda);
  return {basis, constraints,
          MakePenalty(*basis, data.range().width(), lambda)};
}

Reml::Reml(const Data& data, const SmoothingKnots& knots, Weight weight,
           Limits limits)
    : data_(data), knots_(knots), weight_(std::move(weight)) {
  const std::shared_ptr<const Basis> basis = knots.MakeBasis(0.0);
  const double unit = data.range().width();
  size_ = basis->size();
  rows_ = Reduce(data, *basis, weight_);
  unit_penalty_ = MakePenalty(*basis, unit, 1.0);

  // The penalty of a wiggle of width h is about lambda / h^3.
  double narrowest = 1.0;
  for (const Piece& piece : basis->pieces()) {
    narrowest = std::min(narrowest, piece.half_width / unit);
  }
  double total_weight = 0.0;
  for (const Row& row : data.rows)
    total_weight += row.root_weight * row.root_weight;
  lambdas_ = {std::pow(narrowest, 3) / kLambdaReach,
              std::min(total_weight * kLambdaReach, limits.lambda)};
  while (limits.degrees_of_freedom < size_ && lambdas_.lower < lambdas_.upper &&
         Describe(lambdas_.lower).degrees_of_freedom >
             limits.degrees_of_freedom) {
    lambdas_.lower *= 2;
  }
}

BandedQr Reml::Factorise(double lambda) const {
  BandedQr qr(size_);
  auto next = rows_.begin();
  for (const Residuals& penalty : unit_penalty_) {
    qr.Add(penalty, std::sqrt(lambda));
    if (next != rows_.end() && next->first == penalty.first)
      qr.Add(*next++, 1.0);
  }
  return qr;
}

// With the noise's variance profiled out, -2 log(restricted likelihood) is
//
//   (n - 2) log D + log det(A'A + lambda S) - (p - 2) log lambda + constant,
//
// where D is the least penalised sum of squares (Wood, "Fast stable restricted
// maximum likelihood and marginal likelihood estimation of semiparametric
// generalized linear models", 2011). It undersmooths less often than
// generalised cross-validation does. Constraints enter through D alone, as in
// Laplace's approximation at the constrained minimum.
double Reml::Criterion(double lambda, double excess) const {
  const BandedQr qr = Factorise(lambda);
  const double n = data_.rows.size();
  // Below this, D is round-off, and the smoothest exact fit is to win.
  const double least_sum = n * kTolerance * kTolerance;
  return (n - kNumFreeCoefficients) *
             std::log(qr.least_sum_of_squares() + excess + least_sum) +
         qr.LogDeterminant() -
         (size_ - kNumFreeCoefficients) * std::log(lambda);
}

double Reml::Excess(double lambda, const Constraints& constraints) const {
  Model model = MakeSmoothingModel(data_, knots_, lambda, {});
  const std::vector<Residuals> rows = Reduce(data_, *model.basis, weight_);
  const auto sum = [&](const Fit& fit) {
    return SumOfSquares(rows, fit.curve.c) +
           SumOfSquares(model.penalty, fit.curve.c);
  };
  const Fit plain = FitLeastSquares(rows, model);
  model.constraints = constraints;
  const Fit fit = FitLeastSquares(rows, model, plain.curve);
  return fit.converged() ? std::max(sum(fit) - sum(plain), 0.0)
                         : std::numeric_limits<double>::infinity();
}

Smoothing Reml::Describe(double lambda) const {
  return {lambda, Factorise(lambda).Leverage(rows_)};
}

Smoothing Reml::Choose() const {
  double best = lambdas_.upper;
  double least = Criterion(best, 0.0);
  for (int i = 1;; ++i) {
    const double lambda = lambdas_.upper / std::pow(kLambdaStep, i);
    if (lambda < lambdas_.lower) return Describe(best);
    const double criterion = Criterion(lambda, 0.0);
    if (criterion < least - kLeastGain) {
      least = criterion;
      best = lambda;
    }
  }
}

Smoothing Reml::Choose(const Constraints& constraints) const {
  const double start = Choose().lambda;
  double best = start;
  double least = Criterion(start, Excess(start, constraints));
  // Constraints that conflict do so for any lambda.
  if (!std::isfinite(least)) return Describe(start);
  for (const double step : {kLongLambdaStep, 1.0 / kLongLambdaStep}) {
    for (int i = 1; lambdas_.Contains(start * std::pow(step, i)); ++i) {
      const double lambda = start * std::pow(step, i);
      // No constraint lowers the criterion.
      if (Criterion(lambda, 0.0) >= least - kLeastGain) continue;
      const double criterion = Criterion(lambda, Excess(lambda, constraints));
      if (criterion > least + kHopeless) break;
      if (criterion < least - kLeastGain) {
        least = criterion;
        best = lambda;
      }
    }
  }
  return Describe(best);
}

}  // namespace fit
