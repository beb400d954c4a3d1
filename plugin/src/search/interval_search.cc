#include "search/interval_search.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "search/polish.h"

namespace ceres_sip::internal {
namespace {

// Unless it is too near another position.
void Insert(double y, double separation, Positions* positions) {
  const double* next =
      std::upper_bound(positions->begin(), positions->end() - 1, y);
  if (y - next[-1] < separation || *next - y < separation) return;
  const auto place = next - positions->begin();
  positions->push_back(y);
  std::rotate(positions->begin() + place, positions->end() - 1,
              positions->end());
}

// Each start replaces the position nearest to it, so that a narrow peak, once
// found, is found again. Starts that compete for a position are all kept.
Positions FirstPositions(const Slice& slice) {
  const SearchRequest& request = slice.request();
  const int count = request.min_num_samples;
  Random random(request.seed);
  Positions positions = JitteredPositions(count, &random);
  if (request.starts.empty()) return positions;
  const double separation = kMinSeparation / count;
  SmallVector<bool, kUsualSamples> is_taken;
  is_taken.assign(count, false);
  is_taken[0] = is_taken.back() = true;
  std::vector<double> extra;
  std::vector<double> known;
  known.reserve(request.starts.size());
  for (const Point& t : request.starts) {
    const double y = slice.domain().ToChart(t)[0];
    known.push_back(y);
    const auto nearest = std::lround((y + 1.0) / 2 * (count - 1));
    if (is_taken[nearest]) {
      if (y != positions[nearest]) extra.push_back(y);
    } else if (y - positions[nearest - 1] >= separation &&
               positions[nearest + 1] - y >= separation) {
      positions[nearest] = y;
      is_taken[nearest] = true;
    }
  }
  for (const double y : extra) Insert(y, separation, &positions);

  // Two peaks of one height that are neighbours among the samples would look
  // like one, and the other would lose its model. So a sample parts them.
  std::sort(known.begin(), known.end());
  for (int i = 1; i < SizeOf(known); ++i) {
    if (*std::upper_bound(positions.begin(), positions.end() - 1,
                          known[i - 1]) >= known[i])
      Insert((known[i - 1] + known[i]) / 2, separation, &positions);
  }
  return positions;
}

}  // namespace

int SearchInterval(Slice* slice, std::vector<Peak>* peaks) {
  Positions positions = FirstPositions(*slice);
  LineSamples samples(slice, Point::Zero(1), Point::Ones(1), &positions);
  samples.Refine(LineSamples::kNearThreshold, slice->request().max_num_samples);
  const int last = samples.size() - 1;
  peaks->reserve(slice->request().starts.size() + 1);
  slice->term().ForEachChannel([&](const Channel& channel) {
    for (int i = samples.NextMaximum(0, channel); i <= last && slice->ok();
         i = samples.NextMaximum(i + 1, channel)) {
      peaks->push_back(PolishedPeak(slice, samples, i, channel));
    }
  });
  return samples.size();
}

}  // namespace ceres_sip::internal
