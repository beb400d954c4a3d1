#include "exchange/searched_point.h"

#include <algorithm>

namespace ceres_sip::internal {

double RelativeExcess(const Program& program, const SearchedPoint& point) {
  double largest = 0.0;
  for (const Term& term : program.constraints()) {
    const double excess = point.Excess(term);
    if (term.is_searched() && excess > 0.0)
      largest = std::max(largest, excess / std::max(point.range(term), excess));
  }
  return largest;
}

Cuts CutsAtPeaks(const Program& program, const SearchedPoint& point,
                 double depth) {
  Cuts cuts;
  for (const Term& term : program.constraints()) {
    if (!term.is_searched()) continue;
    for (const Peak& peak : point.peaks(term)) {
      if (point.Excess(term, peak) <= -depth * point.range(term)) break;
      cuts.emplace_back(&term, peak.channel, peak.t).is_peak = true;
    }
  }
  return cuts;
}

Cuts FirstPeakCuts(const Program& program, const SearchedPoint& start) {
  Cuts cuts;
  for (const Term& term : program.constraints()) {
    if (!term.is_searched()) continue;
    for (const Peak& peak : start.peaks(term)) {
      if (term.domain->is_logarithmic() ||
          (program.IsLeastSquares() && start.Excess(term, peak) > 0.0))
        cuts.emplace_back(&term, peak.channel, peak.t).is_peak = true;
    }
  }
  return cuts;
}

double WorthOfViolations(const SearchedPoint& point, const Cuts& active) {
  double worth = 0.0;
  for (const Cut& cut : active) {
    const Term& term = *cut.term;
    if (term.has_level() || !term.is_indexed()) continue;
    const std::vector<Peak>& peaks = point.peaks(term);
    const auto highest = std::find_if(
        peaks.begin(), peaks.end(),
        [&](const Peak& peak) { return peak.channel == cut.channel; });
    if (highest != peaks.end())
      worth += cut.multiplier * std::max(point.Excess(term, *highest), 0.0);
  }
  return worth;
}

double WorthOfSlack(const SearchedPoint& point, const Cuts& active) {
  double worth = 0.0;
  for (const Cut& cut : active) {
    if (!cut.term->is_searched()) continue;
    double slack = 0.0;
    double least = kInfinity;
    for (const Peak& peak : point.peaks(*cut.term)) {
      const double square = (peak.t - cut.t).squaredNorm();
      if (square >= least || !(peak.channel == cut.channel)) continue;
      least = square;
      slack = -point.Excess(*cut.term, peak);
    }
    worth += cut.multiplier * std::max(slack, 0.0);
  }
  return worth;
}

}  // namespace ceres_sip::internal
