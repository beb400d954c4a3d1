#ifndef CERES_SIP_SEARCH_SLICE_H_
#define CERES_SIP_SEARCH_SLICE_H_

#include <vector>

#include "base/deadline.h"
#include "base/small_vector.h"
#include "problem/term_evaluator.h"
#include "search/lost_cuts.h"

namespace ceres_sip::internal {

// A local maximum of one channel of g(x, .).
struct Peak {
  Point t;
  Channel channel;
  double value = 0.0;
  // The spacing in y of the samples that resolved it.
  double width = 1.0;
};

// Sorts the peaks, the highest first, and drops all but `count`.
void KeepHighest(int count, std::vector<Peak>* peaks);

// What one search of one term is to do.
struct SearchRequest {
  // Values above this matter. Those below are located with less care.
  double threshold = 0.0;
  // The accepted excess over it.
  double tolerance = 0.0;
  // The accepted relative error of the cost, and so of a level.
  double relative_tolerance = 0.0;
  // A search that may end the solve: it leaves no doubt unexamined.
  bool is_thorough = false;
  int min_num_samples = 0;
  int max_num_samples = 0;
  int max_num_peaks = 0;
  int seed = 0;               // Different seeds sample different points.
  std::vector<Point> starts;  // Places t where peaks were before.
  int num_threads = 1;
  const Deadline* deadline = nullptr;  // May be null.
};

enum class SearchStatus { kComplete, kUnresolved, kUndefined, kOutOfTime };

// g(x, .) as a function on the domain's chart, and the state of its search.
class Slice {
 public:
  Slice(TermEvaluator* evaluator, const SearchRequest& request);

  const Term& term() const { return evaluator_->term(); }
  const Domain& domain() const { return *term().domain; }
  const SearchRequest& request() const { return request_; }
  int num_values() const { return term().num_values(); }

  // After trouble, the methods below yield NaN and evaluate nothing.
  bool ok() const { return status_ <= SearchStatus::kUnresolved; }
  SearchStatus status() const { return status_; }
  const Point& trouble_t() const { return trouble_t_; }
  void ReportUnresolved(const Point& y);
  void ReportUndefined(const Point& y);

  // All values at each of `count` points, both stored point after point.
  void Sample(const double* points, int count, double* values);
  double Value(const double* y, const Channel& channel);
  Point Slope(const Point& y, const Channel& channel);

  bool SuitsCut(const Point& t) { return evaluator_->SuitsCut(t); }
  bool IsLostInRounding(const Peak& peak) {
    return internal::IsLostInRounding(evaluator_, peak.t, peak.channel);
  }

  // How much samples near y may differ by rounding alone.
  double LocalNoise(const Point& y);
  // Learns the rounding error of g near y, which may not be known yet. A
  // thorough search accepts only what the evaluator was told.
  void MeasureNoise(const Point& y);

  // The largest |g| and the largest channel value among the samples.
  double range() const { return range_; }
  void SetRange(double range) { range_ = range; }
  double highest() const { return highest_; }
  // A feature smaller than this needs no resolving.
  double Negligible() const;
  // How well the height of a peak of about this height must be known.
  double Precision(double height) const;

 private:
  double Tolerance() const;
  bool IsOutOfTime() const;
  void CountTowardsClock(const double* y, int count);
  SearchStatus Evaluate(TermEvaluator* evaluator, const double* points,
                        int begin, int end, double* values, int* failed) const;
  void Fail(SearchStatus status, const double* y);

  TermEvaluator* evaluator_;
  const SearchRequest& request_;
  SearchStatus status_ = SearchStatus::kComplete;
  Point trouble_t_;
  double noise_ = 0.0;
  double range_ = 0.0;
  double highest_ = -kInfinity;
  int num_unclocked_ = 0;
  static constexpr int kFewValues = 8;  // Most functions have no more outputs.
  SmallVector<double, kFewValues> scratch_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SEARCH_SLICE_H_
