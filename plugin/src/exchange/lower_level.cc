#include "exchange/lower_level.h"

#include <algorithm>
#include <cmath>

#include "base/parallel_for.h"

namespace ceres_sip::internal {
namespace {

// The first samples of a search. The total is shared among the terms, within
// limits: many terms mean short pieces, such as the segments of a spline.
struct Budget {
  int total;
  int least;
  int most;
};
// By thoroughness, for one dimension and for more.
constexpr Budget kLineBudgets[] = {{1 << 12, 7, 33}, {1 << 16, 21, 1025}};
constexpr Budget kGridBudgets[] = {{1 << 14, 36, 512}, {1 << 18, 225, 16384}};

// At most one peak for each variable can bind in a nondegenerate problem. As
// many again, and these, may be about to. A log scale adds places on their
// flanks.
constexpr int kSparePeaks = 4;

// When time is up, the point reached is still searched if that takes no more
// than this many times the longest search so far.
constexpr double kGrace = 3;
// The first search has this long, so that a short limit still gets an answer.
constexpr double kFirstGraceInSeconds = 0.1;

// A pole is huge at this distance in the chart, while a removable singularity,
// such as sin(t) / t, still has half its digits.
constexpr double kBesideSingularity = 1e-8;

// With this many terms for each thread, the threads share out the terms.
// Otherwise they share out each term's samples.
constexpr int kTermsPerThread = 4;
// Far away g may be all rounding, so a scout refines its samples only this
// much.
constexpr int kScoutingRefinement = 16;

// A peak is narrow if it took samples this much closer than the first ones. A
// term keeps as many as this many searches could find.
constexpr double kNarrowShare = 1.0 / 16;
constexpr int kRoundsOfDoubts = 4;

// The chart may not hit a remembered t exactly, which matters at a jump.
// Adds those of the places at which g is above `floor`.
void Revisit(const std::vector<Peak>& places, double floor,
             TermEvaluator* evaluator, SearchResult* result) {
  std::vector<Peak>& peaks = result->peaks;
  const Term& term = evaluator->term();
  const double noise = term.rounding() * evaluator->magnitude();
  for (Peak peak : places) {
    if (peaks.empty()) return;
    if (term.domain->is_wide() && evaluator->IsOutOfRange(peak.t)) continue;
    if (!evaluator->Evaluate(peak.t, TermEvaluator::kValues)) {
      result->status = SearchStatus::kUndefined;
      result->trouble_t = peak.t;
      return;
    }
    peak.channel = evaluator->Highest(peak.channel);
    peak.value = evaluator->value(peak.channel);
    if (peak.value <= floor) continue;
    const auto lower = std::find_if(
        peaks.begin(), peaks.end(),
        [&](const Peak& p) { return p.value + noise < peak.value; });
    const auto covers = [&](const Peak& p) {
      return p.channel == peak.channel &&
             term.domain->Distance(p.t, peak.t) <= p.width;
    };
    if (std::none_of(peaks.begin(), lower, covers)) peaks.insert(lower, peak);
  }
}

// A cut can slide off a spike, which later searches would then hardly find. One
// that a polish has met by luck does not look narrow, but is likely the worst.
void NoteDoubtfulPeaks(const SearchRequest& request,
                       const std::vector<Peak>& peaks,
                       std::vector<Peak>* doubtful) {
  const double spacing = 2.0 / request.min_num_samples;
  for (const Peak& peak : peaks) {
    if (peak.value <= request.threshold ||
        SizeOf(*doubtful) >= kRoundsOfDoubts * request.max_num_peaks)
      break;
    if (&peak == peaks.data() || peak.width < kNarrowShare * spacing)
      doubtful->push_back(peak);
  }
}

}  // namespace

LowerLevel::LowerLevel(const Program& program, const Limits& limits,
                       const Estimates& estimates, Monitor* monitor)
    : program_(program),
      limits_(limits),
      estimates_(estimates),
      monitor_(*monitor),
      memories_(program.constraints().size()) {}

SearchedPoint LowerLevel::Search(const Vector& x, const Cuts& active,
                                 bool is_thorough) {
  const ScopedTimer timer(&monitor_.history().search_time_in_seconds);
  const std::vector<Term>& terms = program_.constraints();
  const double start = monitor_.deadline().Elapsed();
  const Deadline limit = monitor_.deadline().NotBefore(
      start +
      (num_searches_ == 0 ? kFirstGraceInSeconds : kGrace * longest_seconds_));
  const int num_threads = monitor_.options().ceres_options.num_threads;
  const bool by_term = SizeOf(terms) >= kTermsPerThread * num_threads;

  SearchedPoint point;
  point.x = x;
  point.is_thorough = is_thorough;
  point.results.resize(terms.size());
  point.thresholds.resize(terms.size());
  if (!program_.host().MoveTo(x)) return point;
  ParallelFor(
      SizeOf(terms), by_term ? num_threads : 1, [&](int begin, int end) {
        TermEvaluator evaluator(program_);
        auto cut = std::partition_point(
            active.begin(), active.end(),
            [&](const Cut& some) { return some.term->number < begin; });
        for (int i = begin; i < end; ++i) {
          SearchRequest request = Request(terms[i], x, is_thorough);
          request.deadline = limit.is_limited() ? &limit : nullptr;
          request.num_threads = by_term ? 1 : num_threads;
          for (; cut != active.end() && cut->term->number == i; ++cut) {
            if (terms[i].is_searched()) request.starts.push_back(cut->t);
          }
          point.thresholds[i] = request.threshold;
          if (limit.HasPassed()) {
            point.results[i].status = SearchStatus::kOutOfTime;
          } else {
            point.results[i] = SearchTerm(terms[i], request, &evaluator);
          }
        }
      });
  if (!is_thorough) {
    const double seconds = monitor_.deadline().Elapsed() - start;
    longest_seconds_ = std::max(longest_seconds_, seconds);
  }
  ++num_searches_;
  Conclude(&point);
  return point;
}

SearchRequest LowerLevel::Request(const Term& term, const Vector& x,
                                  bool is_thorough) const {
  const Solver::Options& options = monitor_.options();
  const Memory& memory = memories_[term.number];
  const Budget budget =
      (term.domain->dimension() <= 1 ? kLineBudgets
                                     : kGridBudgets)[is_thorough ? 1 : 0];
  const int share =
      std::clamp(budget.total / std::max(program_.num_searched_terms(), 1),
                 budget.least, budget.most);
  // Starting from half of the last count saves passes, and cannot feed on
  // itself.
  const int known = memory.num_samples / (is_thorough ? 1 : 2);

  SearchRequest request;
  request.threshold = term.LevelIn(x) - limits_[term.number].margin;
  request.tolerance = limits_[term.number].tolerance;
  request.relative_tolerance = options.optimality_tolerance;
  request.is_thorough = is_thorough;
  request.max_num_samples = options.max_num_search_samples;
  request.min_num_samples =
      std::min(std::max(known, share), request.max_num_samples / 2);
  request.max_num_peaks = term.num_channels() + 2 * term.size() +
                          kSparePeaks * (term.domain->is_logarithmic() ? 4 : 1);
  request.seed = num_searches_;
  for (const Peak& peak : memory.remembered) request.starts.push_back(peak.t);
  return request;
}

SearchResult LowerLevel::SearchTerm(const Term& term,
                                    const SearchRequest& request,
                                    TermEvaluator* evaluator) {
  evaluator->Bind(term, estimates_[term].magnitude);
  SearchResult result = internal::Search(evaluator, request);
  Memory& memory = memories_[term.number];
  if (request.is_thorough) {
    Revisit(memory.doubtful, request.threshold, evaluator, &result);
  } else if (term.is_searched() && result.status <= SearchStatus::kUnresolved) {
    memory.num_samples = result.num_samples;
    NoteDoubtfulPeaks(request, result.peaks, &memory.doubtful);
  }
  Revisit(memory.remembered, -kInfinity, evaluator, &result);
  return result;
}

void LowerLevel::Conclude(SearchedPoint* point) const {
  for (const Term& term : program_.constraints()) {
    if (point->results[term.number].status <= point->status) continue;
    point->status = point->results[term.number].status;
    point->trouble_term = &term;
  }
  if (point->status > SearchStatus::kUnresolved) return;

  const Solver::Options& options = monitor_.options();
  auto levels = point->x.tail(program_.num_levels());
  const double promised = levels.sum();
  levels.setZero();
  point->is_feasible = point->is_within_limits = true;
  for (const Term& term : program_.constraints()) {
    const double worst = point->Worst(term);
    if (term.has_level()) {
      levels[term.level] =
          std::max(levels[term.level], worst + limits_[term.number].margin);
      continue;
    }
    const bool is_strict =
        options.strictly_feasible && !term.is_equality && term.block != nullptr;
    point->violation = std::max(point->violation, worst);
    point->is_feasible &=
        worst <= (is_strict ? 0.0 : options.feasibility_tolerance);
    point->is_within_limits &=
        point->Excess(term) <= limits_[term.number].tolerance;
  }
  point->level_rise = levels.sum() - promised;
  point->cost = program_.Cost(point->x).value_or(kNaN);
}

Cuts LowerLevel::Scout(const Vector& x, int seed) const {
  Cuts cuts;
  if (!program_.host().MoveTo(x)) return cuts;
  TermEvaluator evaluator(program_);
  for (const Term& term : program_.constraints()) {
    if (!term.is_searched()) continue;
    if (monitor_.deadline().HasPassed()) return {};
    SearchRequest request = Request(term, x, false);
    request.deadline = &monitor_.deadline();
    request.seed += seed;
    request.max_num_samples = std::min(
        request.max_num_samples, kScoutingRefinement * request.min_num_samples);
    evaluator.Bind(term, estimates_[term].magnitude);
    for (const Peak& peak : internal::Search(&evaluator, request).peaks) {
      if (peak.value <= request.threshold) break;
      cuts.emplace_back(&term, peak.channel, peak.t);
    }
  }
  return cuts;
}

void LowerLevel::Remember(const Term& term, const Peak& peak) {
  memories_[term.number].remembered.push_back(peak);
}

void LowerLevel::Suspect(const Term& term, const Point& t) {
  const Domain& domain = *term.domain;
  const Point y = domain.ToChart(t);
  for (int j = 0; j < y.size(); ++j) {
    for (const double offset : {-kBesideSingularity, kBesideSingularity}) {
      const Point beside =
          domain.ToIndex(domain.Project(y + offset * Point::Unit(y.size(), j)));
      if (beside == t) continue;
      term.ForEachChannel([&](const Channel& channel) {
        Remember(term, {beside, channel, kNaN, kBesideSingularity});
      });
    }
  }
}

}  // namespace ceres_sip::internal
