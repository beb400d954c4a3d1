#include "proof/peak_list.h"

#include <algorithm>
#include <cstddef>
#include <limits>

#include "linalg/dense.h"
#include "problem/matrix_outputs.h"

namespace ceres_sip::internal::proof {
namespace {

// A top is found to this share of its excess over the target, so that a cut
// there removes nearly all of the violation.
constexpr double kExcessShare = 1e-3;
// A ridge passes for any number of peaks. A long filter has about this many.
constexpr std::size_t kMaxPeaks = 256;
// Where a valley is sought between two samples. They are uneven, so that a
// periodic function is not met at its other peaks.
constexpr double kValleyFractions[] = {0.53, 0.19, 0.83};

bool IsHigher(const Sample& a, const Sample& b) { return a.value > b.value; }

}  // namespace

PeakList::PeakList(const Claim& claim, const Region& region)
    : claim_(claim),
      region_(region),
      values_(claim.function->num_values()),
      ceiling_(claim.target) {}

Sample PeakList::Evaluate(const Point& t, int component, double sign) {
  Sample sample{region_.Project(t), component, sign,
                std::numeric_limits<double>::quiet_NaN()};
  std::fill(values_.begin(), values_.end(), sample.value);
  if (claim_.function->Evaluate(sample.t.data(), claim_.parameters,
                                values_.data(), nullptr, nullptr)) {
    sample.value =
        claim_.order > 0
            ? LargestEigenvalue(SymmetricPart(values_.data(), claim_.order))
            : sign * values_[component];
  }
  return sample;
}

double PeakList::Ceiling(double value) const {
  return value + kExcessShare * (value - claim_.target);
}

double PeakList::Add(const Sample& sample) {
  Sample* peak = FindPeak(sample, &peaks_);
  if (peak == nullptr && peaks_.size() < kMaxPeaks) {
    peak = &peaks_.emplace_back(sample);
  } else if (peak == nullptr) {
    peak = &*std::max_element(peaks_.begin(), peaks_.end(), IsHigher);
  }
  if (IsHigher(sample, *peak)) *peak = sample;
  ceiling_ = std::max(ceiling_, Ceiling(peak->value));
  return Ceiling(peak->value);
}

// Only the nearest peak is tried.
Sample* PeakList::FindPeak(const Sample& sample, std::vector<Sample>* peaks) {
  Sample* nearest = nullptr;
  double least = kInfinity;
  for (Sample& peak : *peaks) {
    if (peak.component != sample.component || peak.sign != sample.sign) {
      continue;
    }
    double distance = 0.0;
    for (int i = 0; i < region_.dimension(); ++i) {
      if (peak.t[i] == sample.t[i]) continue;
      distance += std::abs(peak.t[i] - sample.t[i]) / region_.box()[i].Radius();
    }
    if (distance < least) {
      least = distance;
      nearest = &peak;
    }
  }
  return nearest != nullptr && AreOnOnePeak(sample, *nearest) ? nearest
                                                              : nullptr;
}

bool PeakList::AreOnOnePeak(const Sample& a, const Sample& b) {
  const double lower = std::min(a.value, b.value);
  const double floor = lower - kExcessShare * (lower - claim_.target);
  for (const double fraction : kValleyFractions) {
    Point t{};
    for (int i = 0; i < region_.dimension(); ++i) {
      t[i] = a.t[i] + fraction * (b.t[i] - a.t[i]);
    }
    if (!(Evaluate(t, a.component, a.sign).value >= floor)) return false;
  }
  return true;
}

std::vector<Sample> PeakList::Distinct() {
  std::stable_sort(peaks_.begin(), peaks_.end(), IsHigher);
  std::vector<Sample> distinct;
  for (const Sample& peak : peaks_) {
    if (FindPeak(peak, &distinct) == nullptr) distinct.push_back(peak);
  }
  return distinct;
}

}  // namespace ceres_sip::internal::proof
