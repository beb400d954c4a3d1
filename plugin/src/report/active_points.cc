#include "report/active_points.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/cut_evaluator.h"

namespace ceres_sip::internal {
namespace {

// Cuts on one peak are at most this far apart in the chart, and g between them
// dips by no more than this share of its range.
constexpr double kMaxPeakWidth = 0.02;
constexpr double kMaxDip = 1e-6;

// A multiplier below this share of its term's largest is rounding. One below
// the second share is too if g there is not within that share of the top.
constexpr double kNoiseShare = 1e-9;
constexpr double kStrayShare = 1e-3;

bool ShareAPeak(const Cut& a, const Cut& b, CutEvaluator* evaluator) {
  if (!(a.channel == b.channel) ||
      a.term->domain->Distance(a.t, b.t) > kMaxPeakWidth) {
    return false;
  }
  return evaluator->ValueAt(a, (a.t + b.t) / 2) >=
         std::min(evaluator->ValueAt(a, a.t), evaluator->ValueAt(b, b.t)) -
             kMaxDip * a.term->range - a.term->noise();
}

}  // namespace

std::vector<Cut> DistinctPoints(const Program& program,
                                const std::vector<Cut>& active) {
  CutEvaluator evaluator(program);
  std::vector<Cut> points;
  points.reserve(active.size());
  SmallVector<const Cut*, kFewVariables> sorted;
  ForEachTerm(active, [&](int first, int count) {
    const Term& term = *active[first].term;
    sorted.resize(count);
    std::iota(sorted.begin(), sorted.end(), &active[first]);
    std::sort(sorted.begin(), sorted.end(), [](const Cut* a, const Cut* b) {
      return Precedes(a->channel, a->t, b->channel, b->t);
    });
    const Cut& strongest = **std::max_element(
        sorted.begin(), sorted.end(), [](const Cut* a, const Cut* b) {
          return a->multiplier < b->multiplier;
        });
    const std::size_t begin = points.size();
    for (const Cut* next : sorted) {
      const Cut& cut = *next;
      if (!term.is_indexed()) {
        points.push_back(cut);
        continue;
      }
      const double share = cut.multiplier / strongest.multiplier;
      if (share < kNoiseShare ||
          (share < kStrayShare &&
           evaluator.ValueAt(cut, cut.t) <
               evaluator.ValueAt(strongest, strongest.t) -
                   kMaxDip * term.range - term.tolerance - term.noise())) {
        continue;
      }
      const auto twin = std::find_if(
          points.begin() + begin, points.end(),
          [&](const Cut& c) { return ShareAPeak(c, cut, &evaluator); });
      if (twin == points.end()) {
        points.emplace_back(cut.term, cut.channel, cut.t).multiplier =
            cut.multiplier;
        continue;
      }
      twin->multiplier += cut.multiplier;
      twin->t += (cut.t - twin->t) * (cut.multiplier / twin->multiplier);
    }
  });
  return points;
}

}  // namespace ceres_sip::internal
