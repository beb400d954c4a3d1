#include "exchange/step_bound.h"

#include <algorithm>

#include "exchange/tuning.h"

namespace ceres_sip::internal {

// A sum of squares is bounded below without any cut. Without index sets the box
// only shows a cost that falls for ever.
StepBound::StepBound(const SubproblemSolver& solver)
    : solver_(solver),
      radius_(solver.program().IsLeastSquares() ? kInfinity
              : solver.program().num_searched_terms() == 0
                  ? exchange_tuning::kMaxRadius
                  : exchange_tuning::kFirstRadius) {}

bool StepBound::Accepts(const SearchedPoint& point, const SearchedPoint& trial,
                        const SubproblemResult& solution, const Cuts& active) {
  if (!trial.is_defined() || RefutesUnits(trial))
    return Reject(solution.distance);
  const bool is_at_limit = solution.status == NlpResult::kAtLimit;
  const bool is_safe = solution.distance <= exchange_tuning::kSafeRadius;
  if (Outgrows(point, trial, is_at_limit))
    return is_safe || Reject(solution.distance);
  if (!is_at_limit) return true;

  const double gain = std::max(point.cost - trial.cost + trial.level_rise, 0.0);
  const double worth = WorthOfViolations(trial, active) + trial.level_rise;
  const bool is_true =
      worth <= exchange_tuning::kSmallWorth * gain ||
      solver_.program().IsLeastSquares() ||
      (!point.is_within_limits && trial.violation < point.violation);
  if (is_true || worth <= exchange_tuning::kFairWorth * gain) {
    const double growth = is_true ? exchange_tuning::kRadiusGrowth
                                  : exchange_tuning::kFairRadiusGrowth;
    radius_ = std::min(growth * radius_,
                       std::max(radius_, exchange_tuning::kMaxRadius));
    return true;
  }
  return is_safe || worth <= exchange_tuning::kLargeWorth * gain ||
         Reject(solution.distance);
}

bool StepBound::RefutesUnits(const SearchedPoint& trial) const {
  return trial.is_defined() && solver_.program().num_levels() > 0 &&
         trial.level_rise >
             exchange_tuning::kAbsurdGrowth * solver_.context().reference_cost;
}

// Whether some term has a violation that its cuts knew nothing of, and that is
// large next to all its values before. Far out, a violation may be mere
// rounding.
bool StepBound::Outgrows(const SearchedPoint& point, const SearchedPoint& trial,
                         bool is_at_limit) const {
  const Estimates& estimates = solver_.estimates();
  const std::vector<Term>& terms = solver_.program().constraints();
  return std::any_of(terms.begin(), terms.end(), [&](const Term& term) {
    if (!term.is_searched() || (estimates[term].is_affine && !is_at_limit))
      return false;
    const double range =
        (is_at_limit ? 1.0 : exchange_tuning::kMaxRangeGrowth) *
        std::max(point.range(term), estimates[term].scale);
    if (trial.Excess(term) <=
        std::max(range, solver_.limits()[term.number].tolerance))
      return false;
    TermEvaluator evaluator(solver_.program());
    evaluator.Bind(term);
    const Peak& worst = trial.peaks(term).front();
    return trial.Excess(term) > evaluator.Noise(worst.t, worst.channel);
  });
}

bool StepBound::Reject(double distance) {
  if (distance > 0.0) radius_ = exchange_tuning::kRadiusShrinkage * distance;
  return false;
}

}  // namespace ceres_sip::internal
