#include "exchange/survey.h"

#include <algorithm>
#include <cmath>

#include "numerics/parallel_for.h"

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
// many again, and these, may be about to.
constexpr int kSparePeaks = 4;

// When time is up, the point reached is still searched if that takes no more
// than this many times the longest search so far.
constexpr double kGrace = 3;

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
  const Domain& domain = *evaluator->term().domain;
  for (Peak peak : places) {
    if (peaks.empty()) return;
    if (!evaluator->Evaluate(peak.t, TermEvaluator::kValues)) {
      result->status = SearchStatus::kUndefined;
      result->trouble_t = peak.t;
      return;
    }
    peak.value =
        peak.channel.sign * evaluator->values()[peak.channel.component];
    if (peak.value <= floor) continue;
    const auto lower =
        std::find_if(peaks.begin(), peaks.end(), [&](const Peak& p) {
          return p.value + evaluator->term().noise() < peak.value;
        });
    if (std::none_of(peaks.begin(), lower, [&](const Peak& p) {
          return p.channel == peak.channel &&
                 domain.Distance(p.t, peak.t) <= p.width;
        })) {
      peaks.insert(lower, peak);
    }
  }
}

}  // namespace

double RelativeExcess(const std::vector<Term>& terms, const Iterate& iterate) {
  double largest = 0.0;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    const double excess = iterate.Excess(terms[i], iterate.Worst(i));
    if (excess <= 0.0) continue;
    largest = std::max(largest, excess / std::max(terms[i].range, excess));
  }
  return largest;
}

Surveyor::Surveyor(Program* program, const Solver::Options& options,
                   const Deadline& deadline)
    : program_(*program),
      options_(options),
      deadline_(deadline),
      num_samples_(program->constraints().size(), 0),
      memories_(program->constraints().size()) {}

SearchRequest Surveyor::Request(int number, bool is_thorough) const {
  const Term& term = program_.constraints()[number];
  const bool is_line = term.domain->dimension() <= 1;
  const Budget budget =
      (is_line ? kLineBudgets : kGridBudgets)[is_thorough ? 1 : 0];
  SearchRequest request;
  request.threshold = program_.LevelOf(term) - term.margin;
  request.relative_tolerance = options_.optimality_tolerance;
  request.is_thorough = is_thorough;
  request.max_num_samples = options_.max_num_search_samples;
  // Starting from half of the last count saves passes, and cannot feed on
  // itself.
  const int known = std::min(num_samples_[number] / (is_thorough ? 1 : 2),
                             request.max_num_samples / 2);
  request.min_num_samples = std::min(
      std::max(known, std::clamp(budget.total /
                                     std::max(program_.num_searched_terms(), 1),
                                 budget.least, budget.most)),
      request.max_num_samples / 2);
  request.max_num_peaks = term.num_channels() + 2 * term.size() + kSparePeaks;
  request.seed = num_surveys_;
  for (const Peak& peak : memories_[number].remembered)
    request.starts.push_back(peak.t);
  return request;
}

Iterate Surveyor::Survey(const std::vector<Cut>& cuts, bool is_thorough) {
  const std::vector<Term>& terms = program_.constraints();
  const int num_terms = static_cast<int>(terms.size());
  own_cuts_.assign(num_terms, {0, 0});
  ForEachTerm(cuts, [&](int first, int count) {
    own_cuts_[cuts[first].term - terms.data()] = {first, first + count};
  });
  const bool has_limit = deadline_.is_limited();
  const double start = has_limit ? deadline_.Elapsed() : 0.0;
  const Deadline limit = deadline_.NotBefore(start + kGrace * longest_seconds_);
  const int num_threads = options_.ceres_options.num_threads;
  const bool by_term = num_terms >= kTermsPerThread * num_threads;

  Iterate iterate;
  iterate.is_thorough = is_thorough;
  iterate.results.resize(num_terms);
  ParallelFor(num_terms, by_term ? num_threads : 1, [&](int begin, int end) {
    TermEvaluator evaluator = program_.MakeEvaluator();
    for (int i = begin; i < end; ++i) {
      SearchRequest request = Request(i, is_thorough);
      request.deadline = limit.is_limited() ? &limit : nullptr;
      request.num_threads = by_term ? 1 : num_threads;
      request.starts.reserve(own_cuts_[i].second - own_cuts_[i].first);
      for (int k = own_cuts_[i].first; k < own_cuts_[i].second; ++k) {
        if (cuts[k].multiplier != 0.0) request.starts.push_back(cuts[k].t);
      }
      evaluator.Bind(terms[i]);
      if (limit.HasPassed()) {
        iterate.results[i].status = SearchStatus::kOutOfTime;
        continue;
      }
      iterate.results[i] = Search(&evaluator, request);
      if (is_thorough) {
        Revisit(memories_[i].doubtful, request.threshold, &evaluator,
                &iterate.results[i]);
      } else {
        NoteDoubtfulPeaks(request, i, iterate.results[i]);
      }
      Revisit(memories_[i].remembered, -kInfinity, &evaluator,
              &iterate.results[i]);
    }
  });
  if (has_limit && !is_thorough) {
    const double seconds = deadline_.Elapsed() - start;
    longest_seconds_ =
        num_surveys_ == 0 ? seconds : std::max(longest_seconds_, seconds);
  }
  ++num_surveys_;
  Conclude(&iterate);
  return iterate;
}

std::vector<Cut> Surveyor::Scout() {
  std::vector<Cut> cuts;
  TermEvaluator evaluator = program_.MakeEvaluator();
  std::vector<Term>& terms = program_.constraints();
  for (int i = 0; i < static_cast<int>(terms.size()); ++i) {
    if (deadline_.HasPassed()) return {};
    if (terms[i].domain->dimension() == 0) continue;
    SearchRequest request = Request(i, false);
    request.deadline = &deadline_;
    request.seed = num_surveys_ + ++num_scoutings_;
    request.max_num_samples = std::min(
        request.max_num_samples, kScoutingRefinement * request.min_num_samples);
    evaluator.Bind(terms[i]);
    for (const Peak& peak : Search(&evaluator, request).peaks) {
      if (peak.value <= request.threshold) break;
      cuts.emplace_back(&terms[i], peak.channel, peak.t);
    }
  }
  return cuts;
}

// A cut can slide off a spike, which later searches would then hardly find. One
// that a polish has met by luck does not look narrow, but is likely the worst.
void Surveyor::NoteDoubtfulPeaks(const SearchRequest& request, int number,
                                 const SearchResult& result) {
  std::vector<Peak>& doubtful = memories_[number].doubtful;
  const std::size_t room = kRoundsOfDoubts * request.max_num_peaks;
  if (program_.constraints()[number].domain->dimension() == 0) return;
  const double spacing = 2.0 / request.min_num_samples;
  for (const Peak& peak : result.peaks) {
    if (peak.value <= request.threshold || doubtful.size() >= room) break;
    const bool is_worst = &peak == result.peaks.data() && HasFewTerms(program_);
    if (is_worst || peak.width < kNarrowShare * spacing)
      doubtful.push_back(peak);
  }
}

void Surveyor::Conclude(Iterate* iterate) {
  std::vector<Term>& terms = program_.constraints();
  const int num_terms = static_cast<int>(terms.size());
  for (int i = 0; i < num_terms; ++i) {
    if (iterate->results[i].status <= iterate->status) continue;
    iterate->status = iterate->results[i].status;
    iterate->trouble_term = i;
  }
  iterate->promised_levels = program_.levels();
  if (iterate->status <= SearchStatus::kUnresolved) {
    program_.levels().setZero();
    for (int i = 0; i < num_terms; ++i) {
      if (!iterate->is_thorough)
        num_samples_[i] = iterate->results[i].num_samples;
      if (terms[i].has_level()) {
        double& level = program_.levels()[terms[i].level];
        level = std::max(level, iterate->Worst(i) + terms[i].margin);
      } else {
        iterate->violation = std::max(iterate->violation, iterate->Worst(i));
      }
    }
    if (!program_.Cost(&iterate->cost)) iterate->cost = kNaN;
  }
  iterate->x = program_.variables().Get();
}

void Surveyor::Suspect(int term, const Point& t) {
  const Term& suspect = program_.constraints()[term];
  const Domain& domain = *suspect.domain;
  const Point y = domain.ToChart(t);
  for (int j = 0; j < y.size(); ++j) {
    for (const double offset : {-kBesideSingularity, kBesideSingularity}) {
      const Point beside =
          domain.ToIndex(domain.Project(y + offset * Point::Unit(y.size(), j)));
      if (beside == t) continue;
      suspect.ForEachChannel([&](Channel channel) {
        Remember(term, {beside, channel, kNaN, kBesideSingularity});
      });
    }
  }
}

void Surveyor::Remember(int term, const Peak& peak) {
  memories_[term].remembered.push_back(peak);
}

}  // namespace ceres_sip::internal
