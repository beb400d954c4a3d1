#include "search/line_samples.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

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

// Intervals examined at a time. Their differences stay in the cache, and a
// stretch without a doubt is passed over as a whole.
constexpr int kStretch = 128;

// Room for the first refinements, which then need not move the samples.
constexpr int kSpareSamples = 32;
int WithRoom(int count) { return count + kSpareSamples; }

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

// Writes the second divided differences of `count` samples, and the error on
// each interval.
CERES_SIP_KERNEL void EstimateErrors(const double* s, const double* g,
                                     int count, double* __restrict second,
                                     double* __restrict fourth,
                                     double* __restrict errors) {
  for (int i = 0; i < count - 2; ++i) second[i] = DivideTwice(s + i, g + i, 1);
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
}

}  // namespace

std::vector<double> JitteredPositions(int count, Random* random) {
  std::vector<double> positions;
  positions.reserve(WithRoom(count));
  positions.resize(count);
  const double spacing = 2.0 / (count - 1);
  random->FillSymmetric(count, positions.data());
  for (int i = 0; i < count; ++i) {
    positions[i] = -1.0 + spacing * (i + kJitter * positions[i]);
  }
  positions.front() = -1.0;
  positions.back() = 1.0;
  return positions;
}

LineSamples::LineSamples(Slice* slice, const Point& middle, const Point& half,
                         std::vector<double> positions)
    : slice_(slice),
      middle_(middle),
      half_(half),
      num_values_(slice->num_values()),
      positions_(std::move(positions)) {
  values_.reserve(WithRoom(size()) * num_values_);
  Sample(positions_, &values_);
}

void LineSamples::Sample(const std::vector<double>& positions,
                         std::vector<double>* values) {
  const int count = static_cast<int>(positions.size());
  const int dimension = static_cast<int>(middle_.size());
  values->resize(count * num_values_);
  if (dimension == 1 && middle_[0] == 0.0 && half_[0] == 1.0) {
    return slice_->Sample(positions.data(), count, values->data());
  }
  if (scratch_.size() < count * dimension) scratch_.resize(count * dimension);
  for (int j = 0; j < dimension; ++j) {
    for (int i = 0; i < count; ++i) {
      scratch_[i * dimension + j] = middle_[j] + positions[i] * half_[j];
    }
  }
  slice_->Sample(scratch_.data(), count, values->data());
}

void LineSamples::Refine(Scope scope, int max_size) {
  std::vector<int> to_split;
  std::vector<int> inserted;
  for (int first = 0; first < size() - 1 && slice_->ok(); first += kStretch) {
    Examine(scope, first, std::min(first + kStretch, size() - 1) - 1,
            &to_split);
  }
  while (!to_split.empty()) {
    if (size() + static_cast<int>(to_split.size()) > max_size) {
      slice_->ReportUnresolved(middle_ + position(to_split[0]) * half_);
      return;
    }
    Split(&to_split);
    if (!slice_->ok()) return;
    inserted.swap(to_split);
    to_split.clear();
    // Look again at each run of intervals that a new sample bears on.
    for (std::size_t begin = 0, end = 1; begin < inserted.size();
         begin = end++) {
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
                          std::vector<int>* to_split) {
  const int begin = std::clamp(first - kReach, 0, size() - 5);
  const int count = std::clamp(last + kReach + 2, begin + 5, size()) - begin;
  const double* s = &positions_[begin];
  if (scratch_.size() < 4 * count) scratch_.resize(4 * WithRoom(count));
  double* second = scratch_.data();
  double* fourth = second + count;
  double* errors = fourth + count;
  double* gathered = errors + count;

  const SearchRequest& request = slice_->request();
  const bool is_thorough = request.is_thorough && scope == kNearThreshold;
  const bool is_two_sided = slice_->term().is_two_sided;
  const double threshold =
      scope == kNearThreshold ? request.threshold : -kInfinity;
  const double major =
      scope == kNearThreshold ? slice_->highest() - threshold : slice_->range();
  const double negligible =
      std::max(slice_->Negligible(), kMinorFeature * major);
  const double overshoot = is_thorough ? kThoroughOvershoot : kOvershoot;
  const double min_interval = kMinInterval * slice_->domain().resolution();
  const std::size_t num_before = to_split->size();

  for (int component = 0; component < num_values_; ++component) {
    const double* g = num_values_ == 1 ? &values_[begin] : gathered;
    for (int i = 0; num_values_ > 1 && i < count; ++i) {
      gathered[i] = value(begin + i, {component, 1.0});
    }
    EstimateErrors(s, g, count, second, fourth, errors);
    if (Eigen::Map<const Vector>(errors, count - 1).maxCoeff() <= negligible)
      continue;
    for (int i = first - begin; i <= last - begin; ++i) {
      const double error = errors[i];
      if (error <= negligible ||
          (!is_thorough &&
           error <= kResolvedError * std::abs(g[i + 1] - g[i]))) {
        continue;
      }
      const double width = s[i + 1] - s[i];
      const double top =
          (is_two_sided ? std::max(std::abs(g[i]), std::abs(g[i + 1]))
                        : std::max(g[i], g[i + 1])) +
          std::abs(second[std::min(i, count - 3)]) * width * width / 4;
      if (top + overshoot * error <= threshold || width < min_interval)
        continue;
      const bool may_cross =
          is_thorough && top + kResolvedOvershoot * error > threshold;
      double low = g[i];
      double high = g[i];
      for (int k = std::clamp(i - kReach, 0, count - 5);
           k < std::clamp(i - 1, 0, count - 5) + 5; ++k) {
        low = std::min(low, g[k]);
        high = std::max(high, g[k]);
      }
      if (error > kRounding * std::max(-low, high) &&
          (may_cross || error > kResolvedError * (high - low))) {
        if (to_split->empty()) to_split->reserve(kSpareSamples);
        to_split->push_back(begin + i);
      }
    }
  }
  if (num_values_ > 1) {
    const auto added = to_split->begin() + num_before;
    std::sort(added, to_split->end());
    to_split->erase(std::unique(added, to_split->end()), to_split->end());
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
    while (i > 0 && i < count && !rises_to(i)) ++i;
    while (i + 1 < count && rises_to(i + 1)) ++i;
    return std::min(i, count);
  };
  return channel.sign > 0 ? search(std::greater<>()) : search(std::less<>());
}

// Halves the intervals, and replaces their numbers by the new samples'.
void LineSamples::Split(std::vector<int>* intervals) {
  std::vector<double> middles;
  middles.reserve(intervals->size());
  for (const int i : *intervals) {
    middles.push_back((positions_[i] + positions_[i + 1]) / 2);
  }
  std::vector<double> new_values;
  Sample(middles, &new_values);

  int end = size();
  positions_.resize(positions_.size() + middles.size());
  values_.resize(values_.size() + new_values.size());
  const int n = num_values_;
  for (int k = static_cast<int>(middles.size()) - 1; k >= 0; --k) {
    const int begin = (*intervals)[k] + 1;
    const auto open_gap = [&](std::vector<double>* data, int stride) {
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
