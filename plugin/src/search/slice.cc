#include "search/slice.h"

#include <algorithm>
#include <cmath>
#include <mutex>

#include "base/parallel_for.h"
#include "base/scans.h"

namespace ceres_sip::internal {
namespace {

// Reading the clock costs as much as a cheap g.
constexpr int kEvaluationsPerClockReading = 32;
// A batch that took less time than this is followed by a long one.
constexpr double kBriefSeconds = 1e-4;
constexpr int kLongBatch = 256;

// Shares of the tolerance that an unseen feature, and the error in a peak's
// height, may take.
constexpr double kNegligibleShare = 0.1;
constexpr double kPrecisionShare = 0.01;

// Differences of noisy samples are a few times as noisy.
constexpr double kNoiseGain = 4;

// The error in a peak's height as a share of its distance from the threshold.
// The heights of violations, and all heights at the end, are reported.
constexpr double kHarmlessPeakError = 1e-2;
constexpr double kReportedPeakError = 1e-8;

}  // namespace

void KeepHighest(int count, std::vector<Peak>* peaks) {
  // Ties are settled, so that every standard library gives the same order.
  std::sort(peaks->begin(), peaks->end(), [](const Peak& a, const Peak& b) {
    if (a.value != b.value) return a.value > b.value;
    return Precedes(a.channel, a.t, b.channel, b.t);
  });
  if (static_cast<int>(peaks->size()) <= count) return;
  peaks->resize(count);
  peaks->shrink_to_fit();  // An unresolved g has countless peaks.
}

Slice::Slice(TermEvaluator* evaluator, const SearchRequest& request)
    : evaluator_(evaluator), request_(request), scratch_(num_values()) {}

void Slice::ReportUnresolved(const Point& y) {
  Fail(SearchStatus::kUnresolved, y.data());
}

void Slice::ReportUndefined(const Point& y) {
  Fail(SearchStatus::kUndefined, y.data());
}

void Slice::Fail(SearchStatus status, const double* y) {
  if (status <= status_) return;
  status_ = status;
  trouble_t_.resize(domain().axes().rows());
  domain().ToIndex(y, 1, trouble_t_.data());
}

bool Slice::IsOutOfTime() const {
  return request_.deadline != nullptr && request_.deadline->HasPassed();
}

// For evaluations in batches too small to read the clock themselves.
void Slice::CountTowardsClock(const double* y, int count) {
  num_unclocked_ += count;
  if (num_unclocked_ < kEvaluationsPerClockReading) return;
  num_unclocked_ = 0;
  if (IsOutOfTime()) Fail(SearchStatus::kOutOfTime, y);
}

SearchStatus Slice::Evaluate(TermEvaluator* evaluator, const double* points,
                             int begin, int end, double* values,
                             int* failed) const {
  const int dimension = domain().dimension();
  double t[kLongBatch * IndexSet::kMaxDimension];
  double remaining = kInfinity;
  for (int i = begin, count = 0; i < end; i += count) {
    count = std::min(end - i, kLongBatch);
    *failed = i;
    if (request_.deadline != nullptr && count > kEvaluationsPerClockReading) {
      const double before =
          std::exchange(remaining, request_.deadline->Remaining());
      if (remaining <= 0.0) return SearchStatus::kOutOfTime;
      if (before - remaining > kBriefSeconds)
        count = kEvaluationsPerClockReading;
    }
    domain().ToIndex(points + i * dimension, count, t);
    *failed += evaluator->Values(t, count, values + i * num_values());
    if (*failed < i + count) return SearchStatus::kUndefined;
  }
  return SearchStatus::kComplete;
}

void Slice::Sample(const double* points, int count, double* values) {
  if (count == 0) return;
  SearchStatus status = SearchStatus::kComplete;
  int failed = count;
  if (count <= kEvaluationsPerClockReading) CountTowardsClock(points, count);
  if (ok() && request_.num_threads <= 1) {
    status = Evaluate(evaluator_, points, 0, count, values, &failed);
  } else if (ok()) {
    std::mutex mutex;
    ParallelFor(count, request_.num_threads, [&](int begin, int end) {
      TermEvaluator own(evaluator_->variables(), evaluator_->total());
      own.Bind(term(), evaluator_->magnitude());
      int where = 0;
      const SearchStatus outcome =
          Evaluate(&own, points, begin, end, values, &where);
      const std::lock_guard<std::mutex> lock(mutex);
      if (outcome == SearchStatus::kComplete || where > failed) return;
      status = outcome;
      failed = where;
    });
  }
  if (status != SearchStatus::kComplete) {
    Fail(status, points + failed * domain().dimension());
  }
  double* const end = values + count * num_values();
  if (!ok()) {
    std::fill(values, end, kNaN);
    return;
  }
  auto [lowest, highest] = FindExtremes(values, end - values);
  highest = std::max(highest_, highest);
  if (lowest <= -kHugeValue) {
    const Eigen::Map<const Eigen::ArrayXd> all(values, end - values);
    lowest = (all > -kHugeValue).select(all, 0.0).minCoeff();
  }
  range_ = std::max({range_, highest, -lowest});
  highest_ = term().is_two_sided ? range_ : highest;
}

double Slice::Value(const double* y, const Channel& channel) {
  if (!ok()) return kNaN;
  double t[IndexSet::kMaxDimension];
  domain().ToIndex(y, 1, t);
  CountTowardsClock(y, 1);
  if (ok() && !evaluator_->Values(t, scratch_.data())) {
    Fail(SearchStatus::kUndefined, y);
  }
  return ok() ? channel.sign * scratch_[channel.component] : kNaN;
}

Point Slice::Slope(const Point& y, const Channel& channel) {
  if (!ok() ||
      !evaluator_->Evaluate(domain().ToIndex(y), TermEvaluator::kSlopes)) {
    return Point::Constant(y.size(), kNaN);
  }
  return evaluator_->slope(channel);
}

double Slice::LocalNoise(const Point& y) {
  const Point t = domain().ToIndex(y);
  double noise = 0.0;
  for (int component = 0; component < num_values(); ++component)
    noise = std::max(noise, evaluator_->Noise(t, {component, 1.0}));
  return kNoiseGain * noise;
}

void Slice::MeasureNoise(const Point& y) {
  if (!request_.is_thorough) noise_ = std::max(noise_, LocalNoise(y));
}

double Slice::Tolerance() const {
  return term().has_level() ? std::max(request_.tolerance,
                                       request_.relative_tolerance * highest_)
                            : request_.tolerance;
}

double Slice::Negligible() const {
  return std::max({kNegligibleShare * Tolerance(),
                   kNoiseGain * term().rounding() * evaluator_->magnitude(),
                   noise_});
}

double Slice::Precision(double height) const {
  // A tolerance can be loose next to g's size, but the cost needs its own.
  const double tolerance =
      std::min(Tolerance(), request_.relative_tolerance * range_);
  const double excess = height - request_.threshold;
  const double error = excess > 0.0 || request_.is_thorough
                           ? kReportedPeakError
                           : kHarmlessPeakError;
  return std::max(
      {kPrecisionShare * tolerance, error * std::abs(excess),
       kEpsilon * std::max(evaluator_->magnitude(), std::abs(height))});
}

}  // namespace ceres_sip::internal
