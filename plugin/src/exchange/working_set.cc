#include "exchange/working_set.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <stdexcept>
#include <utility>

#include "ceres/cost_function.h"
#include "exchange/even_grid.h"
#include "model/problem_impl.h"

namespace ceres_sip::internal {
namespace {

// Up to this many terms each get a grid and all their peaks. More are pieces of
// a larger whole, most of which never bind.
constexpr int kFewTerms = 16;

// Grid points for each variable, where the cuts alone must bound the cost.
constexpr double kPointsPerVariable = 2;
constexpr double kGridPointsPerVariable = 6;  // In several dimensions.
constexpr double kSharedGrid = 0.75;  // At most, for one of several terms.
constexpr int kMinLinePoints = 9;
constexpr int kMinAxisPoints = 3;  // The ends and the middle.

// The extremes of a best approximation crowd towards the ends of its interval.
constexpr double kMinimaxCrowding = 0.75;
// Between this many points a cubic's speed strays by about 1e-4.
constexpr int kChangePoints = 33;

// Among many terms, a peak is followed if it is less than this many times the
// worst violation, or this share of its term's range, below the limit.
constexpr double kDepthPerViolation = 1;
constexpr double kMinDepth = 0.02;

// A plain cut that has had no multiplier for more rounds than this is dropped.
constexpr int kMaxIdleRounds = 2;

// A peak's model stands in for the plain cuts within this share of its width.
constexpr double kCoveredShare = 0.25;
// An active plain cut beside a model takes its multiplier, and so its
// curvature, and the steps then converge only linearly. Where the model is most
// trusted, for an affine term on a line, it takes such a cut's place from this
// far.
constexpr double kCompetingShare = 1;

// The published model has no peak to take a width from. This one, in the chart,
// suits a function with up to hundreds of peaks.
constexpr double kPublishedWidth = 0.01;

std::size_t NumPeaks(const Iterate& iterate) {
  std::size_t count = 0;
  for (const SearchResult& result : iterate.results)
    count += result.peaks.size();
  return count;
}

bool IsSamePoint(const Cut& a, const Cut& b) {
  return a.channel == b.channel && a.t == b.t;
}

// The published methods add one point a round. Here that is one for each set of
// variables, so that a thousand spline segments need not take turns.
std::vector<bool> WorstTerms(const std::vector<Term>& terms,
                             const Iterate& iterate, double tolerance) {
  std::map<std::vector<int>, std::pair<double, std::size_t>> worst;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    const double excess = iterate.Excess(terms[i], iterate.Worst(i));
    if (excess <= tolerance || terms[i].domain->dimension() == 0) continue;
    auto& entry = worst[terms[i].variables];
    if (excess > entry.first) entry = {excess, i};
  }
  std::vector<bool> is_worst(terms.size(), false);
  for (const auto& [variables, entry] : worst) is_worst[entry.second] = true;
  return is_worst;
}

// Least squares is. Beside objectives it takes a residual for each unknown.
bool SeemsBoundedWithoutCuts(const Program& program) {
  if (program.IsLeastSquares()) return true;
  int num_free = program.variables().tangent_size();
  for (const Residuals::Block& block : program.residuals().blocks()) {
    num_free -= block.function->num_residuals();
    if (num_free <= 0) return program.levels().size() == 0;
  }
  return false;
}

// The pieces of a block, such as a filter's bands, share one grid by length.
// Other terms are likely to share their variables too.
double ShareOfGrid(const Term& term) {
  double total = 0.0;
  for (const Block::Piece& piece : term.block->pieces) {
    if (piece.domain->dimension() != 1 || piece.parameters != term.parameters)
      return kSharedGrid;
    total += piece.domain->axes().norm();
  }
  return std::min(term.domain->axes().norm() / total, kSharedGrid);
}

}  // namespace

WorkingSet::WorkingSet(Program* program, const Solver::Options& options,
                       MethodType method)
    : program_(*program),
      terms_(program->constraints()),
      options_(options),
      method_(method),
      evaluator_(*program) {
  const int num_indexed = static_cast<int>(std::count_if(
      terms_.begin(), terms_.end(),
      [](const Term& term) { return term.domain->dimension() > 0; }));
  has_few_terms_ = num_indexed <= kFewTerms;
  is_bounded_ = SeemsBoundedWithoutCuts(*program);
  for (const Term& term : terms_) {
    grid_counts_.push_back(InitialCount(term, num_indexed));
  }
  if (GridsFit(terms_, grid_counts_)) return;
  if (options.num_initial_points > 0) {
    throw std::invalid_argument(
        "Solve: num_initial_points = " +
        std::to_string(options.num_initial_points) +
        " on each index axis makes a grid too large for memory.");
  }
  std::fill(grid_counts_.begin(), grid_counts_.end(), 1);
}

int WorkingSet::InitialCount(const Term& term, int num_indexed) const {
  const int k = term.domain->dimension();
  if (k == 0) return 1;
  if (options_.num_initial_points > 0) return options_.num_initial_points;
  if (is_bounded_ && method_ != DISCRETIZATION) {
    return !has_few_terms_ ? 0
           : k == 1        ? kMinLinePoints
           : k <= 3        ? kMinAxisPoints
                           : 0;
  }
  if (!has_few_terms_) return k == 1 ? kMinAxisPoints : 2;
  if (k == 1) {
    const double share = num_indexed > 1 ? ShareOfGrid(term) : 1.0;
    return std::max(
        kMinLinePoints,
        static_cast<int>(share * kPointsPerVariable * term.size()) + 1);
  }
  const double count = std::pow(kGridPointsPerVariable * term.size(), 1.0 / k);
  return static_cast<int>(std::max(std::ceil(count), 2.0));
}

void WorkingSet::Start(const Iterate& iterate, const Cuts& warm) {
  const bool is_adaptive = method_ == ADAPTIVE_REFINED_EXCHANGE;
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    AppendGrid(
        &terms_[i], grid_counts_[i], &cuts_,
        is_adaptive && options_.num_initial_points == 0 && terms_[i].has_level()
            ? kMinimaxCrowding
            : 0.0);
  }
  for (Cut& cut : cuts_) {
    cut.is_permanent = is_adaptive || cut.term->domain->dimension() == 0;
  }
  Add(warm);
  for (Cut& cut : cuts_) GivePublishedModel(&cut);
  if (is_adaptive && !warm.empty()) {
    Update(iterate, 0.0);
    CoverChanges(iterate);
  } else if (options_.num_initial_points == 0 && program_.IsLeastSquares()) {
    AddViolations(iterate);
  }
}

// In a problem that was solved before, what is violated now is where it has
// changed. If that is a small part, it can afford grids, and so can its
// neighbours.
void WorkingSet::CoverChanges(const Iterate& iterate) {
  if (has_few_terms_) return;
  std::vector<bool> will_move(program_.variables().blocks().size(), false);
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    const Term& term = terms_[i];
    if (term.has_level() ||
        (term.block->was_solved &&
         iterate.Excess(term, iterate.Worst(i)) <= term.tolerance)) {
      continue;
    }
    for (const int block : term.variables) will_move[block] = true;
  }
  Cuts grids;
  int count = 0;
  for (Term& term : terms_) {
    if (term.domain->dimension() != 1 ||
        std::none_of(term.variables.begin(), term.variables.end(),
                     [&](int block) { return will_move[block]; })) {
      continue;
    }
    if (++count > kFewTerms) return;
    AppendGrid(&term, kChangePoints, &grids);
  }
  Add(grids);
}

void WorkingSet::DropGridsOfCurvedViolations(const Iterate& iterate) {
  cuts_.erase(std::remove_if(cuts_.begin(), cuts_.end(),
                             [&](const Cut& cut) {
                               const Term& term = *cut.term;
                               return term.domain->dimension() > 0 &&
                                      !term.is_affine && !term.has_level() &&
                                      iterate.Worst(&term - terms_.data()) >
                                          term.tolerance;
                             }),
              cuts_.end());
}

void WorkingSet::Add(const Cuts& cuts) {
  if (cuts.empty()) return;
  Cuts all = std::move(cuts_);
  all.insert(all.end(), cuts.begin(), cuts.end());
  std::stable_sort(all.begin(), all.end(),
                   [](const Cut& a, const Cut& b) { return a.term < b.term; });
  cuts_.clear();
  ForEachTerm(all, [&](int first, int count) {
    const std::size_t begin = cuts_.size();
    for (int i = first; i < first + count; ++i) {
      if (all[i].is_permanent || method_ == DISCRETIZATION) {
        cuts_.push_back(std::move(all[i]));
      } else {
        AppendIfNew(std::move(all[i]), begin);
      }
    }
  });
}

void WorkingSet::AppendIfNew(Cut cut, std::size_t first) {
  const auto same =
      std::find_if(cuts_.begin() + first, cuts_.end(),
                   [&](const Cut& c) { return IsSamePoint(c, cut); });
  if (same == cuts_.end()) {
    cuts_.push_back(std::move(cut));
  } else {
    same->multiplier += cut.multiplier;
    same->is_at_peak = true;
    same->num_idle_rounds =
        std::min(same->num_idle_rounds, cut.num_idle_rounds);
  }
}

void WorkingSet::AddViolations(const Iterate& iterate) {
  Cuts added;
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    if (terms_[i].domain->dimension() == 0) continue;
    for (const Peak& peak : iterate.results[i].peaks) {
      if (iterate.Excess(terms_[i], peak.value) <= 0.0) break;
      added.emplace_back(&terms_[i], peak.channel, peak.t);
    }
  }
  Add(added);
}

bool WorkingSet::Update(const Iterate& iterate, double tolerance) {
  if (method_ == DISCRETIZATION) return RefineGrids();
  double depth = kMinDepth;
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    const double excess = iterate.Excess(terms_[i], iterate.Worst(i));
    if (excess > 0.0) {
      depth = std::max(depth, kDepthPerViolation * excess /
                                  std::max(terms_[i].range, excess));
    }
  }

  const std::vector<bool> is_worst =
      method_ == ADAPTIVE_REFINED_EXCHANGE
          ? std::vector<bool>()
          : WorstTerms(terms_, iterate, tolerance);

  Cuts old = std::exchange(cuts_, std::move(spare_));
  cuts_.clear();
  cuts_.reserve(old.size() + NumPeaks(iterate));
  evaluator_.Reset();
  Cut* end = old.data();
  for (int i = 0; i < static_cast<int>(terms_.size()); ++i) {
    Cut* const begin = end;
    while (end != old.data() + old.size() && end->term == &terms_[i]) ++end;
    if (terms_[i].domain->dimension() == 0) {
      std::move(begin, end, std::back_inserter(cuts_));
    } else if (method_ == ADAPTIVE_REFINED_EXCHANGE) {
      FollowPeaks(i, iterate, depth, {begin, end});
    } else {
      ExchangeWorst(i, iterate, is_worst[i], {begin, end});
    }
  }
  old.clear();
  if (has_few_terms_) spare_ = std::move(old);
  ++num_updates_;
  return true;
}

// Each peak gets a measured model and the multipliers of the cuts nearest to
// it. The old cuts stay for a while as plain ones, which are always valid.
void WorkingSet::FollowPeaks(int number, const Iterate& iterate, double depth,
                             Range old) {
  Term& term = terms_[number];
  const Domain& domain = *term.domain;
  const std::vector<Peak>& peaks = iterate.results[number].peaks;
  Cuts& fresh = fresh_;
  std::vector<Point>& places = places_;
  fresh.clear();
  places.clear();
  for (const Peak& peak : peaks) {
    if (!has_few_terms_ &&
        iterate.Excess(term, peak.value) < -depth * term.range) {
      break;
    }
    evaluator_.Refine(&fresh.emplace_back(&term, peak.channel, peak.t),
                      peak.width);
    places.push_back(domain.ToChart(peak.t));
  }

  const std::size_t first = cuts_.size();
  for (Cut& cut : old) {
    if (cut.model && cut.multiplier > 0.0) {
      cut.t = evaluator_.Stepped(cut).t;
      cut.expansion.value = kNaN;
    }
    cut.model = nullptr;
    cut.num_idle_rounds = cut.multiplier > 0.0 ? 0 : cut.num_idle_rounds + 1;
    const Point y = domain.ToChart(cut.t);
    int nearest = -1;
    double square = kInfinity;
    for (int k = 0; k < static_cast<int>(fresh.size()); ++k) {
      if (!(fresh[k].channel == cut.channel)) continue;
      double sum = 0.0;
      for (int j = 0; j < y.size(); ++j)
        sum += std::pow(places[k][j] - y[j], 2);
      if (sum < square) {
        square = sum;
        nearest = k;
      }
    }
    bool is_covered = false;
    if (nearest >= 0 && fresh[nearest].model) {
      const bool competes =
          cut.multiplier > 0.0 && term.is_affine && y.size() == 1;
      fresh[nearest].multiplier += std::exchange(cut.multiplier, 0.0);
      is_covered =
          std::sqrt(square) <
          (competes ? kCompetingShare : kCoveredShare) * peaks[nearest].width;
      if (is_covered && competes && may_drop_) {
        fresh[nearest].is_permanent |= std::exchange(cut.is_permanent, false);
      }
    }
    if (cut.is_permanent || !may_drop_ ||
        (!is_covered && cut.num_idle_rounds <= kMaxIdleRounds)) {
      cuts_.push_back(std::move(cut));
    }
  }
  for (Cut& cut : fresh) {
    if (cut.model) {
      cuts_.push_back(std::move(cut));
    } else {
      AppendIfNew(std::move(cut), first);
    }
  }
}

// The published rule. Points whose multiplier is 0 are dropped, except after
// the first subproblem. The refined method adds the stepped points of the rest,
// and both add the worst point.
void WorkingSet::ExchangeWorst(int number, const Iterate& iterate,
                               bool is_worst, Range old) {
  Term& term = terms_[number];
  const std::size_t first = cuts_.size();
  Cuts added;
  for (Cut& cut : old) {
    if (cut.multiplier == 0.0 && num_updates_ > 0 && may_drop_) continue;
    if (cut.model) added.push_back(evaluator_.Stepped(cut));
    cuts_.push_back(std::move(cut));
  }
  if (is_worst) {
    const Peak& peak = iterate.results[number].peaks.front();
    added.emplace_back(&term, peak.channel, peak.t);
  }
  for (Cut& cut : added) {
    cut.multiplier = 0.0;
    AppendIfNew(std::move(cut), first);
  }
  for (std::size_t i = first; i < cuts_.size(); ++i)
    GivePublishedModel(&cuts_[i]);
}

void WorkingSet::GivePublishedModel(Cut* cut) const {
  if (method_ != REFINED_EXCHANGE || cut->model ||
      cut->term->domain->dimension() == 0) {
    return;
  }
  cut->model = std::make_shared<RefinedModel>(
      *cut->term, cut->t, kPublishedWidth, options_.lipschitz_constant);
  cut->expansion = Expansion();
}

// Halves the spacing. The old points are among the new.
bool WorkingSet::RefineGrids() {
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    if (terms_[i].domain->dimension() == 0) continue;
    grid_counts_[i] = std::max(2 * grid_counts_[i] - 1, kMinAxisPoints);
  }
  if (!GridsFit(terms_, grid_counts_)) return false;
  const Cuts active = ActiveCuts();
  cuts_.clear();
  auto next = active.begin();
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    const std::size_t first = cuts_.size();
    AppendGrid(&terms_[i], grid_counts_[i], &cuts_);
    for (; next != active.end() && next->term == &terms_[i]; ++next) {
      AppendIfNew(*next, first);
    }
  }
  return true;
}

std::vector<Cut> WorkingSet::PlainCuts() {
  evaluator_.Reset();
  Cuts plain;
  plain.reserve(cuts_.size());
  for (const Cut& cut : cuts_) {
    if (cut.model && cut.multiplier != 0.0) {
      plain.push_back(evaluator_.Stepped(cut));
    } else {
      plain.emplace_back(cut).model = nullptr;
    }
  }
  return plain;
}

std::vector<Cut> WorkingSet::ActiveCuts() {
  evaluator_.Reset();
  Cuts active;
  active.reserve(NumActive());
  for (const Cut& cut : cuts_) {
    if (cut.multiplier != 0.0) active.push_back(evaluator_.Stepped(cut));
  }
  return active;
}

int WorkingSet::NumActive() const {
  return static_cast<int>(
      std::count_if(cuts_.begin(), cuts_.end(),
                    [](const Cut& cut) { return cut.multiplier != 0.0; }));
}

bool WorkingSet::MakePlain() {
  bool had_model = false;
  for (Cut& cut : cuts_)
    had_model |= std::exchange(cut.model, nullptr) != nullptr;
  return had_model;
}

}  // namespace ceres_sip::internal
