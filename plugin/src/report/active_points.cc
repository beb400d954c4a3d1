#include "report/active_points.h"

#include <algorithm>

#include "subproblem/cut_evaluator.h"

namespace ceres_sip::internal {
namespace {

// Cuts on one peak are at most this far apart in the chart, and g between them
// dips by no more than this share of its range.
constexpr double kMaxPeakWidth = 0.02;
constexpr double kMaxDip = 1e-6;

// A multiplier below this share of its term's largest is rounding. One below
// the second share is too if g there dips below its value at the largest.
constexpr double kNoiseShare = 1e-9;
constexpr double kStrayShare = 1e-3;

bool ShareAPeak(const Cut& a, const Cut& b, double dip,
                CutEvaluator* evaluator) {
  return a.channel == b.channel &&
         a.term->domain->Distance(a.t, b.t) <= kMaxPeakWidth &&
         evaluator->ValueAt(a, (a.t + b.t) / 2) >=
             std::min(evaluator->ValueAt(a, a.t), evaluator->ValueAt(b, b.t)) -
                 dip;
}

}  // namespace

Cuts DistinctPoints(const Program& program, const Outcome& outcome,
                    double feasibility_tolerance) {
  Cuts active = outcome.verdict.active;
  CutEvaluator evaluator(program, outcome.estimates);
  Cuts points;
  ForEachTerm(active, [&](int first, int count) {
    const Term& term = *active[first].term;
    if (term.block == nullptr) return;
    const auto begin = active.begin() + first;
    const auto end = begin + count;
    std::sort(begin, end, [](const Cut& a, const Cut& b) {
      return Precedes(a.channel, a.t, b.channel, b.t);
    });
    if (!term.is_indexed()) {
      points.insert(points.end(), begin, end);
      return;
    }
    const Cut& strongest = *std::max_element(
        begin, end,
        [](const Cut& a, const Cut& b) { return a.multiplier < b.multiplier; });
    const double dip =
        kMaxDip * outcome.point.range(term) + outcome.estimates.Noise(term);
    const double depth = dip + (term.has_level() ? 0.0 : feasibility_tolerance);
    const int first_point = SizeOf(points);
    for (auto cut = begin; cut != end; ++cut) {
      const double share = cut->multiplier / strongest.multiplier;
      if (share < kNoiseShare ||
          (share < kStrayShare &&
           evaluator.ValueAt(*cut, cut->t) <
               evaluator.ValueAt(strongest, strongest.t) - depth)) {
        continue;
      }
      const auto twin = std::find_if(
          points.begin() + first_point, points.end(), [&](const Cut& point) {
            return ShareAPeak(point, *cut, dip, &evaluator);
          });
      if (twin == points.end()) {
        points.push_back(*cut);
        continue;
      }
      twin->multiplier += cut->multiplier;
      twin->t += (cut->t - twin->t) * (cut->multiplier / twin->multiplier);
    }
  });
  return points;
}

}  // namespace ceres_sip::internal
