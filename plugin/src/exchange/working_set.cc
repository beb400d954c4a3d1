#include "exchange/working_set.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

namespace ceres_sip::internal {
namespace {

// Among many terms, a peak is followed if it is less than this many times the
// worst violation, or this share of its term's range, below the limit.
constexpr double kDepthPerViolation = 1;
constexpr double kMinDepth = 0.02;

std::size_t NumPeaks(const Iterate& iterate) {
  std::size_t count = 0;
  for (const SearchResult& result : iterate.results)
    count += result.peaks.size();
  return count;
}

bool IsSamePoint(const Cut& a, const Cut& b) {
  return a.channel == b.channel && a.t == b.t;
}

}  // namespace

void WorkingSet::Add(const Cuts& cuts) {
  if (cuts.empty()) return;
  Cuts all = std::move(cuts_);
  all.insert(all.end(), cuts.begin(), cuts.end());
  std::stable_sort(all.begin(), all.end(),
                   [](const Cut& a, const Cut& b) { return a.term < b.term; });
  cuts_.clear();
  ForEachTerm(all, [&](int first, int count) {
    const std::size_t begin = cuts_.size();
    for (int i = first; i < first + count; ++i) {
      if (all[i].is_permanent || method_ == DISCRETIZATION) {
        cuts_.push_back(std::move(all[i]));
      } else {
        AppendIfNew(std::move(all[i]), begin);
      }
    }
  });
}

void WorkingSet::AppendIfNew(Cut cut, std::size_t first) {
  const auto same =
      std::find_if(cuts_.begin() + first, cuts_.end(),
                   [&](const Cut& c) { return IsSamePoint(c, cut); });
  if (same == cuts_.end()) {
    cuts_.push_back(std::move(cut));
  } else {
    same->multiplier += cut.multiplier;
    same->is_at_peak = true;
    same->num_idle_rounds =
        std::min(same->num_idle_rounds, cut.num_idle_rounds);
  }
}

void WorkingSet::AddViolations(const Iterate& iterate) {
  Cuts added;
  added.clear();
  added.reserve(NumPeaks(iterate));
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    if (terms_[i].domain->dimension() == 0) continue;
    for (const Peak& peak : iterate.results[i].peaks) {
      if (iterate.Excess(terms_[i], peak.value) <= 0.0) break;
      added.emplace_back(&terms_[i], peak.channel, peak.t);
    }
  }
  Add(added);
}

bool WorkingSet::Update(const Iterate& iterate, double tolerance) {
  if (method_ == DISCRETIZATION) return RefineGrids();
  const double depth =
      std::max(kMinDepth, kDepthPerViolation * RelativeExcess(terms_, iterate));
  const std::vector<bool> is_worst = method_ == ADAPTIVE_REFINED_EXCHANGE
                                         ? std::vector<bool>()
                                         : WorstTerms(iterate, tolerance);

  cuts_.swap(spare_);
  Cuts& old = spare_;
  cuts_.clear();
  cuts_.reserve(old.size() + NumPeaks(iterate));
  evaluator_.Reset();
  Cut* end = old.data();
  for (int i = 0; i < static_cast<int>(terms_.size()); ++i) {
    Cut* const begin = end;
    while (end != old.data() + old.size() && end->term == &terms_[i]) ++end;
    if (terms_[i].domain->dimension() == 0) {
      std::move(begin, end, std::back_inserter(cuts_));
    } else if (method_ == ADAPTIVE_REFINED_EXCHANGE) {
      FollowPeaks(i, iterate, depth, {begin, end});
    } else {
      ExchangeWorst(i, iterate, is_worst[i], {begin, end});
    }
  }
  old.clear();
  ++num_updates_;
  return true;
}

std::vector<Cut> WorkingSet::PlainCuts() {
  evaluator_.Reset();
  Cuts plain = std::move(spare_);
  plain.clear();
  plain.reserve(cuts_.size());
  for (const Cut& cut : cuts_) {
    if (cut.model && cut.multiplier != 0.0) {
      plain.push_back(evaluator_.Stepped(cut));
    } else {
      plain.emplace_back(cut).model = nullptr;
    }
  }
  return plain;
}

void WorkingSet::GetActiveCuts(Cuts* active) {
  evaluator_.Reset();
  active->clear();
  active->reserve(NumActive());
  for (const Cut& cut : cuts_) {
    if (cut.multiplier != 0.0) active->push_back(evaluator_.Stepped(cut));
  }
}

int WorkingSet::NumActive() const {
  return static_cast<int>(
      std::count_if(cuts_.begin(), cuts_.end(),
                    [](const Cut& cut) { return cut.multiplier != 0.0; }));
}

bool WorkingSet::MakePlain() {
  bool had_model = false;
  for (Cut& cut : cuts_)
    had_model |= std::exchange(cut.model, nullptr) != nullptr;
  return had_model;
}

}  // namespace ceres_sip::internal
