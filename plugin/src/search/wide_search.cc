#include "search/wide_search.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>

#include "search/doubts.h"
#include "search/polish.h"

namespace ceres_sip::internal {
namespace {

// A half-line gets this many times the samples of an interval, and at least
// these: two for each factor of e, or 30 in a thorough search.
constexpr int kDensity = 4;
constexpr int kMinSamples[] = {129, 1025};
// Samples come this near to a finite end, as a share of its magnitude.
constexpr double kNearestToEnd = 1e-11;
// g may grow without limit away from its peaks, so its range is taken within
// this many factors of e from them, up to the magnitude that follows.
constexpr double kRangeWindow = 2;
constexpr double kFarOut = 1e15;
// A peak that is too far out for a cut retreats in this many steps, each twice
// as long as the last.
constexpr int kRetreats = 12;

// A violation that grows this much on its way out gets places at these
// multiples of the t at which it begins.
constexpr double kSteepGrowth = 1e3;
constexpr double kFlankMultiples[] = {2, 10, 1e2, 1e4, 1e8};

Positions WidePositions(const Slice& slice) {
  const SearchRequest& request = slice.request();
  const Domain& domain = slice.domain();
  const LogScale& scale = *domain.log_scale();
  const int even = std::min(request.min_num_samples,
                            kMinSamples[request.is_thorough ? 1 : 0]);
  const int count = static_cast<int>(
      scale.length() *
      std::max(kDensity * even, kMinSamples[request.is_thorough ? 1 : 0]));
  Random random(request.seed);
  std::vector<double> all;
  for (const double u : JitteredPositions(
           std::max(std::min(count, request.max_num_samples / 4), kReach + 3),
           &random))
    all.push_back(domain.ToChart(Point::Constant(1, scale.ToIndex(u)))[0]);
  if (domain.is_bounded()) {
    for (const double u : JitteredPositions(even, &random))
      all.push_back(domain.FromCube(Point::Constant(1, u))[0]);
  }
  // A model may count its t from an end that is far from 0.
  for (const double end : {domain.shape().lower[0], domain.shape().upper[0]}) {
    const double length = scale.origin() - end;
    if (!std::isfinite(length) || length == 0.0) continue;
    for (const double u :
         JitteredPositions(std::max(even / 2, kReach + 3), &random)) {
      const double t = end + length * std::pow(kNearestToEnd, (1.0 + u) / 2);
      all.push_back(domain.ToChart(Point::Constant(1, t))[0]);
    }
  }
  for (const Point& t : request.starts) all.push_back(domain.ToChart(t)[0]);
  std::sort(all.begin(), all.end());

  // Differences across a gap far shorter than the next are noise.
  Positions positions;
  positions.push_back(-1.0);
  for (int i = 1; i + 1 < SizeOf(all); ++i) {
    const double gap = all[i] - positions.back();
    if (gap > std::max(kMinSeparation * (all[i + 1] - all[i]),
                       kMinInterval * domain.resolution()) &&
        all[i] < 1.0 - kMinInterval * domain.resolution())
      positions.push_back(all[i]);
  }
  positions.push_back(1.0);
  return positions;
}

double Magnitude(const Domain& domain, double y) {
  return std::abs(domain.ToIndex(Point::Constant(1, y))[0] -
                  domain.log_scale()->origin());
}

// Towards 0 and infinity g is level over hundreds of decades, and rounding
// makes countless maxima there. Those that no valley parts are one, which lies
// at the most ordinary magnitude among the highest.
std::vector<int> DistinctMaxima(const Slice& slice, const LineSamples& samples,
                                const Channel& channel) {
  const auto oddity = [&](int i) {
    return std::abs(std::log(Magnitude(slice.domain(), samples.position(i))));
  };
  std::vector<int> maxima;
  for (int i = samples.NextMaximum(0, channel), last = 0; i < samples.size();
       last = i, i = samples.NextMaximum(i + 1, channel)) {
    const double value = samples.value(i, channel);
    if (maxima.empty()) {
      maxima.push_back(i);
      continue;
    }
    const double best = samples.value(maxima.back(), channel);
    const double rounding =
        kRounding * std::min(std::abs(value), std::abs(best));
    double valley = std::min(best, value);
    for (int k = last; k < i; ++k)
      valley = std::min(valley, samples.value(k, channel));
    if (valley <
        std::min(best, value) - std::max(slice.Negligible(), rounding)) {
      maxima.push_back(i);
    } else if (std::abs(value - best) <= rounding
                   ? oddity(i) < oddity(maxima.back())
                   : value > best) {
      maxima.back() = i;
    }
  }
  for (int& i : maxima) {
    const double top = samples.value(i, channel);
    for (const int way : {-1, 1}) {
      while (i + way >= 0 && i + way < samples.size() &&
             samples.value(i + way, channel) == top &&
             oddity(i + way) < oddity(i))
        i += way;
    }
  }
  return maxima;
}

double RangeAround(const Domain& domain, const LineSamples& samples, int i,
                   const Channel& channel) {
  const double y = samples.position(i);
  double range = 0.0;
  const double window =
      kRangeWindow *
      domain.log_scale()->Unit(domain.ToIndex(Point::Constant(1, y))[0]);
  for (const int way : {-1, 1}) {
    for (int k = i; k >= 0 && k < samples.size(); k += way) {
      const double size = std::abs(samples.value(k, channel));
      if (size < kHugeValue) range = std::max(range, size);
      if (std::abs(samples.position(k) - y) > window) break;
    }
  }
  return range;
}

// A cut far out knows only g's fastest growing term, and the next peak would be
// nearly as far. So a violation that keeps growing is cut on its inner flank
// instead. The peak moves to the last of those places, and keeps its value.
// Returns the first excess if so.
std::optional<double> AddFlank(Slice* slice, const LineSamples& samples, int i,
                               std::vector<Peak>* peaks) {
  const Domain& domain = slice->domain();
  const LogScale& scale = *domain.log_scale();
  const int top = SizeOf(*peaks) - 1;
  const Peak peak = peaks->back();
  const double threshold = slice->request().threshold;
  const double side = std::copysign(1.0, peak.t[0] - scale.origin());
  const auto offset = [&](int k) {
    return side * (scale.ToIndex(samples.position(k)) - scale.origin());
  };
  const int inwards = side > 0.0 ? -1 : 1;
  // A tail that is violated within the tolerance is no part of the flank.
  const double floor = threshold + slice->request().tolerance;
  int k = i;
  while (samples.value(k, peak.channel) > floor && offset(k) > 0.0 &&
         k + inwards >= 0 && k + inwards < samples.size())
    k += inwards;
  const double foot = samples.value(k, peak.channel) > floor || offset(k) <= 0.0
                          ? 1.0
                          : offset(k);
  double first = 0.0;
  for (const double multiple : kFlankMultiples) {
    if (multiple * foot >= offset(i)) break;
    const Point t = Point::Constant(1, scale.origin() + side * multiple * foot);
    const double excess =
        slice->Value(domain.ToChart(t).data(), peak.channel) - threshold;
    if (!(excess > 0.0)) continue;
    if (first == 0.0) first = excess;
    if (peak.value - threshold < kSteepGrowth * first) return std::nullopt;
    if (!slice->SuitsCut(t)) break;
    peaks->push_back({t, peak.channel, threshold + excess, scale.Unit(t[0])});
  }
  if (SizeOf(*peaks) == top + 1) return std::nullopt;
  if (peak.value >= kSteepGrowth * peaks->back().value) {
    (*peaks)[top].t = peaks->back().t;
    peaks->pop_back();
  }
  return first;
}

// Moves a peak towards ordinary magnitudes until it suits. It keeps its value.
// False, and not moved, if there is no such place.
bool RetreatUntil(const LogScale& scale, const std::function<bool()>& suits,
                  Peak* peak) {
  if (suits()) return true;
  const double t = peak->t[0];
  const double from = scale.ToChart(t);
  for (const double magnitude : {1.0, 0.0}) {
    const double to = scale.ToChart(
        scale.origin() + std::copysign(magnitude, t - scale.origin()));
    for (int k = kRetreats; k >= 0; --k) {
      peak->t[0] = scale.ToIndex(from + std::ldexp(to - from, -k));
      if (suits()) return true;
    }
  }
  peak->t[0] = t;
  return false;
}

// Moves a peak to where a cut can be made. False if there is no such place.
bool Retreat(Slice* slice, Peak* peak) {
  const LogScale& scale = *slice->domain().log_scale();
  const bool is_ordinary =
      std::abs(peak->t[0] - scale.origin()) < kFarOut &&
      std::abs(peak->value) < kFarOut &&
      peak->width > kMinSeparation * kMinSeparation * scale.Unit(peak->t[0]);
  if (!is_ordinary &&
      !RetreatUntil(
          scale, [&] { return slice->SuitsCut(peak->t); }, peak))
    return false;
  RetreatUntil(
      scale,
      [&] {
        return slice->SuitsCut(peak->t) && !slice->IsLostInRounding(*peak);
      },
      peak);
  return true;
}

}  // namespace

void SearchWideInterval(Slice* slice, std::vector<Peak>* peaks) {
  const Domain& domain = slice->domain();
  Positions positions = WidePositions(*slice);
  LineSamples samples(slice, Point::Zero(1), Point::Ones(1), &positions);
  samples.Refine(LineSamples::kNearThreshold, slice->request().max_num_samples);
  if (!slice->ok()) return;
  double range = 0.0;
  slice->term().ForEachChannel([&](const Channel& channel) {
    for (const int i : DistinctMaxima(*slice, samples, channel)) {
      peaks->push_back(PolishedPeak(slice, samples, i, channel));
      const std::optional<double> excess =
          domain.is_logarithmic() ? AddFlank(slice, samples, i, peaks)
                                  : std::nullopt;
      if (Magnitude(domain, samples.position(i)) < kFarOut)
        range = std::max(
            range, excess ? *excess : RangeAround(domain, samples, i, channel));
    }
  });
  KeepHighest(slice->request().max_num_peaks, peaks);
  if (!slice->ok()) return;
  const Peak highest = peaks->front();
  if (domain.is_logarithmic()) slice->SetRange(range);
  if (!Retreat(slice, &peaks->front()))
    slice->ReportUndefined(domain.ToChart(highest.t));
  std::vector<Peak> kept = {peaks->front()};
  for (int i = 1; i < SizeOf(*peaks); ++i) {
    Peak& peak = (*peaks)[i];
    if (peak.value > -kHugeValue && Retreat(slice, &peak)) kept.push_back(peak);
  }
  *peaks = std::move(kept);
}

}  // namespace ceres_sip::internal
