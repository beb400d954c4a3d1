#include "exchange/working_set.h"

#include <algorithm>
#include <iterator>
#include <utility>

namespace ceres_sip::internal {

void AppendIfNew(Cut cut, int first, Cuts* cuts) {
  const auto same =
      std::find_if(cuts->begin() + first, cuts->end(), [&](const Cut& old) {
        return old.channel == cut.channel && old.t == cut.t &&
               (!cut.channel.direction ||
                *old.channel.direction == *cut.channel.direction);
      });
  if (same == cuts->end()) return cuts->push_back(std::move(cut));
  same->multiplier += cut.multiplier;
  same->is_peak |= cut.is_peak;
  same->num_idle_rounds = std::min(same->num_idle_rounds, cut.num_idle_rounds);
}

void AddCuts(Cuts more, Cuts* cuts) {
  if (more.empty()) return;
  Cuts merged;
  merged.reserve(cuts->size() + more.size());
  auto old = cuts->begin();
  ForEachTerm(more, [&](int begin, int count) {
    const Term* const term = more[begin].term;
    for (; old != cuts->end() && old->term < term; ++old)
      merged.push_back(std::move(*old));
    const int first = SizeOf(merged);
    for (; old != cuts->end() && old->term == term; ++old)
      merged.push_back(std::move(*old));
    for (int i = begin; i < begin + count; ++i)
      AppendIfNew(std::move(more[i]), first, &merged);
  });
  std::move(old, cuts->end(), std::back_inserter(merged));
  *cuts = std::move(merged);
}

Cuts ActiveCuts(const Cuts& cuts, CutEvaluator* evaluator) {
  Cuts active;
  for (const Cut& cut : cuts) {
    if (cut.multiplier != 0.0) active.push_back(evaluator->Stepped(cut));
  }
  return active;
}

bool DropModels(Cuts* cuts) {
  bool had_model = false;
  for (Cut& cut : *cuts) {
    had_model |= cut.is_refined();
    cut.MakePlain();
  }
  return had_model;
}

void ClearMultipliers(Cuts* cuts) {
  for (Cut& cut : *cuts) cut.multiplier = 0.0;
}

}  // namespace ceres_sip::internal
