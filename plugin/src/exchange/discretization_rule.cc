#include "exchange/discretization_rule.h"

#include <algorithm>
#include <utility>

#include "exchange/tuning.h"
#include "exchange/working_set.h"

namespace ceres_sip::internal {

Cuts DiscretizationRule::FirstCuts(const SearchedPoint& /*start*/, Cuts warm) {
  Cuts cuts = MakeGrids(program_, sizes_);
  AddCuts(std::move(warm), &cuts);
  return cuts;
}

std::optional<Cuts> DiscretizationRule::Exchange(const SearchedPoint& point,
                                                 Cuts cuts,
                                                 const Progress& /*progress*/) {
  for (const Term& term : program_.constraints()) {
    int& size = sizes_[term.number];
    if (term.is_searched())
      size = std::max(2 * size - 1, exchange_tuning::kMinAxisPoints);
  }
  if (!GridsFit(program_, sizes_)) return std::nullopt;
  // The old points are among the new, which take their multipliers.
  cuts.erase(
      std::remove_if(cuts.begin(), cuts.end(),
                     [](const Cut& cut) { return cut.multiplier == 0.0; }),
      cuts.end());
  Cuts grids = MakeGrids(program_, sizes_);
  AddCuts(std::move(cuts), &grids);
  // No grid covers the directions of a matrix.
  Cuts peaks = CutsAtPeaks(program_, point);
  peaks.erase(
      std::remove_if(peaks.begin(), peaks.end(),
                     [](const Cut& cut) { return !cut.term->is_matrix(); }),
      peaks.end());
  AddCuts(std::move(peaks), &grids);
  return grids;
}

bool DiscretizationRule::GivesUp(const Progress& progress) const {
  return program_.num_searched_terms() == 0 &&
         progress.num_stalled() >= exchange_tuning::kMaxStalledRounds;
}

}  // namespace ceres_sip::internal
