#include "fit/smoothing.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "fit/banded_qr.h"

namespace fit {
namespace {

// A piece's penalty grows as its width to the power -3. With narrower pieces
// than this share of the data's width, it would drown the rows in round-off.
constexpr double kLeastPieceWidth = 1e-5;
// The criterion is flat near its minimum, and the curve hardly changes in a
// step of this size.
constexpr double kLambdaStep = 1.25;
// How far lambda goes beyond the values at which the curve is near to a line,
// and near to having no penalty.
constexpr double kLambdaReach = 1e3;
// Lines have no penalty.
constexpr int kNumFreeCoefficients = 2;

// Knots from an end of the data to a limit beyond, each step twice the last.
// The penalty then keeps the curve straight there.
void AddOuterKnots(double end, double limit, double step,
                   std::vector<double>* knots) {
  const double direction = limit > end ? 1.0 : -1.0;
  for (double reach = step; 2 * reach < std::abs(limit - end); reach *= 2) {
    knots->push_back(end + direction * reach);
  }
  knots->push_back(limit);
}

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

BandedQr Factorise(const std::vector<Residuals>& rows,
                   const std::vector<Residuals>& unit_penalty, double lambda,
                   int size) {
  BandedQr qr(size);
  auto next = rows.begin();
  for (const Residuals& penalty : unit_penalty) {
    qr.Add(penalty, std::sqrt(lambda));
    if (next != rows.end() && next->first == penalty.first)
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
// generalised cross-validation does.
double RemlCriterion(const BandedQr& qr, double lambda, int num_rows,
                     int size) {
  // Below this, D is round-off, and the smoothest exact fit is to win.
  const double least_sum = num_rows * kTolerance * kTolerance;
  return (num_rows - kNumFreeCoefficients) *
             std::log(qr.least_sum_of_squares() + least_sum) +
         qr.LogDeterminant() - (size - kNumFreeCoefficients) * std::log(lambda);
}

}  // namespace

std::shared_ptr<const SplineBasis> MakeSmoothingBasis(
    const Data& data, const Constraints& constraints) {
  const std::vector<double> distinct = data.DistinctX();
  const int num_knots = std::min<size_t>(distinct.size(), kMaxKnots);
  std::vector<double> candidates = QuantileKnots(distinct, num_knots);
  const Range range = data.range();
  const Range extent = Extent(constraints, data);
  const double step = range.width() / num_knots;
  AddOuterKnots(range.lower, extent.lower, step, &candidates);
  AddOuterKnots(range.upper, extent.upper, step, &candidates);
  // The curve must be able to bend where it is held.
  for (const FixedPoint& point : constraints.fixed_points) {
    candidates.push_back(point.x);
  }
  std::sort(candidates.begin(), candidates.end());

  std::vector<double> knots = {extent.lower};
  const double least_width = kLeastPieceWidth * range.width();
  for (const double x : candidates) {
    if (std::min(x - knots.back(), extent.upper - x) > least_width) {
      knots.push_back(x);
    }
  }
  knots.push_back(extent.upper);
  return std::make_shared<SplineBasis>(knots);
}

Smoothing ChooseSmoothing(const Data& data,
                          const std::shared_ptr<const SplineBasis>& basis,
                          const Weight& weight) {
  const std::vector<Residuals> rows = Reduce(data, *basis, weight);
  const double unit = data.range().width();
  const std::vector<Residuals> unit_penalty = MakePenalty(*basis, unit, 1.0);
  const int size = basis->size();

  // The penalty of a wiggle of width h is about lambda / h^3.
  double narrowest = 1.0;
  for (const Piece& piece : basis->pieces()) {
    narrowest = std::min(narrowest, piece.half_width / unit);
  }
  double total_weight = 0.0;
  for (const Row& row : data.rows)
    total_weight += row.root_weight * row.root_weight;
  Smoothing best;
  double least = std::numeric_limits<double>::infinity();
  for (double lambda = total_weight * kLambdaReach;
       lambda > std::pow(narrowest, 3) / kLambdaReach; lambda /= kLambdaStep) {
    const double criterion =
        RemlCriterion(Factorise(rows, unit_penalty, lambda, size), lambda,
                      data.rows.size(), size);
    // Of equals, as with three rows, the smoothest wins.
    constexpr double kLeastGain = 1e-6;
    if (criterion < least - kLeastGain) {
      least = criterion;
      best.lambda = lambda;
    }
  }
  const BandedQr qr = Factorise(rows, unit_penalty, best.lambda, size);
  best.degrees_of_freedom = qr.Leverage(rows);
  best.penalty = MakePenalty(*basis, unit, best.lambda);
  best.curve = {basis, qr.Solve()};
  return best;
}

}  // namespace fit
