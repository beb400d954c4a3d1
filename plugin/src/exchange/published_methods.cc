// How the published methods update the working set.

#include <algorithm>
#include <map>
#include <memory>
#include <utility>

#include "exchange/even_grid.h"
#include "exchange/working_set.h"

namespace ceres_sip::internal {
namespace {

// The published model has no peak to take a width from. This one, in the chart,
// suits a function with up to hundreds of peaks.
constexpr double kPublishedWidth = 0.01;

}  // namespace

// The published methods add one point a round. Here that is one for each set of
// variables, so that a thousand spline segments need not take turns.
std::vector<bool> WorkingSet::WorstTerms(const Iterate& iterate,
                                         double tolerance) const {
  std::map<std::vector<int>, std::pair<double, std::size_t>> worst;
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    const double excess = iterate.Excess(terms_[i], iterate.Worst(i));
    if (excess <= tolerance || terms_[i].domain->dimension() == 0) continue;
    const Support support = terms_[i].support();
    auto& entry = worst[{support.begin(), support.end()}];
    if (excess > entry.first) entry = {excess, i};
  }
  std::vector<bool> is_worst(terms_.size(), false);
  for (const auto& [variables, entry] : worst) is_worst[entry.second] = true;
  return is_worst;
}

// The published rule. Points whose multiplier is 0 are dropped, except after
// the first subproblem. The refined method adds the stepped points of the rest,
// and both add the worst point.
void WorkingSet::ExchangeWorst(int number, const Iterate& iterate,
                               bool is_worst, Range old) {
  Term& term = terms_[number];
  const std::size_t first = cuts_.size();
  Cuts added;
  for (Cut& cut : old) {
    if (cut.multiplier == 0.0 && num_updates_ > 0 && may_drop_) continue;
    if (cut.model) added.push_back(evaluator_.Stepped(cut));
    cuts_.push_back(std::move(cut));
  }
  if (is_worst) {
    const Peak& peak = iterate.results[number].peaks.front();
    added.emplace_back(&term, peak.channel, peak.t);
  }
  for (Cut& cut : added) {
    cut.multiplier = 0.0;
    AppendIfNew(std::move(cut), first);
  }
  for (std::size_t i = first; i < cuts_.size(); ++i)
    GivePublishedModel(&cuts_[i]);
}

void WorkingSet::GivePublishedModel(Cut* cut) const {
  if (method_ != REFINED_EXCHANGE || cut->model ||
      cut->term->domain->dimension() == 0) {
    return;
  }
  cut->model = std::make_shared<RefinedModel>(
      *cut->term, cut->t, kPublishedWidth, options_.lipschitz_constant);
  cut->expansion = Expansion();
}

// Halves the spacing. The old points are among the new.
bool WorkingSet::RefineGrids() {
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    if (terms_[i].domain->dimension() == 0) continue;
    grid_counts_[i] = std::max(2 * grid_counts_[i] - 1, kMinAxisPoints);
  }
  if (!GridsFit(terms_, grid_counts_)) return false;
  Cuts active;
  GetActiveCuts(&active);
  cuts_.clear();
  auto next = active.begin();
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    const std::size_t first = cuts_.size();
    AppendGrid(&terms_[i], grid_counts_[i], &cuts_);
    for (; next != active.end() && next->term == &terms_[i]; ++next) {
      AppendIfNew(*next, first);
    }
  }
  return true;
}

}  // namespace ceres_sip::internal
