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

void RefuseOverflow(const Piece& piece, Range extent) {
  for (const double x : {extent.lower, extent.upper}) {
    if (!(piece.Derivative(0, x).lpNorm<1>() * piece.magnitude <
          kMaxMagnitude)) {
      throw std::runtime_error(
          "so far from the data, a polynomial of this degree overflows; lower "
          "--degree, or narrow --range");
    }
  }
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
  const std::vector<double> points = ListHeldPoints(degree, data, constraints);
  Range span = data.range();
  for (const double x : points) span.Include(x);
  const Range extent = Extent(constraints, data);
  span = {std::max(span.lower, extent.lower),
          std::min(span.upper, extent.upper)};
  auto chebyshev = std::make_shared<ChebyshevBasis>(span, degree);
  RefuseOverflow(chebyshev->pieces()[0], extent);

  std::vector<double> nodes;
  for (const size_t i : FindLejaPoints(points, degree + 1)) {
    nodes.push_back(points[i]);
  }
  auto lagrange = std::make_shared<LagrangeBasis>(nodes, extent);
  if (lagrange->lebesgue_constant() <= kMaxLebesgueConstant) return chebyshev;
  for (const Piece& piece : lagrange->pieces())
    RefuseOverflow(piece, piece.domain);
  return lagrange;
}

}  // namespace fit
