// What the working set can learn from its models after a subproblem, without a
// search.

#include <algorithm>
#include <cmath>
#include <utility>

#include "exchange/working_set.h"

namespace ceres_sip::internal {
namespace {

// A peak that has moved by more than this share of its width may have met
// another, or left room for a new one.
constexpr double kMaxMove = 0.5;

bool IsAtCorner(const Cut& cut) {
  const Domain& domain = *cut.term->domain;
  return domain.ToChart(cut.t).cwiseAbs().minCoeff() >=
         1.0 - domain.resolution();
}

}  // namespace

WorkingSet::Verdict WorkingSet::CheckModels() {
  evaluator_.Reset();
  moved_.clear();
  bool has_models = false;
  for (Cut& cut : cuts_) {
    const Term& term = *cut.term;
    if (cut.multiplier == 0.0 || term.domain->dimension() == 0) continue;
    if (!cut.model) {
      if (IsAtCorner(cut)) continue;
      return kCannotTell;
    }
    has_models = true;
    const double move =
        term.domain->Distance(evaluator_.Stepped(cut).t, cut.t) /
        cut.model->width();
    if (move > kMaxMove) return kCannotTell;
    // Over its width, the cubic part of a resolved peak is below g's range.
    if (term.range * move * move * move > Tolerance(term))
      moved_.push_back(&cut);
  }
  if (!has_models) return kCannotTell;
  const auto holds = [&](const Cut* cut) {
    const double top = evaluator_.ValueAt(*cut, evaluator_.Stepped(*cut).t);
    return Miss(*cut->term, top) <= Tolerance(*cut->term);
  };
  return std::all_of(moved_.begin(), moved_.end(), holds) ? kCameTrue : kMissed;
}

double WorkingSet::RecenterModels() {
  double largest = 0.0;
  for (Cut* cut : moved_) {
    Cut next = evaluator_.Stepped(*cut);
    evaluator_.Refine(&next, cut->model->width(),
                      {cut->model->y()[0], &cut->expansion});
    if (!next.model) return kInfinity;
    largest = std::max(
        largest, Miss(*cut->term, next.expansion.value) / cut->term->range);
    next.is_permanent = cut->is_permanent;
    *cut = std::move(next);
  }
  return largest;
}

// The stop test allows a level half of the optimality tolerance.
double WorkingSet::Tolerance(const Term& term) const {
  return term.tolerance +
         options_.optimality_tolerance * program_.LevelOf(term) / 2;
}

double WorkingSet::Miss(const Term& term, double value) const {
  return std::abs(value + term.margin - program_.LevelOf(term));
}

}  // namespace ceres_sip::internal
