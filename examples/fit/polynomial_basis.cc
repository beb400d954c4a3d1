#include "fit/polynomial_basis.h"

#include <cmath>
#include <limits>
#include <stdexcept>

#include "fit/chebyshev.h"
#include "fit/lagrange_basis.h"

namespace fit {
namespace {

// A curve may be this many times larger between its nodes than at them, and
// Chebyshev's basis still resolve the errors to kTolerance.
constexpr double kMaxLebesgueConstant = 1e6;

// Where the curve cannot be much larger than the data.
std::vector<double> ListHeldPoints(int degree, const Data& data,
                                   const Constraints& constraints) {
  std::vector<double> points = data.DistinctX();
  for (const FixedPoint& point : constraints.fixed_points) {
    if (point.order == 0) points.push_back(point.x);
  }
  if (const std::optional<Range> range = BoundedRange(constraints, data)) {
    // A polynomial is nowhere much larger than on twice its number of
    // Chebyshev points (Ehlich and Zeller, 1964).
    const int count = 2 * (degree + 1);
    for (int i = 0; i < count; ++i) {
      points.push_back(range->lower +
                       range->width() * (1 + ChebyshevPoint(i, count)) / 2);
    }
  }
  return points;
}

std::vector<double> ChooseNodes(const std::vector<double>& points, int degree) {
  std::vector<double> nodes;
  for (const size_t i : FindLejaPoints(points, degree + 1)) {
    nodes.push_back(points[i]);
  }
  return nodes;
}

// To pass a lone node without crossing a bound, a curve that is huge on both
// sides must turn there. Its slope is then a difference of huge terms, and lost
// in their round-off, unless a second node close by holds it. Within
//
//   step^2 * curvature = 1,   curvature = size(node + step) / step / gap,
//
// the bound keeps the curve as small as it is at the node.
std::vector<double> ListTurningPoints(const LagrangeBasis& basis, Range range) {
  const std::vector<double>& nodes = basis.nodes();
  const auto size = [&](double x) {
    return basis.Evaluate(x).values.lpNorm<1>();
  };
  std::vector<double> points;
  for (const double node : nodes) {
    double gap = std::min(node - range.lower, range.upper - node);
    if (gap <= 0.0) continue;
    for (const double other : nodes) {
      if (other != node) gap = std::min(gap, std::abs(other - node));
    }
    double step = gap / 2;
    while (step * size(node + step) > gap && node + step / 2 > node) step /= 2;
    if (size(node + step) > kMagnitudeRatio) points.push_back(node + step);
  }
  return points;
}

void RefuseOverflow(double magnitude) {
  if (magnitude < kMaxMagnitude) return;
  throw std::runtime_error(
      "so far from the data, a polynomial of this degree overflows; lower "
      "--degree, or narrow --range");
}

}  // namespace

ChebyshevBasis::ChebyshevBasis(Range span, int degree) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  pieces_.emplace_back(span, 0, degree + 1);
  pieces_[0].domain = {-kInfinity, kInfinity};
}

BasisValues ChebyshevBasis::Evaluate(double x) const {
  BasisValues result = {0, {}};
  result.values.resize(size());
  EvaluateChebyshev(pieces_[0].ToS(x), size(), result.values.data());
  return result;
}

std::shared_ptr<const Basis> MakePolynomialBasis(
    int degree, const Data& data, const Constraints& constraints) {
  std::vector<double> points = ListHeldPoints(degree, data, constraints);
  Range span = data.range();
  for (const double x : points) span.Include(x);
  const Range extent = Extent(constraints, data);
  span = {std::max(span.lower, extent.lower),
          std::min(span.upper, extent.upper)};
  auto chebyshev = std::make_shared<ChebyshevBasis>(span, degree);
  for (const double x : {extent.lower, extent.upper}) {
    RefuseOverflow(chebyshev->Evaluate(x).values.lpNorm<1>());
  }

  auto lagrange =
      std::make_shared<LagrangeBasis>(ChooseNodes(points, degree), extent);
  if (lagrange->lebesgue_constant() <= kMaxLebesgueConstant) return chebyshev;
  if (constraints.Has(0, -1.0) || constraints.Has(0, 1.0)) {
    for (const double x : ListTurningPoints(*lagrange, constraints.range)) {
      points.push_back(x);
    }
    lagrange =
        std::make_shared<LagrangeBasis>(ChooseNodes(points, degree), extent);
  }
  for (const Piece& piece : lagrange->pieces()) RefuseOverflow(piece.magnitude);
  return lagrange;
}

}  // namespace fit
