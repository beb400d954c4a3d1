#include "search/grid_search.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "search/ascent.h"
#include "search/line_samples.h"

namespace ceres_sip::internal {
namespace {

// Chords per axis, as g may vary along an axis in part of the set only, and
// their first samples: the fewest that show a departure from a cubic.
constexpr int kNumChords = 2;
constexpr int kNumThoroughChords = 6;
constexpr int kNumChordSamples = 7;

// Both ends and the middle.
constexpr int kMinAxisCount = 3;

// Only the thorough search may use all of the sample limit.
constexpr int kRegularLimitDivisor = 32;

// The chords ask for about seven samples a period. With under three, ascents
// no longer start near every peak.
constexpr double kMinThinning = 0.4;

// Ascents from random points find peaks that a coarse grid steps over.
// In k dimensions their number is k 2^k times this times the first samples.
constexpr double kRandomStartsPerSample = 4.0 / 16384;
// So do ascents from its highest nodes, where two peaks share one grid maximum.
constexpr int kHighStartsPerDimension = 16;

// The grid tells two peaks apart only if they are a few spacings apart. So
// ascents start around each peak that comes this near to the threshold, as a
// share of g's range, from this many spacings inwards by a ratio.
constexpr double kTwinDepth = 1e-2;
constexpr double kFarthestTwin = 4;
constexpr double kTwinRatio = 0.92;
constexpr int kNumTwinStarts = 48;

// A point this far out projects onto a corner or an edge.
constexpr double kFarOutside = 20;

// Ascents beyond the request's number of peaks: several may reach one peak.
constexpr int kStartsPerPeak = 2;
constexpr int kThoroughStartsPerPeak = 32;

// A grid maximum may lie this many of its steepest drops below its peak.
constexpr double kOvershoot = 2;

// Ascents that end closer than this share of the spacing found the same peak.
constexpr double kSamePeak = 1e-2;

struct Start {
  Summit summit;
  Channel channel;
  double hope = 0.0;  // How high its peak may be.
};

Point RandomPoint(const Domain& domain, Random* random) {
  Point u(domain.dimension());
  for (double& entry : u) entry = random->Symmetric();
  return domain.FromCube(u);
}

// The samples that resolve g across the set along an axis; 0 if few do.
double SamplesNeeded(Slice* slice, int axis, Random* random) {
  const Domain& domain = slice->domain();
  const SearchRequest& request = slice->request();
  const Point direction = Point::Unit(domain.dimension(), axis);
  double needed = 0.0;
  for (int i = request.is_thorough ? kNumThoroughChords : kNumChords; i > 0;
       --i) {
    const Point y = RandomPoint(domain, random);
    const double ahead = domain.Reach(y, direction);
    const double behind = domain.Reach(y, -direction);
    Positions positions = JitteredPositions(kNumChordSamples, random);
    LineSamples chord(slice, y + (ahead - behind) / 2 * direction,
                      (ahead + behind) / 2 * direction, &positions);
    chord.Refine(LineSamples::kEverywhere,
                 request.max_num_samples / kMinAxisCount);
    if (slice->status() != SearchStatus::kComplete) break;
    if (chord.size() > kNumChordSamples) {
      needed = std::max<double>(needed, chord.size());
    }
  }
  return needed;
}

// Gives each axis what it needs, spreads what is left of the least number of
// samples over all axes, and thins the grid if that passes the limit.
std::vector<int> AxisCounts(Slice* slice, Random* random) {
  const SearchRequest& request = slice->request();
  const int k = slice->domain().dimension();
  Vector counts(k);
  for (int j = 0; j < k; ++j) {
    counts[j] =
        std::max<double>(SamplesNeeded(slice, j, random), kMinAxisCount);
  }
  const double even = std::pow(request.min_num_samples, 1.0 / k);
  const double limit = request.max_num_samples /
                       (request.is_thorough ? 1.0 : kRegularLimitDivisor);
  for (double floor = even; floor > kMinAxisCount; floor = floor / 2) {
    if (counts.cwiseMax(floor).prod() > limit) continue;
    counts = counts.cwiseMax(floor);
    break;
  }
  const double finest = counts.maxCoeff();
  while (counts.prod() > limit && counts.maxCoeff() > kMinAxisCount) {
    counts = (counts * std::min(std::pow(limit / counts.prod(), 1.0 / k), 0.99))
                 .cwiseMax(kMinAxisCount);
  }
  if (request.is_thorough && counts.maxCoeff() < kMinThinning * finest) {
    slice->ReportUnresolved(Point::Zero(k));
  }
  return {counts.begin(), counts.end()};
}

// The value that `rank` others are above.
double Ranked(Vector values, Eigen::Index rank) {
  const auto place = values.end() - 1 - std::min(rank, values.size() - 1);
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

// Samples the grid and returns its local maxima along the axes. A thorough
// search also gets its highest nodes.
std::vector<Start> GridMaxima(Slice* slice, const std::vector<int>& counts,
                              Random* random) {
  const int k = static_cast<int>(counts.size());
  std::vector<Positions> positions;
  positions.reserve(k);
  std::vector<int> strides = {1};
  for (const int count : counts) {
    positions.push_back(JitteredPositions(count, random));
    strides.push_back(strides.back() * count);
  }
  const int size = strides.back();
  const auto point = [&](int node) {
    Point u(k);
    for (int j = 0; j < k; ++j, node /= counts[j - 1]) {
      u[j] = positions[j][node % counts[j]];
    }
    return slice->domain().FromCube(u);
  };

  // In batches, to keep the points' memory small.
  constexpr int kBatch = 1 << 14;
  Matrix values(slice->num_values(), size);
  Matrix points(k, std::min(size, kBatch));
  for (int first = 0; first < size; first += kBatch) {
    const int count = std::min(kBatch, size - first);
    for (int i = 0; i < count; ++i) points.col(i) = point(first + i);
    slice->Sample(points.data(), count, &values(0, first));
  }

  std::vector<Start> maxima;
  slice->term().ForEachChannel([&](const Channel& channel) {
    const auto at = [&](int node) {
      return channel.sign * values(channel.component, node);
    };
    const double high =
        slice->request().is_thorough && slice->ok()
            ? Ranked(channel.sign * values.row(channel.component),
                     kHighStartsPerDimension * k)
            : kInfinity;
    for (int node = 0; node < size; ++node) {
      const double value = at(node);
      double drop = 0.0;
      bool is_maximum = slice->ok();
      for (int j = 0; j < k && is_maximum; ++j) {
        const int i = node / strides[j] % counts[j];
        const double before = at(i > 0 ? node - strides[j] : node);
        const double after = at(i + 1 < counts[j] ? node + strides[j] : node);
        is_maximum = (i == 0 || value > before) && value >= after;
        drop += value - std::min(before, after);
      }
      if (!is_maximum && !(value > high)) continue;
      maxima.push_back({{point(node), value},
                        channel,
                        value > high ? kInfinity : value + kOvershoot * drop});
    }
  });
  return maxima;
}

// The highest maxima, and those others that could reach the threshold.
void SelectStarts(const SearchRequest& request, std::vector<Start>* starts) {
  std::stable_sort(starts->begin(), starts->end(),
                   [](const Start& a, const Start& b) {
                     return a.summit.value > b.summit.value;
                   });
  const std::size_t always = request.max_num_peaks;
  if (starts->size() <= always) return;
  starts->erase(std::remove_if(starts->begin() + always, starts->end(),
                               [&](const Start& start) {
                                 return start.hope < request.threshold;
                               }),
                starts->end());
  starts->resize(std::min(starts->size(),
                          always * (request.is_thorough ? kThoroughStartsPerPeak
                                                        : kStartsPerPeak)));
}

// Starts at y in each channel that is the highest of its component there.
void AddStart(Slice* slice, const Point& y, std::vector<Start>* starts) {
  Vector values(slice->num_values());
  slice->Sample(y.data(), 1, values.data());
  for (int i = 0; i < values.size(); ++i) {
    const double sign =
        slice->term().is_two_sided && values[i] < 0 ? -1.0 : 1.0;
    starts->push_back({{y, sign * values[i]}, {i, sign}, kInfinity});
  }
}

std::vector<Start> RandomStarts(Slice* slice, Random* random) {
  const Domain& domain = slice->domain();
  const int k = domain.dimension();
  const double count =
      kRandomStartsPerSample * slice->request().min_num_samples * (k << k);
  std::vector<Start> starts;
  for (int i = 0; i < count; ++i) {
    Point y = RandomPoint(domain, random);
    // The chart gives little room to a polytope's corners.
    if (i % 2 == 1) {
      const Point corner =
          domain.Project(kFarOutside * RandomPoint(domain, random));
      y += std::sqrt(std::abs(random->Symmetric())) * (corner - y);
    }
    AddStart(slice, y, &starts);
  }
  return starts;
}

std::vector<Start> TwinStarts(Slice* slice, std::vector<Peak> peaks,
                              Random* random) {
  const Domain& domain = slice->domain();
  const SearchRequest& request = slice->request();
  KeepHighest(request.max_num_peaks, &peaks);
  std::vector<Start> starts;
  for (const Peak& peak : peaks) {
    if (peak.value < request.threshold - kTwinDepth * slice->range()) break;
    const Point y = domain.ToChart(peak.t);
    double distance = kFarthestTwin * peak.width;
    for (int i = 0; i < kNumTwinStarts; ++i, distance *= kTwinRatio) {
      AddStart(slice,
               domain.Project(y + distance * RandomPoint(domain, random)),
               &starts);
    }
  }
  return starts;
}

// The distinct peaks that ascents have reached.
class Summits {
 public:
  Summits(Slice* slice, double width, std::vector<Peak>* peaks)
      : slice_(slice), width_(width), peaks_(*peaks) {}

  void ClimbFrom(const std::vector<Start>& starts) {
    for (const Start& start : starts) {
      if (!slice_->ok()) return;
      const Summit top = Ascend(slice_, start.channel, start.summit, width_);
      const Peak peak{slice_->domain().ToIndex(top.y), start.channel, top.value,
                      width_};
      std::size_t i = 0;
      while (i < places_.size() &&
             !(peaks_[i].channel == peak.channel &&
               (places_[i] - top.y).norm() < kSamePeak * width_)) {
        ++i;
      }
      if (i == places_.size()) {
        places_.push_back(top.y);
        peaks_.push_back(peak);
      } else if (peak.value > peaks_[i].value) {
        peaks_[i] = peak;
      }
    }
  }

 private:
  Slice* slice_;
  double width_;
  std::vector<Peak>& peaks_;
  std::vector<Point> places_;
};

}  // namespace

void SearchGrid(Slice* slice, std::vector<Peak>* peaks) {
  const SearchRequest& request = slice->request();
  Random random(request.seed);
  const std::vector<int> counts = AxisCounts(slice, &random);
  Summits summits(slice, 2.0 / *std::max_element(counts.begin(), counts.end()),
                  peaks);

  std::vector<Start> starts = GridMaxima(slice, counts, &random);
  SelectStarts(request, &starts);
  for (const Point& t : request.starts) {
    AddStart(slice, slice->domain().ToChart(t), &starts);
  }
  summits.ClimbFrom(starts);
  if (!request.is_thorough) return;
  summits.ClimbFrom(RandomStarts(slice, &random));
  if (slice->ok()) summits.ClimbFrom(TwinStarts(slice, *peaks, &random));
}

}  // namespace ceres_sip::internal
