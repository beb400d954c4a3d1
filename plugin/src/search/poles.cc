#include "search/poles.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace ceres_sip::internal {
namespace {

// g is sampled from this many roundings of t away to this distance in the
// chart, each time this much farther.
constexpr double kNearestRoundings = 4;
constexpr double kFarthest = 1e-3;
constexpr double kDistanceRatio = 4;
// Towards a pole each rise is a fixed multiple of the last: 1 for a logarithm,
// and more for a power. This many must agree to within the second factor, which
// rounding errors hardly do.
constexpr int kNumRises = 5;
constexpr double kAgreement = 1.3;
constexpr double kLeastMultiple = 0.97;
// A narrow peak has such flanks too. But its innermost rises are below this
// share of its largest.
constexpr double kLevelTop = 0.05;
constexpr int kNumInnermost = 3;
// A rise must be this many times g's rounding.
constexpr double kAboveRounding = 100;

// The powers of ten between which g is sampled in even steps of ln |t|. The
// second pair is for a g that overflows in the first. An oscillating g hardly
// rises in all of these steps.
constexpr double kFarPowers[][2] = {{40, 100}, {20, 30}};
constexpr int kNumFarSamples = 7;

// The values run outwards.
bool RisesWithoutLimit(const Vector& values) {
  const int count = SizeOf(values) - 1;
  if (count < kNumRises) return false;
  const Vector rises = values.head(count) - values.tail(count);
  const double innermost = MaxNorm(rises.head(kNumInnermost));
  for (int first = 0; first + kNumRises <= count; ++first) {
    const auto window = rises.segment(first, kNumRises).array();
    const Eigen::ArrayXd multiples =
        window.head(kNumRises - 1) / window.tail(kNumRises - 1);
    if (window.minCoeff() >
            kAboveRounding * kRounding * std::abs(values[first + kNumRises]) &&
        multiples.minCoeff() >= kLeastMultiple &&
        multiples.maxCoeff() <= kAgreement * multiples.minCoeff() &&
        innermost >= kLevelTop * MaxNorm(rises.head(first + 1)))
      return true;
  }
  return false;
}

// A column for each distance from t along a step in the chart. The chart of a
// wide set rounds more than t does, so there the step is relative to t.
Matrix SampleOutwards(TermEvaluator* evaluator, const Point& t,
                      const Point& step) {
  const Domain& domain = *evaluator->term().domain;
  const bool is_relative = domain.is_wide();
  const Point y = domain.ToChart(t);
  Matrix values(evaluator->term().num_values(), 0);
  Vector next(values.rows());
  for (double distance =
           kNearestRoundings * (is_relative ? kEpsilon : domain.resolution());
       distance <= kFarthest; distance *= kDistanceRatio) {
    const Point at =
        is_relative
            ? Point(t + distance * (t[0] != 0.0 ? std::abs(t[0]) : 1.0) * step)
            : domain.ToIndex(y + distance * step);
    if (is_relative ? domain.shape().Project(at) != Vector(at)
                    : distance > domain.Reach(y, step))
      break;
    if (!evaluator->Values(at.data(), next.data())) continue;
    values.conservativeResize(Eigen::NoChange, values.cols() + 1);
    values.rightCols(1) = next;
  }
  return values;
}

}  // namespace

bool IsPole(TermEvaluator* evaluator, const Point& t) {
  const Term& term = evaluator->term();
  const int dimension = term.domain->dimension();
  bool is_pole = false;
  for (int j = 0; j < dimension; ++j) {
    for (const double side : {-1.0, 1.0}) {
      const Matrix values =
          SampleOutwards(evaluator, t, side * Point::Unit(dimension, j));
      term.ForEachChannel([&](const Channel& channel) {
        is_pole |=
            RisesWithoutLimit(channel.sign * values.row(channel.component));
      });
    }
  }
  return is_pole;
}

std::optional<Point> FindEndlessRise(TermEvaluator* evaluator,
                                     double tolerance) {
  const Term& term = evaluator->term();
  const Shape& shape = term.domain->shape();
  if (term.domain->is_bounded()) return std::nullopt;
  for (const double end : {shape.upper[0], shape.lower[0]}) {
    for (const auto& [first, last] : kFarPowers) {
      const Vector powers = Vector::LinSpaced(kNumFarSamples, first, last);
      Matrix values(term.num_values(), kNumFarSamples);
      bool is_known = std::isinf(end);
      for (int k = 0; k < kNumFarSamples && is_known; ++k) {
        const Point t = Point::Constant(
            1, shape.center[0] + std::copysign(std::pow(10.0, powers[k]), end));
        is_known = !evaluator->IsOutOfRange(t) &&
                   evaluator->Values(t.data(), &values(0, k));
      }
      if (!is_known) continue;
      bool rises = false;
      term.ForEachChannel([&](const Channel& channel) {
        const Eigen::ArrayXd g = channel.sign * values.row(channel.component);
        constexpr int kCount = kNumFarSamples - 1;
        const Eigen::ArrayXd steps = g.tail(kCount) - g.head(kCount);
        rises |=
            g[kCount] >= kHugeValue ||
            (steps.head(kCount / 2).sum() > tolerance &&
             (steps.tail(kCount - 1) >= kLeastMultiple * steps.head(kCount - 1))
                 .all());
      });
      if (rises) return Point::Constant(1, end);
      break;
    }
  }
  return std::nullopt;
}

}  // namespace ceres_sip::internal
