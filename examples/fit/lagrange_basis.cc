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
  double start = extent.lower;
  double previous = start;
  double size_before = 1.0;
  Range sizes = {1.0, 1.0};
  for (const double x : MakeGrid(extent)) {
    const double size = Evaluate(x).values.lpNorm<1>();
    if (hull.Contains(x))
      lebesgue_constant_ = std::max(lebesgue_constant_, size);
    if (x == extent.lower) sizes = {size, size};
    if (previous > start && std::max(sizes.upper, size) >
                                kMagnitudeRatio * std::min(sizes.lower, size)) {
      AddPiece({start, previous}, sizes.upper);
      start = previous;
      sizes = {size_before, size_before};
    }
    sizes.Include(size);
    previous = x;
    size_before = size;
  }
  AddPiece({start, extent.upper}, sizes.upper);
}

// The size changes like a power of the distance from the nearest node, so the
// grid is geometric on both sides of each.
std::vector<double> LagrangeBasis::MakeGrid(Range extent) const {
  // At the highest degree, the size changes by a factor of 25 in a step.
  constexpr double kRatio = 0.9;
  constexpr int kNumSteps = 340;  // Down to round-off.
  std::vector<double> ends = nodes_;
  ends.insert(ends.begin(), extent.lower);
  ends.push_back(extent.upper);
  std::vector<double> grid = ends;
  for (size_t i = 0; i + 1 < ends.size(); ++i) {
    double offset = ends[i + 1] - ends[i];
    for (int step = 0; step < kNumSteps; ++step) {
      offset *= kRatio;
      grid.insert(grid.end(), {ends[i] + offset, ends[i + 1] - offset});
    }
  }
  std::sort(grid.begin(), grid.end());
  grid.erase(std::unique(grid.begin(), grid.end()), grid.end());
  return grid;
}

void LagrangeBasis::AddPiece(Range span, double magnitude) {
  Piece piece(span, 0, nodes_.size());
  piece.to_series = InterpolateChebyshev(piece.size(), [&](double s) {
    return Evaluate(piece.center, piece.half_width * s).values;
  });
  piece.magnitude = magnitude;
  piece.slope_unit = unit_ / 2;
  pieces_.push_back(piece);
}

BasisValues LagrangeBasis::Evaluate(double x) const { return Evaluate(x, 0.0); }

//   l_j(x) = w_j prod_{k != j} (x - x_k)
//
// is backward stable (Higham, "The numerical stability of barycentric Lagrange
// interpolation", 2004). The products need the range of long doubles.
BasisValues LagrangeBasis::Evaluate(double center, double offset) const {
  const int n = nodes_.size();
  const auto factor = [&](int k) {
    return (center - nodes_[k] + offset) / unit_;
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
