#include "exchange/divergence_check.h"

#include <algorithm>
#include <cmath>

namespace ceres_sip::internal {
namespace {

// The cost is unbounded if it still falls this many units from the start, where
// the starting point is lost in rounding. A tiny unit may only mean that the
// start is near a singularity, so none counts as less than 1.
constexpr double kUnboundedLength = 1e15;
// Its fall must be this many times what violation and rounding explain.
constexpr double kFallBeyondDoubt = 1e5;
// Rounding may slow the steps to a crawl. The cost must then fall in more
// rounds on end than an optimum takes.
constexpr int kMinFarFalls = 15;
// Steps that follow a curved constraint lag by up to this share of its
// summands.
constexpr double kLagShare = 1e-6;
// A coordinate takes part in a move if it has this share of the largest's.
constexpr double kFairShare = 1e-6;

bool HeadsForABound(const Variables& variables, const Vector& from,
                    const Vector& to) {
  const Eigen::ArrayXd move = to - from;
  const double least = kFairShare * move.abs().maxCoeff();
  return ((move > least && variables.upper().array().isFinite()) ||
          (move < -least && variables.lower().array().isFinite()))
      .any();
}

}  // namespace

bool DivergenceCheck::Diverges(const SearchedPoint& start,
                               const SearchedPoint& point, double fall,
                               const Cuts& active, bool is_at_limit) {
  const Program& program = solver_.program();
  const Context& context = solver_.context();
  if (program.objectives().empty() || !(fall >= context.reference_cost) ||
      (point.x - start.x).norm() <
          kUnboundedLength * context.units.cwiseMax(1.0).norm() ||
      HeadsForABound(program.variables(), start.x, point.x)) {
    num_far_falls_ = 0;
    return false;
  }
  // A fall may only undo a rise that restored feasibility.
  const double doubt = kFallBeyondDoubt * Doubt(point, active);
  if (start.cost - point.cost < doubt) return false;
  return (is_at_limit && fall >= doubt) || ++num_far_falls_ >= kMinFarFalls;
}

bool DivergenceCheck::SeemsFeasible(const SearchedPoint& point) const {
  const Program& program = solver_.program();
  program.host().MoveTo(point.x);
  TermEvaluator evaluator(program);
  return std::all_of(
      program.constraints().begin(), program.constraints().end(),
      [&](const Term& term) {
        evaluator.Bind(term);
        const Peak& worst = point.peaks(term).front();
        const double summands =
            evaluator.Noise(worst.t, worst.channel) / term.rounding();
        return term.has_level() ||
               point.Excess(term) <= solver_.limits()[term.number].tolerance +
                                         kLagShare * summands;
      });
}

// What the point's violations and rounding are worth at the multipliers.
double DivergenceCheck::Doubt(const SearchedPoint& point,
                              const Cuts& active) const {
  double doubt = kRounding * std::abs(point.cost);
  for (const Cut& cut : active) {
    const Term& term = *cut.term;
    const double excess =
        term.has_level() ? 0.0 : std::max(point.Excess(term), 0.0);
    doubt +=
        std::abs(cut.multiplier) * (excess + solver_.estimates().Noise(term));
  }
  return doubt;
}

}  // namespace ceres_sip::internal
