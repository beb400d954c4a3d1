#include "fit/smoothing_knots.h"

#include <algorithm>
#include <cmath>

namespace fit {
namespace {

// A piece's penalty grows as its width to the power -3, and its round-off must
// not drown the rows. So none is narrower than these shares of the median piece
// and of the data.
constexpr double kLeastShareOfMedian = 1e-3;
constexpr double kLeastShareOfData = 1e-10;
// A piece's penalty is (bandwidth / width)^4 times the weight of its rows. This
// ratio leaves 30 pieces to the narrowest bend that the penalty allows.
constexpr double kMaxStiffness = 1e6;
// However stiff, a piece of this share of the data is not joined to the next.
constexpr double kWideShare = 1.0 / 16;
// It takes three pieces to go from one level to another, with no slope or
// curvature at either.
constexpr int kPiecesBetweenFixedPoints = 3;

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

std::vector<double> KnotsForFixedPoints(const Constraints& constraints) {
  std::vector<double> knots;
  for (const FixedPoint& point : constraints.fixed_points) {
    knots.push_back(point.x);
  }
  std::sort(knots.begin(), knots.end());
  for (size_t i = 1; i < constraints.fixed_points.size(); ++i) {
    for (int k = 1; k < kPiecesBetweenFixedPoints; ++k) {
      knots.push_back(knots[i - 1] + (knots[i] - knots[i - 1]) * k /
                                         kPiecesBetweenFixedPoints);
    }
  }
  std::sort(knots.begin(), knots.end());
  return knots;
}

double MedianGap(const std::vector<double>& knots) {
  std::vector<double> gaps;
  for (size_t i = 1; i < knots.size(); ++i)
    gaps.push_back(knots[i] - knots[i - 1]);
  std::sort(gaps.begin(), gaps.end());
  return gaps[(gaps.size() - 1) / 2];
}

}  // namespace

SmoothingKnots::SmoothingKnots(const Data& data, const Constraints& constraints)
    : data_(data) {
  const std::vector<double> distinct = data.DistinctX();
  const int num_knots = std::min<size_t>(distinct.size(), kMaxKnots);
  std::vector<double> candidates = QuantileKnots(distinct, num_knots);
  const Range range = data.range();
  const double least_width =
      std::max(kLeastShareOfMedian * MedianGap(candidates),
               kLeastShareOfData * range.width());
  const Range extent = Extent(constraints, data);
  const double step = range.width() / num_knots;
  AddOuterKnots(range.lower, extent.lower, step, &candidates);
  AddOuterKnots(range.upper, extent.upper, step, &candidates);
  const std::vector<double> needed = KnotsForFixedPoints(constraints);
  candidates.insert(candidates.end(), needed.begin(), needed.end());
  std::sort(candidates.begin(), candidates.end());

  knots_ = {extent.lower};
  for (const double x : candidates) {
    if (std::min(x - knots_.back(), extent.upper - x) > least_width) {
      knots_.push_back(x);
    }
    if (std::binary_search(needed.begin(), needed.end(), x)) {
      needed_.push_back(knots_.back());
    }
  }
  knots_.push_back(extent.upper);
}

std::shared_ptr<const SplineBasis> SmoothingKnots::MakeBasis(
    double lambda) const {
  const auto rows_before = [&](double x) {
    return std::partition_point(data_.rows.begin(), data_.rows.end(),
                                [x](const Row& row) { return row.x < x; });
  };
  const auto is_too_narrow = [&](double lower, double upper) {
    const double share = (upper - lower) / data_.range().width();
    const double weight = 1.0 + (rows_before(upper) - rows_before(lower));
    return share < kWideShare &&
           lambda > kMaxStiffness * weight * std::pow(share, 3);
  };
  std::vector<double> kept = {knots_.front()};
  for (size_t i = 1; i + 1 < knots_.size(); ++i) {
    const double x = knots_[i];
    const auto next = std::lower_bound(needed_.begin(), needed_.end(), x);
    const double limit = next == needed_.end() ? knots_.back() : *next;
    if (x == limit ||
        !(is_too_narrow(kept.back(), x) || is_too_narrow(x, limit))) {
      kept.push_back(x);
    }
  }
  kept.push_back(knots_.back());
  return std::make_shared<SplineBasis>(kept);
}

}  // namespace fit
