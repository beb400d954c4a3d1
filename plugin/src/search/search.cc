#include "search/search.h"

#include "search/grid_search.h"
#include "search/interval_search.h"
#include "search/wide_search.h"

namespace ceres_sip::internal {
namespace {

void SearchPoint(Slice* slice, std::vector<Peak>* peaks) {
  const Point y(0);
  Vector values(slice->num_values());
  slice->Sample(y.data(), 1, values.data());
  slice->term().ForEachChannel([&](const Channel& channel) {
    peaks->push_back({slice->domain().ToIndex(y), channel,
                      channel.sign * values[channel.component]});
  });
}

}  // namespace

SearchResult Search(TermEvaluator* evaluator, const SearchRequest& request) {
  Slice slice(evaluator, request);
  SearchResult result;
  std::vector<Peak>& peaks = result.peaks;
  const int dimension = slice.domain().dimension();
  if (dimension == 0) {
    SearchPoint(&slice, &peaks);
  } else if (slice.domain().is_wide()) {
    SearchWideInterval(&slice, &peaks);
  } else if (dimension == 1) {
    result.num_samples = SearchInterval(&slice, &peaks);
  } else {
    SearchGrid(&slice, &peaks);
  }
  result.status = slice.status();
  result.trouble_t = slice.trouble_t();
  result.range = slice.range();
  if (!slice.ok()) peaks.clear();
  KeepHighest(request.max_num_peaks, &peaks);
  for (Peak& peak : peaks) {
    if (slice.term().is_matrix() &&
        evaluator->Evaluate(peak.t, TermEvaluator::kValues))
      peak.channel = evaluator->Highest(peak.channel);
  }
  return result;
}

}  // namespace ceres_sip::internal
