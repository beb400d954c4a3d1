#include "search/line_samples.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>

#include "base/scans.h"
#include "search/doubts.h"

namespace ceres_sip::internal {
namespace {

// How far a position may stray, in spacings. Neighbours stay well apart.
constexpr double kJitter = 0.2;

// An unresolved g may exceed its samples by this many times the error. The
// thorough search also follows up the faint tail of a narrow peak.
constexpr double kSampleOvershoot = 10;
constexpr double kThoroughOvershoot = 1e4;

// Next to a violation, or to g's range, features this much smaller can wait.
constexpr double kMinorFeature = 1e-3;

// Each time that the samples have grown this much, g is suspected of being mere
// rounding, which no number of them resolves.
constexpr int kSuspectGrowth = 4;

// Past the whole stretches from i on in which the values, times the sign, rise
// at every step, or else at none.
CERES_SIP_VECTORIZED int SkipSlope(const double* values, int i, int count,
                                   double sign, bool rises) {
  constexpr int kLength = 16;  // A few packs outweigh the cost of summing one.
  for (; i + kLength <= count; i += kLength) {
    std::int64_t num_rises = 0;
#pragma GCC unroll 1
    for (int k = 0; k < kLength; ++k) {
      num_rises += sign * (values[i + k] - values[i + k - 1]) > 0.0 ? 1 : 0;
    }
    if (num_rises != (rises ? kLength : 0)) break;
  }
  return i;
}

CERES_SIP_VECTORIZED void SpreadJitter(int count, double* positions) {
  const double spacing = 2.0 / (count - 1);
  for (int i = 0; i < count; ++i) {
    positions[i] = -1.0 + spacing * (i + kJitter * positions[i]);
  }
}

}  // namespace

Positions JitteredPositions(int count, Random* random) {
  Positions positions(count);
  random->FillSymmetric(count, positions.data());
  SpreadJitter(count, positions.data());
  positions[0] = -1.0;
  positions.back() = 1.0;
  return positions;
}

LineSamples::LineSamples(Slice* slice, const Point& middle, const Point& half,
                         Positions* positions)
    : slice_(slice),
      middle_(middle),
      half_(half),
      num_values_(slice->num_values()),
      positions_(*positions) {
  Sample(positions_, &values_);
}

void LineSamples::Sample(const Positions& positions, Positions* values) {
  const int count = positions.size();
  const int dimension = static_cast<int>(middle_.size());
  values->resize(count * num_values_);
  if (dimension == 1 && middle_[0] == 0.0 && half_[0] == 1.0) {
    return slice_->Sample(positions.data(), count, values->data());
  }
  scratch_.resize(count * dimension);
  for (int j = 0; j < dimension; ++j) {
    for (int i = 0; i < count; ++i) {
      scratch_[i * dimension + j] = middle_[j] + positions[i] * half_[j];
    }
  }
  slice_->Sample(scratch_.data(), count, values->data());
}

void LineSamples::Refine(Scope scope, int max_size) {
  Intervals to_split;
  for (int first = 0; first < size() - 1 && slice_->ok(); first += kStretch) {
    Examine(scope, first, std::min(first + kStretch, size() - 1) - 1,
            &to_split);
  }
  const int first_size = size();
  for (int trusted_size = size(); !to_split.empty();) {
    if (size() + to_split.size() > max_size) {
      slice_->ReportUnresolved(middle_ + position(to_split[0]) * half_);
      return;
    }
    if (slice_->domain().is_logarithmic()) {
      if (size() / kSuspectGrowth >= first_size) DropNoisy(&to_split);
    } else if (size() / kSuspectGrowth >= trusted_size) {
      trusted_size = size();
      slice_->MeasureNoise(middle_ +
                           position(to_split[to_split.size() / 2]) * half_);
    }
    Split(&to_split);
    if (!slice_->ok()) return;
    const Intervals inserted = to_split;
    to_split.clear();
    // Look again at each run of intervals that a new sample bears on.
    for (int begin = 0, end = 1; begin < inserted.size(); begin = end++) {
      while (end < inserted.size() &&
             inserted[end] - inserted[end - 1] <= 2 * (kReach + 1)) {
        ++end;
      }
      Examine(scope, std::max(inserted[begin] - kReach - 1, 0),
              std::min(inserted[end - 1] + kReach, size() - 2), &to_split);
    }
  }
}

void LineSamples::Examine(Scope scope, int first, int last,
                          Intervals* to_split) {
  const int begin = std::clamp(first - kReach, 0, size() - 5);
  const int count = std::clamp(last + kReach + 2, begin + 5, size()) - begin;
  const double* s = &positions_[begin];
  scratch_.resize(4 * count);
  double* const doubts = scratch_.data();
  double* const gathered = doubts + 3 * count;

  const SearchRequest& request = slice_->request();
  const bool is_thorough = request.is_thorough && scope == kNearThreshold;
  Screen screen{};
  screen.threshold = scope == kNearThreshold ? request.threshold : -kInfinity;
  const double major = scope == kNearThreshold
                           ? slice_->highest() - screen.threshold
                           : slice_->range();
  screen.negligible = std::max(slice_->Negligible(), kMinorFeature * major);
  screen.overshoot = is_thorough ? kThoroughOvershoot : kSampleOvershoot;
  screen.crossing = is_thorough ? screen.threshold : kInfinity;
  screen.is_two_sided = slice_->term().is_two_sided;
  screen.min_width = kMinInterval * slice_->domain().resolution();
  const int num_before = to_split->size();

  for (int component = 0; component < num_values_; ++component) {
    const double* g = num_values_ == 1 ? &values_[begin] : gathered;
    for (int i = 0; num_values_ > 1 && i < count; ++i) {
      gathered[i] = value(begin + i, {component, 1.0});
    }
    if (!FindDoubts(s, g, count, screen, doubts)) continue;
    for (int i = first; i <= last; ++i) {
      if (doubts[i - begin] != 0.0) to_split->push_back(i);
    }
  }
  if (num_values_ > 1) {
    int* const added = to_split->begin() + num_before;
    std::sort(added, to_split->end());
    to_split->resize(std::unique(added, to_split->end()) - to_split->begin());
  }
}

int LineSamples::NextMaximum(int i, const Channel& channel) const {
  const int count = size();
  const auto search = [&](auto is_above) {
    const double* values = &values_[channel.component];
    const std::ptrdiff_t stride = num_values_;
    const auto rises_to = [&](int k) {
      return is_above(values[k * stride], values[(k - 1) * stride]);
    };
    const auto follow = [&](int k, bool rises) {
      if (stride == 1) k = SkipSlope(values, k, count, channel.sign, rises);
      while (k < count && rises_to(k) == rises) ++k;
      return k;
    };
    if (i > 0) i = follow(i, false);
    return i < count ? follow(i + 1, true) - 1 : count;
  };
  return channel.sign > 0 ? search(std::greater<>()) : search(std::less<>());
}

// Over many magnitudes of t the rounding error of g has no one size.
void LineSamples::DropNoisy(Intervals* intervals) {
  const auto is_noisy = [&](int i) {
    const double noise = slice_->LocalNoise(middle_ + position(i) * half_);
    for (int k = i * num_values_; k < (i + 1) * num_values_; ++k) {
      if (std::abs(values_[k + num_values_] - values_[k]) > noise) return false;
    }
    return true;
  };
  intervals->resize(
      std::remove_if(intervals->begin(), intervals->end(), is_noisy) -
      intervals->begin());
}

// Halves the intervals, and replaces their numbers by the new samples'.
void LineSamples::Split(Intervals* intervals) {
  Positions middles;
  for (const int i : *intervals) {
    middles.push_back((positions_[i] + positions_[i + 1]) / 2);
  }
  Positions new_values;
  Sample(middles, &new_values);

  int end = size();
  positions_.resize(positions_.size() + middles.size());
  values_.resize(values_.size() + new_values.size());
  const int n = num_values_;
  for (int k = middles.size() - 1; k >= 0; --k) {
    const int begin = (*intervals)[k] + 1;
    const auto open_gap = [&](Positions* data, int stride) {
      std::copy_backward(data->begin() + begin * stride,
                         data->begin() + end * stride,
                         data->begin() + (end + k + 1) * stride);
    };
    open_gap(&positions_, 1);
    open_gap(&values_, n);
    positions_[begin + k] = middles[k];
    std::copy_n(&new_values[k * n], n, &values_[(begin + k) * n]);
    (*intervals)[k] = begin + k;
    end = begin;
  }
}

}  // namespace ceres_sip::internal
