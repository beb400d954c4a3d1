#ifndef CERES_SIP_EXCHANGE_SEARCHED_POINT_H_
#define CERES_SIP_EXCHANGE_SEARCHED_POINT_H_

#include <vector>

#include "search/search.h"
#include "subproblem/cut.h"

namespace ceres_sip::internal {

// A point with the result of searching every constraint term there.
struct SearchedPoint {
  bool is_defined() const {
    return status <= SearchStatus::kUnresolved && std::isfinite(cost);
  }
  // The highest first.
  const std::vector<Peak>& peaks(const Term& term) const {
    return results[term.number].peaks;
  }
  double range(const Term& term) const { return results[term.number].range; }
  double Worst(const Term& term) const { return peaks(term).front().value; }
  // How far a peak, or the worst one, is above what the subproblem allowed.
  double Excess(const Term& term, const Peak& peak) const {
    return peak.value - thresholds[term.number];
  }
  double Excess(const Term& term) const {
    return Excess(term, peaks(term).front());
  }

  Vector x;  // Each level is the largest value under it.
  double cost = kNaN;
  double level_rise =
      0.0;  // What the search has added to the subproblem's cost.
  double violation = 0.0;         // Of the user's constraints, without margins.
  bool is_feasible = false;       // As the user's options demand.
  bool is_within_limits = false;  // With the margins.

  bool is_thorough = false;
  std::vector<SearchResult> results;  // By term.
  std::vector<double> thresholds;  // By term: the subproblem's level - margin.
  SearchStatus status = SearchStatus::kComplete;  // The worst of the results.
  const Term* trouble_term = nullptr;             // The first with that status.
};

// The largest excess of a term as a share of its range, from 0 to 1.
double RelativeExcess(const Program& program, const SearchedPoint& point);

// Plain cuts at the peaks that are violated, or less than `depth` times their
// term's range below their limit.
Cuts CutsAtPeaks(const Program& program, const SearchedPoint& point,
                 double depth = 0.0);

// The peaks of the start that join the first grids: the violated ones of a
// least-squares program, and all on a log scale, which has no grid.
Cuts FirstPeakCuts(const Program& program, const SearchedPoint& start);

// To first order, what the cost would rise by if the peaks were at their
// limits: the sum of multiplier * violation. Levels are in the cost already.
double WorthOfViolations(const SearchedPoint& point, const Cuts& active);
// What it would fall by: the sum of multiplier * slack of the nearest peak.
double WorthOfSlack(const SearchedPoint& point, const Cuts& active);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_SEARCHED_POINT_H_
