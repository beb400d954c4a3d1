#include "search/line_samples.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>

#include "numerics/kernels.h"

namespace ceres_sip::internal {
namespace {

// How far a position may stray, in spacings. Neighbours stay well apart.
constexpr double kJitter = 0.2;

// g is resolved where the cubic's error is below this share of g's local
// variation. A sinusoid then has about seven samples a period.
constexpr double kResolvedError = 0.01;

// An unresolved g may exceed its samples by this many times the error. The
// thorough search also follows up the faint tail of a narrow peak.
constexpr double kOvershoot = 10;
constexpr double kThoroughOvershoot = 1e4;

// A resolved g exceeds the cubic by at most this many times the error.
constexpr double kResolvedOvershoot = 2;

// Next to a violation, or to g's range, features this much smaller can wait.
constexpr double kMinorFeature = 1e-3;

// An interval narrower than this many roundings of t is not split.
constexpr double kMinInterval = 8;

// The error on an interval uses this many samples beyond each of its ends.
constexpr int kReach = 2;

// From three divided differences d of one order, g[s_0, ..., s_k+1] of two
// orders more, with one division for
//
//   ((d2 - d1) / (s_k+1 - s_1) - (d1 - d0) / (s_k - s_0)) / (s_k+1 - s_0).
inline double DivideTwice(const double* s, const double* d, int k) {
  const double left = s[k] - s[0];
  const double right = s[k + 1] - s[1];
  return ((d[2] - d[1]) * left - (d[1] - d[0]) * right) /
         (left * right * (s[k + 1] - s[0]));
}

// At the middle m of an interval, the cubic through samples s0..s3 errs by
//
//   g[s0, ..., s4] (m - s0) (m - s1) (m - s2) (m - s3),
//
// with the divided difference taken on either side, as one can vanish by luck.
inline double ErrorAt(double m, const double* s, double left, double right) {
  return (left > right ? left : right) *
         std::abs((m - s[0]) * (m - s[1]) * (m - s[2]) * (m - s[3]));
}

// Writes the second divided difference and the error on each interval between
// `count` samples. False if all errors are negligible.
CERES_SIP_KERNEL bool EstimateErrors(const double* s, const double* g,
                                     int count, double negligible,
                                     double* __restrict second,
                                     double* __restrict fourth,
                                     double* __restrict errors) {
  for (int i = 0; i < count - 2; ++i) second[i] = DivideTwice(s + i, g + i, 1);
  second[count - 2] = second[count - 3];
  for (int i = 0; i < count - 4; ++i)
    fourth[i] = std::abs(DivideTwice(s + i, second + i, 3));
  for (int i = kReach; i < count - 4; ++i) {
    errors[i] = ErrorAt((s[i] + s[i + 1]) / 2, s + i - 1, fourth[i - kReach],
                        fourth[i - 1]);
  }
  for (const int i : {0, 1, count - 4, count - 3, count - 2}) {
    errors[i] =
        ErrorAt((s[i] + s[i + 1]) / 2, s + std::clamp(i - 1, 0, count - 4),
                fourth[std::clamp(i - kReach, 0, count - 5)],
                fourth[std::clamp(i - 1, 0, count - 5)]);
  }
  return FindExtremes(errors, count - 1).highest > negligible;
}

// What an interval must reach to be of interest.
struct Screen {
  double negligible;  // Its error.
  double threshold;   // Its top, plus this many times the error:
  double overshoot;
  double crossing;  // What a resolved g must stay below.
  bool is_two_sided;
};

// An interval's doubt is a double, so that it shares a pack with the rest.
constexpr double kNone = 0;
constexpr double kMayBeUnresolved = 1;
constexpr double kMayCross = 2;

// Writes the doubt of `count` intervals, and returns whether there is any. Few
// have one, so this has no branches.
CERES_SIP_EXACT_KERNEL bool FindDoubts(const double* s, const double* g,
                                       const double* second,
                                       const double* errors, int count,
                                       Screen screen,
                                       double* __restrict doubts) {
  const double mirror = screen.is_two_sided ? -1.0 : 1.0;
  std::int64_t num_doubts = 0;
  for (int i = 0; i < count; ++i) {
    const double error = errors[i];
    const double width = s[i + 1] - s[i];
    const double left = g[i];
    const double right = g[i + 1];
    const double top = std::max(std::max(left, mirror * left),
                                std::max(right, mirror * right)) +
                       std::abs(second[i]) * width * width / 4;
    double doubt = error > kResolvedError * std::abs(right - left)
                       ? kMayBeUnresolved
                       : kNone;
    doubt =
        top + kResolvedOvershoot * error > screen.crossing ? kMayCross : doubt;
    doubt = top + screen.overshoot * error > screen.threshold ? doubt : kNone;
    doubts[i] = doubt = error > screen.negligible ? doubt : kNone;
    num_doubts += doubt != kNone ? 1 : 0;
  }
  return num_doubts > 0;
}

// Past the whole stretches from i on in which the values, times the sign, rise
// at every step, or else at none.
CERES_SIP_EXACT_KERNEL int SkipSlope(const double* values, int i, int count,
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

CERES_SIP_EXACT_KERNEL void SpreadJitter(int count, double* positions) {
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
  while (!to_split.empty()) {
    if (size() + to_split.size() > max_size) {
      slice_->ReportUnresolved(middle_ + position(to_split[0]) * half_);
      return;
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
  double* second = scratch_.data();
  double* fourth = second + count;
  double* errors = fourth + count;
  double* gathered = errors + count;

  const SearchRequest& request = slice_->request();
  const bool is_thorough = request.is_thorough && scope == kNearThreshold;
  Screen screen{};
  screen.threshold = scope == kNearThreshold ? request.threshold : -kInfinity;
  const double major = scope == kNearThreshold
                           ? slice_->highest() - screen.threshold
                           : slice_->range();
  screen.negligible = std::max(slice_->Negligible(), kMinorFeature * major);
  screen.overshoot = is_thorough ? kThoroughOvershoot : kOvershoot;
  screen.crossing = is_thorough ? screen.threshold : kInfinity;
  screen.is_two_sided = slice_->term().is_two_sided;
  const double min_interval = kMinInterval * slice_->domain().resolution();
  const int num_before = to_split->size();

  for (int component = 0; component < num_values_; ++component) {
    const double* g = num_values_ == 1 ? &values_[begin] : gathered;
    for (int i = 0; num_values_ > 1 && i < count; ++i) {
      gathered[i] = value(begin + i, {component, 1.0});
    }
    double* const doubts = fourth;
    if (!EstimateErrors(s, g, count, screen.negligible, second, fourth,
                        errors) ||
        !FindDoubts(s, g, second, errors, count - 1, screen, doubts)) {
      continue;
    }
    for (int i = first - begin; i <= last - begin; ++i) {
      if (doubts[i] == kNone || s[i + 1] - s[i] < min_interval) continue;
      const auto [low, high] =
          std::minmax_element(g + std::clamp(i - kReach, 0, count - 5),
                              g + std::clamp(i - 1, 0, count - 5) + 5);
      if (errors[i] > kRounding * std::max(-*low, *high) &&
          (doubts[i] == kMayCross ||
           errors[i] > kResolvedError * (*high - *low))) {
        to_split->push_back(begin + i);
      }
    }
  }
  if (num_values_ > 1) {
    int* const added = to_split->begin() + num_before;
    std::sort(added, to_split->end());
    to_split->resize(std::unique(added, to_split->end()) - to_split->begin());
  }
}

int LineSamples::NextMaximum(int i, Channel channel) const {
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
