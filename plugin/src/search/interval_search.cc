#include "search/interval_search.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "search/line_samples.h"

namespace ceres_sip::internal {
namespace {

// Golden sections alone reach the resolution of a double within this many.
constexpr int kMaxPolishSteps = 200;
constexpr double kGoldenSection = 0.381966;

// A parabolic search that has not halved its bracket in this many steps is
// working on a kink.
constexpr int kStepsPerHalving = 3;

// Each probe for a peak that hides next to an end is this much closer to it.
constexpr double kEndProbeRatio = 1.0 / 32;

struct Sample {
  double y;
  double value;
};

// If g is concave, it stays below the line from `outer` through `inner`. This
// is that line's rise from `inner` to the position `end`.
double Rise(const Sample& outer, const Sample& inner, double end) {
  return (inner.value - outer.value) / (inner.y - outer.y) * (end - inner.y);
}

// Narrows a < b < c, of which b is highest, by parabolas through the three.
Sample PolishBracket(Slice* slice, Channel channel, Sample a, Sample b,
                     Sample c) {
  const double resolution = slice->domain().resolution();
  double checkpoint = c.y - a.y;
  for (int step = 1; step <= kMaxPolishSteps && slice->ok(); ++step) {
    const double gain_right = Rise(a, b, c.y);
    const double gain_left = Rise(c, b, a.y);
    const double gain = std::max(gain_left, gain_right);
    const double precision = slice->Precision(b.value);
    if (!(gain > precision) || c.y - a.y <= 4 * resolution) break;

    // The parabola is -bend (y - vertex)^2 + constant.
    const double left_slope = (b.value - a.value) / (b.y - a.y);
    const double bend =
        (left_slope + (b.value - c.value) / (c.y - b.y)) / (c.y - a.y);
    double y = (a.y + b.y) / 2 + left_slope / (2 * bend);
    const double settled =
        std::max(std::sqrt(precision / bend) / 2, resolution);
    if (std::abs(y - b.y) < settled) {
      // b is the top: close the bracket on it.
      const double room = (gain_right > gain_left ? c.y : a.y) - b.y;
      y = b.y + std::copysign(std::min(settled, std::abs(room) / 2), room);
    } else if (step % kStepsPerHalving == 0 &&
               c.y - a.y > std::exchange(checkpoint, c.y - a.y) / 2) {
      y = b.y;
    }
    if (!(a.y < y && y < c.y) || y == b.y) {
      y = b.y + kGoldenSection * ((c.y - b.y > b.y - a.y ? c.y : a.y) - b.y);
    }

    const Sample trial{y, slice->Value(&y, channel)};
    if (trial.value > b.value) {
      (y > b.y ? a : c) = b;
      b = trial;
    } else {
      (y > b.y ? c : a) = trial;
    }
  }
  return b;
}

// The end is higher than the next sample, but a peak may lie between them.
Sample PolishEnd(Slice* slice, Channel channel, Sample end, Sample next) {
  const double precision = slice->Precision(end.value);
  while (std::abs(next.y - end.y) * kEndProbeRatio >
         slice->domain().resolution()) {
    const double y = end.y + kEndProbeRatio * (next.y - end.y);
    const Sample probe{y, slice->Value(&y, channel)};
    if (probe.value > end.value) {
      return end.y < y ? PolishBracket(slice, channel, end, probe, next)
                       : PolishBracket(slice, channel, next, probe, end);
    }
    if (!(probe.value + Rise(next, probe, end.y) > end.value + precision))
      break;
    next = probe;
  }
  return end;
}

// Each start replaces the position nearest to it, so that a narrow peak, once
// found, is found again. Starts that compete for a position are all kept.
std::vector<double> FirstPositions(const Slice& slice) {
  const SearchRequest& request = slice.request();
  const int count = request.min_num_samples;
  Random random(request.seed);
  std::vector<double> positions = JitteredPositions(count, &random);
  if (request.starts.empty()) return positions;
  std::vector<bool> is_taken(count, false);
  is_taken.front() = is_taken.back() = true;
  std::vector<double> extra;
  for (const Point& t : request.starts) {
    const double y = slice.domain().ToChart(t)[0];
    const auto nearest = std::lround((y + 1.0) / 2 * (count - 1));
    if (!is_taken[nearest]) {
      positions[nearest] = y;
      is_taken[nearest] = true;
    } else if (y != positions[nearest]) {
      extra.push_back(y);
    }
  }
  for (const double y : extra) {
    positions.insert(std::upper_bound(positions.begin(), positions.end(), y),
                     y);
  }
  // Differences of samples closer than this share of the spacing are noise.
  constexpr double kMinSeparation = 1e-3;
  const auto too_close = [&](double a, double b) {
    return b - a < kMinSeparation / count;
  };
  positions.erase(std::unique(positions.begin(), positions.end(), too_close),
                  positions.end());
  positions.back() = 1.0;
  return positions;
}

}  // namespace

int SearchInterval(Slice* slice, std::vector<Peak>* peaks) {
  LineSamples samples(slice, Point::Zero(1), Point::Ones(1),
                      FirstPositions(*slice));
  samples.Refine(LineSamples::kNearThreshold, slice->request().max_num_samples);
  const int last = samples.size() - 1;

  slice->term().ForEachChannel([&](Channel channel) {
    const auto at = [&](int i) {
      return Sample{samples.position(i), samples.value(i, channel)};
    };
    for (int i = samples.NextMaximum(0, channel); i <= last && slice->ok();
         i = samples.NextMaximum(i + 1, channel)) {
      const Sample before = at(std::max(i - 1, 0));
      const Sample after = at(std::min(i + 1, last));
      Sample top = at(i);
      // Unresolved samples have countless maxima, and none is worth polishing.
      if (slice->status() == SearchStatus::kComplete) {
        top = i == 0      ? PolishEnd(slice, channel, top, after)
              : i == last ? PolishEnd(slice, channel, top, before)
                          : PolishBracket(slice, channel, before, top, after);
      }
      peaks->push_back({slice->domain().ToIndex(Point::Constant(1, top.y)),
                        channel, top.value, (after.y - before.y) / 2});
    }
  });
  return samples.size();
}

}  // namespace ceres_sip::internal
