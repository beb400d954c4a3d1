#include "nlp/scaling.h"

#include <algorithm>
#include <cmath>

namespace ceres_sip::internal {
namespace {

// A value below this share of its summands has cancelled, and tells no size.
constexpr double kCancelled = 1e-8;
// A unit is at least this share of |x|, and a length for differences the next.
constexpr double kMinUnitShare = 1e-6;
constexpr double kMinLengthShare = 1e-4;
// A change of a row that is not well above its tolerance is no large one.
constexpr double kMinRowScale = 1e4;
// A variable that has travelled far is damped and bounded as if its unit were
// this share of the way.
constexpr double kTravelShare = 0.1;
// A variable keeps within this share of the growth of the others.
constexpr double kLagShare = 1e-3;
// Keeps squares of scales, and their quotients, finite.
constexpr double kMinUnit = 1e-60;
constexpr double kMaxUnit = 1e60;

// For each variable, the shortest move that changes some row by its size.
Vector ShortestMoves(const SparseRows& rows, const Vector& row_sizes, int n) {
  Vector moves = Vector::Constant(n, kInfinity);
  for (int i = 0; i < rows.num_rows(); ++i) {
    const auto [columns, values, size, is_dense] = rows[i];
    for (int k = 0; k < size && row_sizes[i] > 0.0; ++k)
      moves[columns[k]] =
          std::min(moves[columns[k]], row_sizes[i] / std::abs(values[k]));
  }
  return moves;
}

Vector ResidualDiagonal(const Linearization& point) {
  Vector diagonal = Vector::Zero(point.sizes.size());
  if (point.residual_factor) point.residual_factor->AddColumnSquares(&diagonal);
  return diagonal;
}

// Where some variables have grown by many magnitudes, one that was left behind
// may no longer move any row by a step of its old size. Damping would then hide
// its slope, and pass a point that is not optimal. So it follows them, as far
// as its rows allow.
Vector CatchUp(const Linearization& point, const Vector& first_units,
               const Vector& strides) {
  const double growth = kLagShare * MaxNorm(strides.cwiseQuotient(first_units));
  if (growth <= 1.0) return strides;
  const Vector moves =
      ShortestMoves(*point.jacobian, point.jacobian->SumsOfTerms(point.sizes),
                    SizeOf(strides));
  return strides.cwiseMax(moves.array()
                              .isFinite()
                              .select(kLagShare * moves, 0.0)
                              .cwiseMin(growth * first_units));
}

}  // namespace

Vector EstimateUnits(const Linearization& point, double max_width) {
  const int n = SizeOf(point.sizes);
  Vector least = Vector::Constant(n, kInfinity);
  Vector greatest = Vector::Zero(n);
  const auto suggest = [&](const Vector& moves) {
    for (int j = 0; j < n; ++j) {
      if (!(moves[j] > 0.0 && moves[j] < kInfinity)) continue;
      least[j] = std::min(least[j], moves[j]);
      greatest[j] = std::max(greatest[j], moves[j]);
    }
  };
  suggest(point.sizes);

  const Vector summands = point.jacobian->SumsOfTerms(point.sizes);
  const Vector sizes = point.values.cwiseAbs().cwiseMax(point.ranges);
  // A row that is 0 in every term tells no size, not even that of its
  // tolerance.
  const Vector whole = sizes + summands;
  suggest(ShortestMoves(
      *point.jacobian,
      (whole.array() > 0.0)
          .select(whole.cwiseMax(kMinRowScale * point.tolerances), 0.0),
      n));
  suggest(ShortestMoves(
      *point.jacobian,
      (sizes.array() > kCancelled * summands.array()).select(sizes, 0.0), n));

  const Vector slopes = ResidualDiagonal(point).cwiseSqrt();
  const double norm = std::sqrt(2 * std::abs(point.residual_cost));
  if (norm > kCancelled * slopes.dot(point.sizes))
    suggest(norm * slopes.cwiseInverse());
  // A price can be as small as rounding, so it speaks only where nothing else
  // does.
  const Vector by_price =
      std::abs(point.cost) * point.objective_gradient.cwiseAbs().cwiseInverse();
  suggest((greatest.array() > 0.0).select(0.0, by_price));

  Vector units(n);
  for (int j = 0; j < n; ++j) {
    const double width = point.upper[j] - point.lower[j];
    const double guess = width > 0.0 && width < max_width ? width : 1.0;
    units[j] =
        greatest[j] > 0.0 ? std::clamp(1.0, least[j], greatest[j]) : guess;
    if (width > 0.0) units[j] = std::min(units[j], width);
  }
  return units.cwiseMax(kMinUnit).cwiseMin(kMaxUnit);
}

double ReferenceCost(const Linearization& point, const Vector& units) {
  const double size =
      std::abs(point.cost) + point.gradient.cwiseAbs().dot(units);
  return size > 0.0 ? size : 1.0;
}

Scaling::Scaling(const Linearization& point, const Hessian& hessian,
                 const Context& context)
    : units(context.units.cwiseMax(kMinUnitShare * point.sizes)
                .cwiseMin(kMaxUnit)) {
  const int n = SizeOf(units);
  const Vector diagonal = hessian.AbsoluteDiagonal(n);
  const Vector travel =
      kTravelShare *
      (point.sizes - context.first_sizes).cwiseAbs().cwiseMin(kMaxUnit);
  strides = CatchUp(point, context.units, units.cwiseMax(travel));
  const Vector squares = strides.cwiseAbs2();
  const double slope = MaxNorm(point.gradient.cwiseProduct(units));
  double cost = std::max(slope, diagonal.dot(squares) / std::max(n, 1));
  if (!(cost > 0.0)) cost = point.cost != 0.0 ? std::abs(point.cost) : 1.0;

  rows = point.jacobian->LargestTerms(units)
             .cwiseMax(point.ranges)
             .cwiseMax(point.values.cwiseAbs());
  rows = rows.cwiseMax(kMinRowScale * point.tolerances);
  rows = (rows.array() > 0.0).select(rows, 1.0);
  const Vector of_residuals = ResidualDiagonal(point);
  prices = std::max(slope, std::max(of_residuals.dot(squares),
                                    context.reference_cost) /
                               std::max(n, 1)) *
           rows.cwiseInverse();

  const Vector by_slope =
      point.objective_gradient.cwiseAbs().cwiseQuotient(units);
  metric = diagonal + (of_residuals.array() > 0.0)
                          .select(by_slope, cost * squares.cwiseInverse());
  metric = metric.cwiseSqrt();
}

Vector SmoothLengths(const Linearization& point, const Vector& first_units) {
  // A huge unit may only mean that a slope vanished at the start.
  return first_units.cwiseMin(point.sizes.cwiseMax(1.0))
      .cwiseMax(kMinLengthShare * point.sizes);
}

}  // namespace ceres_sip::internal
