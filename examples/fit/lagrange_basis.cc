#include "fit/lagrange_basis.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "fit/chebyshev.h"

namespace fit {

LagrangeBasis::LagrangeBasis(std::vector<double> nodes, Range extent)
    : nodes_(std::move(nodes)), weights_(nodes_.size(), 1.0) {
  std::sort(nodes_.begin(), nodes_.end());
  const Range hull = {nodes_.front(), nodes_.back()};
  if (hull.width() > 0.0) unit_ = hull.width();
  for (size_t j = 0; j < nodes_.size(); ++j) {
    for (size_t k = 0; k < nodes_.size(); ++k) {
      if (k != j) weights_[j] *= unit_ / (nodes_[j] - nodes_[k]);
    }
  }

  // A series is only as accurate as its largest value. So a piece ends where
  // the functions' size has changed by kMagnitudeRatio.
  const std::vector<Place> grid = MakeGrid(extent);
  size_t start = 0;
  double size_before = SizeAt(grid[0]);
  Range sizes = {size_before, size_before};
  for (size_t i = 1; i < grid.size(); ++i) {
    const auto [origin, offset] = grid[i];
    const double size = SizeAt(grid[i]);
    if (hull.lower - origin <= offset && offset <= hull.upper - origin)
      lebesgue_constant_ = std::max(lebesgue_constant_, size);
    if (i - 1 > start && std::max(sizes.upper, size) >
                             kMagnitudeRatio * std::min(sizes.lower, size)) {
      AddPiece(grid[start], grid[i - 1], sizes.upper);
      start = i - 1;
      sizes = {size_before, size_before};
    }
    sizes.Include(size);
    size_before = size;
  }
  AddPiece(grid[start], grid.back(), sizes.upper);
}

double LagrangeBasis::SizeAt(Place place) const {
  return Evaluate(place).values.lpNorm<1>();
}

// Ever nearer to the end, until the size is all but that at the end. Beside a
// lone node, it can fall by many orders between the node and the next double.
std::vector<LagrangeBasis::Place> LagrangeBasis::Approach(double end,
                                                          double offset) const {
  // At the highest degree, the size changes by a factor of 25 in a step.
  constexpr double kRatio = 0.9;
  // By then the size has passed its peak between any two nodes.
  constexpr size_t kLeastSteps = 60;
  const double near_size = 2 * SizeAt({end, 0.0});
  std::vector<Place> places;
  do {
    offset *= kRatio;
    places.push_back({end, offset});
  } while (std::isnormal(offset) &&
           (places.size() < kLeastSteps || SizeAt(places.back()) > near_size));
  return places;
}

// The size changes like a power of the distance from the nearest node, so the
// grid is geometric on both sides of each.
std::vector<LagrangeBasis::Place> LagrangeBasis::MakeGrid(Range extent) const {
  std::vector<double> ends = nodes_;
  ends.insert(ends.begin(), extent.lower);
  ends.push_back(extent.upper);
  ends.erase(std::unique(ends.begin(), ends.end()), ends.end());
  std::vector<Place> grid = {{ends[0], 0.0}};
  for (size_t i = 0; i + 1 < ends.size(); ++i) {
    const double half = (ends[i + 1] - ends[i]) / 2;
    const std::vector<Place> left = Approach(ends[i], half);
    const std::vector<Place> right = Approach(ends[i + 1], -half);
    grid.insert(grid.end(), left.rbegin(), left.rend());
    grid.push_back({ends[i], half});
    grid.insert(grid.end(), right.begin(), right.end());
    grid.push_back({ends[i + 1], 0.0});
  }
  return grid;
}

void LagrangeBasis::AddPiece(Place lower, Place upper, double magnitude) {
  // The end that is nearer to its origin needs the more digits.
  const double origin = std::abs(lower.offset) < std::abs(upper.offset)
                            ? lower.origin
                            : upper.origin;
  Piece piece({lower.origin - origin + lower.offset,
               upper.origin - origin + upper.offset},
              0, nodes_.size());
  piece.origin = origin;
  piece.to_series = InterpolateChebyshev(piece.size(), [&](double s) {
    return Evaluate({origin, piece.center + piece.half_width * s}).values;
  });
  piece.magnitude = magnitude;
  piece.slope_unit = unit_ / 2;
  pieces_.push_back(piece);
}

BasisValues LagrangeBasis::Evaluate(double x) const {
  return Evaluate({x, 0.0});
}

//   l_j(x) = w_j prod_{k != j} (x - x_k)
//
// is backward stable (Higham, "The numerical stability of barycentric Lagrange
// interpolation", 2004). The products need the range of long doubles.
BasisValues LagrangeBasis::Evaluate(Place place) const {
  const int n = nodes_.size();
  const auto factor = [&](int k) {
    return (place.origin - nodes_[k] + place.offset) / unit_;
  };
  std::array<long double, kMaxDegree + 1> before = {1.0};
  for (int j = 1; j < n; ++j) before[j] = before[j - 1] * factor(j - 1);
  BasisValues result = {0, {}};
  result.values.resize(n);
  long double after = 1.0;
  for (int j = n - 1; j >= 0; --j) {
    result.values[j] = static_cast<double>(weights_[j] * before[j] * after);
    after *= factor(j);
  }
  return result;
}

std::vector<size_t> FindLejaPoints(const std::vector<double>& points,
                                   int count) {
  std::vector<size_t> indices;
  if (points.empty()) return indices;
  const Eigen::Map<const Eigen::ArrayXd> x(points.data(), points.size());
  Eigen::ArrayXd products = Eigen::ArrayXd::Ones(x.size());
  for (int k = 0; k < count; ++k) {
    Eigen::Index farthest = 0;
    const double largest = products.maxCoeff(&farthest);
    if (largest == 0.0) break;
    indices.push_back(farthest);
    products = products / largest * (x - x[farthest]).abs();
  }
  return indices;
}

}  // namespace fit
