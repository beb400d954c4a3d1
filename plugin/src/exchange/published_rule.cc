#include "exchange/published_rule.h"

#include <algorithm>
#include <map>
#include <memory>
#include <utility>

#include "exchange/tuning.h"
#include "exchange/working_set.h"

namespace ceres_sip::internal {
namespace {

// The published model has no peak to take a width from. This one, in the chart,
// suits a function with up to hundreds of peaks.
constexpr double kPublishedWidth = 0.01;

}  // namespace

PublishedRule::PublishedRule(const Program& program, const Estimates& estimates,
                             const Solver::Options& options)
    : program_(program),
      estimates_(estimates),
      options_(options),
      sizes_(FirstGridSizes(program, options.num_initial_points, false)),
      tolerance_(options.initial_feasibility_tolerance) {}

Cuts PublishedRule::FirstCuts(const SearchedPoint& start, Cuts warm) {
  Cuts cuts = MakeGrids(program_, sizes_);
  AddCuts(std::move(warm), &cuts);
  GiveModels(&cuts);
  if (options_.num_initial_points == 0)
    AddCuts(FirstPeakCuts(program_, start), &cuts);
  return cuts;
}

std::optional<Cuts> PublishedRule::Exchange(const SearchedPoint& point,
                                            Cuts cuts,
                                            const Progress& progress) {
  ReduceTolerance(point);
  if (!std::exchange(is_first_exchange_, false) && progress.may_drop_cuts()) {
    const auto is_idle = [](const Cut& cut) {
      return cut.multiplier == 0.0 && cut.term->is_searched();
    };
    cuts.erase(std::remove_if(cuts.begin(), cuts.end(), is_idle), cuts.end());
  }
  CutEvaluator evaluator(program_, estimates_);
  Cuts stepped;
  for (const Cut& cut : cuts) {
    if (cut.model) stepped.push_back(evaluator.Stepped(cut));
  }
  ClearMultipliers(&stepped);
  AddCuts(std::move(stepped), &cuts);
  AddCuts(WorstPoints(point), &cuts);
  GiveModels(&cuts);
  return cuts;
}

bool PublishedRule::GivesUp(const Progress& progress) const {
  return progress.num_stalled() >= exchange_tuning::kMaxStalledPublishedRounds;
}

void PublishedRule::ReduceTolerance(const SearchedPoint& point) {
  double excess = 0.0;
  for (const Term& term : program_.constraints())
    excess = std::max(excess, point.Excess(term));
  while (tolerance_ > options_.feasibility_tolerance && excess <= tolerance_)
    tolerance_ *= options_.tolerance_reduction;
  if (tolerance_ <= options_.feasibility_tolerance) tolerance_ = 0.0;
}

// One for each set of variables, so that a thousand spline segments need not
// take turns.
Cuts PublishedRule::WorstPoints(const SearchedPoint& point) const {
  std::map<std::vector<int>, const Term*> worst;
  for (const Term& term : program_.constraints()) {
    if (!term.is_searched() || point.Excess(term) <= tolerance_) continue;
    const Term*& entry = worst[term.variables];
    if (entry == nullptr || point.Excess(term) > point.Excess(*entry))
      entry = &term;
  }
  Cuts cuts;
  for (const auto& [variables, term] : worst)
    cuts.emplace_back(term, point.peaks(*term).front().channel,
                      point.peaks(*term).front().t);
  std::sort(cuts.begin(), cuts.end(),
            [](const Cut& a, const Cut& b) { return a.term < b.term; });
  return cuts;
}

void PublishedRule::GiveModels(Cuts* cuts) const {
  if (options_.method != REFINED_EXCHANGE) return;
  for (Cut& cut : *cuts) {
    // No one curvature suits every magnitude of t.
    const Domain& domain = *cut.term->domain;
    if (cut.model || domain.dimension() == 0 || domain.is_logarithmic())
      continue;
    cut.model = std::make_shared<RefinedModel>(
        *cut.term, cut.t, kPublishedWidth, options_.lipschitz_constant);
    cut.expansion = nullptr;
  }
}

}  // namespace ceres_sip::internal
