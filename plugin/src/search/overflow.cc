#include "search/overflow.h"

#include <algorithm>
#include <cmath>

namespace ceres_sip::internal {
namespace {

// An overflow beyond this |t| leaves out nothing that a model could mean.
constexpr double kMeaningfulIndex = 1e15;
// These place an overflow to ten digits, and the step beyond it spans them.
constexpr int kBisections = 42;
constexpr double kStepBeyond = 1e-8;
// Over that step a continuous g changes by far less than this share of its rise
// since half the distance.
constexpr double kJumpShare = 1e-3;

// Aitken's extrapolation: if each doubling of t has multiplied the rise by the
// same ratio, so will the next ones.
double Extrapolate(const Eigen::Vector3d& g, double num_doublings) {
  const double rise = g[2] - g[1];
  // Where g has only begun to rise, it is taken to go on as a line.
  const double ratio = g[1] > g[0] ? rise / (g[1] - g[0]) : 2.0;
  return g[2] + (ratio == 1.0
                     ? rise * num_doublings
                     : rise * ratio * (std::pow(ratio, num_doublings) - 1.0) /
                           (ratio - 1.0));
}

// The end of a set that has none, if g is rising so slowly that it has not
// reached its limit there, and as much again would be too much.
std::optional<Point> FindRiseAtInfinity(TermEvaluator* evaluator, double side,
                                        double limit, double tolerance) {
  const Term& term = evaluator->term();
  const Shape& shape = term.domain->shape();
  if (std::isfinite(side > 0.0 ? shape.upper[0] : shape.lower[0]))
    return std::nullopt;
  const Point end = Point::Constant(1, term.domain->log_scale()->ToIndex(side));
  const double halfway = shape.center[0] + side * std::sqrt(std::abs(end[0]));
  Vector before(term.num_values());
  Vector last(term.num_values());
  if (evaluator->IsOutOfRange(end) ||
      !evaluator->Values(end.data(), last.data()) ||
      !evaluator->Values(&halfway, before.data()))
    return std::nullopt;
  bool rises = false;
  term.ForEachChannel([&](const Channel& channel) {
    const double g = channel.sign * last[channel.component];
    const double rise = g - channel.sign * before[channel.component];
    rises |= rise > tolerance && g + rise > limit + tolerance;
  });
  return rises ? std::optional(end) : std::nullopt;
}

}  // namespace

std::optional<Point> FindOverflow(TermEvaluator* evaluator, double side) {
  const LogScale* scale = evaluator->term().domain->log_scale();
  if (scale == nullptr) return std::nullopt;
  const auto at = [&](double y) {
    return Point::Constant(1, scale->ToIndex(y));
  };
  double outside = scale->ToChart(scale->origin() + side * kMeaningfulIndex);
  double inside = scale->ToChart(scale->origin());
  if (outside == inside || !evaluator->Overflows(at(outside)))
    return std::nullopt;
  for (int i = 0; i < kBisections; ++i) {
    const double middle = (inside + outside) / 2;
    (evaluator->Overflows(at(middle)) ? outside : inside) = middle;
  }
  return at(inside);
}

std::optional<Point> FindRiseIntoOverflow(TermEvaluator* evaluator,
                                          double limit, double tolerance) {
  const Term& term = evaluator->term();
  if (!term.domain->is_wide()) return std::nullopt;
  for (const double side : {-1.0, 1.0}) {
    std::optional<Point> edge =
        FindRiseAtInfinity(evaluator, side, limit, tolerance);
    if (edge) return edge;
    edge = FindOverflow(evaluator, side);
    if (!edge) continue;
    const LogScale& scale = *term.domain->log_scale();
    const double reach = (*edge)[0] - scale.origin();
    const double span = (scale.ToIndex(side) - scale.origin()) / reach;
    const Eigen::Vector4d shares(0.25, 0.5, 1.0,
                                 std::min(1.0 + kStepBeyond, span));
    Matrix values(term.num_values(), shares.size());
    bool is_known = std::isfinite(span);
    for (int k = 0; k < shares.size() && is_known; ++k) {
      const double t = scale.origin() + shares[k] * reach;
      is_known = evaluator->Values(&t, &values(0, k));
    }
    if (!is_known) continue;
    bool rises = false;
    term.ForEachChannel([&](const Channel& channel) {
      const Vector g = channel.sign * values.row(channel.component);
      const double rise = g[2] - g[1];
      // Some overflows are harmless, as that of 1 / (1 + exp(t)) is.
      rises |= rise > tolerance && std::abs(g[3] - g[2]) > kJumpShare * rise &&
               Extrapolate(g.head(3), std::log2(span)) > limit + tolerance;
    });
    if (rises) return edge;
  }
  return std::nullopt;
}

}  // namespace ceres_sip::internal
