#ifndef CERES_SIP_SEARCH_LINE_SAMPLES_H_
#define CERES_SIP_SEARCH_LINE_SAMPLES_H_

#include "base/random.h"
#include "search/slice.h"

namespace ceres_sip::internal {

// The samples of a thorough search, and its first refinements, need no heap.
inline constexpr int kUsualSamples = 1100;
using Positions = SmallVector<double, kUsualSamples>;

// Differences of samples closer than this share of the spacing are noise.
inline constexpr double kMinSeparation = 1e-3;
// An interval narrower than this many roundings of t is not split.
inline constexpr double kMinInterval = 8;

// count >= 2 ascending positions from -1 to 1. The inner ones are jittered, so
// that no oscillation can pass for a smooth function by aliasing.
Positions JitteredPositions(int count, Random* random);

// Samples of g along the segment middle + s * half, -1 <= s <= 1, which are
// refined where a cubic through the neighbours fails to predict g.
class LineSamples {
 public:
  enum Scope {
    kNearThreshold,  // Resolve g where it could reach the threshold.
    kEverywhere,     // Resolve all that is visible on the scale of g's range.
  };

  // Takes five or more ascending positions s, and refines them in place.
  LineSamples(Slice* slice, const Point& middle, const Point& half,
              Positions* positions);

  // Reports to the slice if more than max_size samples would be needed.
  void Refine(Scope scope, int max_size);

  int size() const { return positions_.size(); }
  double position(int i) const { return positions_[i]; }
  double value(int i, const Channel& channel) const {
    return channel.sign * values_[i * num_values_ + channel.component];
  }

  // The first local maximum of a channel from sample i on, or size().
  int NextMaximum(int i, const Channel& channel) const;

 private:
  // Intervals examined at a time. Their differences stay in the cache.
  static constexpr int kStretch = 256;
  using Intervals = SmallVector<int, kStretch>;

  void Sample(const Positions& positions, Positions* values);
  void Examine(Scope scope, int first, int last, Intervals* to_split);
  void DropNoisy(Intervals* intervals);
  void Split(Intervals* intervals);

  Slice* slice_;
  Point middle_;
  Point half_;
  int num_values_;
  Positions& positions_;
  Positions values_;
  Positions scratch_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SEARCH_LINE_SAMPLES_H_
