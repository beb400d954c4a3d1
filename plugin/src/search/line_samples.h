#ifndef CERES_SIP_SEARCH_LINE_SAMPLES_H_
#define CERES_SIP_SEARCH_LINE_SAMPLES_H_

#include <vector>

#include "numerics/random.h"
#include "search/slice.h"

namespace ceres_sip::internal {

// count >= 2 ascending positions from -1 to 1. The inner ones are jittered, so
// that no oscillation can pass for a smooth function by aliasing.
std::vector<double> JitteredPositions(int count, Random* random);

// Samples of g along the segment middle + s * half, -1 <= s <= 1, which are
// refined where a cubic through the neighbours fails to predict g.
class LineSamples {
 public:
  enum Scope {
    kNearThreshold,  // Resolve g where it could reach the threshold.
    kEverywhere,     // Resolve all that is visible on the scale of g's range.
  };

  // Takes five or more ascending positions s.
  LineSamples(Slice* slice, const Point& middle, const Point& half,
              std::vector<double> positions);

  // Reports to the slice if more than max_size samples would be needed.
  void Refine(Scope scope, int max_size);

  int size() const { return static_cast<int>(positions_.size()); }
  double position(int i) const { return positions_[i]; }
  double value(int i, Channel channel) const {
    return channel.sign * values_[i * num_values_ + channel.component];
  }

  // The first local maximum of a channel from sample i on, or size().
  int NextMaximum(int i, Channel channel) const;

 private:
  void Sample(const std::vector<double>& positions,
              std::vector<double>* values);
  void Examine(Scope scope, int first, int last, std::vector<int>* to_split);
  void Split(std::vector<int>* intervals);

  Slice* slice_;
  Point middle_;
  Point half_;
  int num_values_;
  std::vector<double> positions_;
  std::vector<double> values_;
  Vector scratch_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SEARCH_LINE_SAMPLES_H_
