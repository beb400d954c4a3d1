#include "exchange/adaptive_rule.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "exchange/peak_follower.h"
#include "exchange/tuning.h"
#include "exchange/working_set.h"
#include "problem/problem_impl.h"

namespace ceres_sip::internal {
namespace {

bool IsAtCorner(const Cut& cut) {
  const Domain& domain = *cut.term->domain;
  return domain.ToChart(cut.t).cwiseAbs().minCoeff() >=
         1.0 - domain.resolution();
}

}  // namespace

AdaptiveRule::AdaptiveRule(const SubproblemSolver& solver,
                           int num_initial_points)
    : program_(solver.program()),
      solver_(solver),
      has_own_grid_(num_initial_points == 0),
      sizes_(FirstGridSizes(program_, num_initial_points, false)) {}

Cuts AdaptiveRule::FirstCuts(const SearchedPoint& start, Cuts warm) {
  Cuts cuts =
      MakeGrids(program_, sizes_,
                has_own_grid_ ? exchange_tuning::kMinimaxCrowding : 0.0);
  for (Cut& cut : cuts) cut.is_permanent = true;
  if (!warm.empty()) {
    AddCuts(std::move(warm), &cuts);
    cuts = *Exchange(start, std::move(cuts), Progress());
    AddCuts(MakeGrids(program_, GridsOfChanges(start)), &cuts);
    return cuts;
  }
  if (has_own_grid_) AddCuts(FirstPeakCuts(program_, start), &cuts);
  return cuts;
}

// In a problem that was solved before, what is new or violated is where it has
// changed. The lines on those variables share a grid, which is fine if they are
// few.
GridSizes AdaptiveRule::GridsOfChanges(const SearchedPoint& start) const {
  std::vector<bool> will_move(program_.variables().blocks().size(), false);
  for (const Term& term : program_.constraints()) {
    const bool is_new = term.block != nullptr && !term.block->was_solved;
    if (term.has_level() ||
        (!is_new &&
         start.Excess(term) <= solver_.limits()[term.number].tolerance))
      continue;
    for (const int block : term.variables) will_move[block] = true;
  }
  GridSizes sizes;
  for (const Term& term : program_.constraints()) {
    sizes.push_back(static_cast<int>(
        term.domain->dimension() == 1 && !term.domain->is_logarithmic() &&
        sizes_[term.number] < exchange_tuning::kMinAxisPoints &&
        std::any_of(term.variables.begin(), term.variables.end(),
                    [&](int block) { return will_move[block]; })));
  }
  const int count = std::max(std::accumulate(sizes.begin(), sizes.end(), 0), 1);
  const int share = std::min(exchange_tuning::kChangePoints / count,
                             exchange_tuning::kMaxChangeLinePoints);
  for (int& size : sizes)
    size *= share >= exchange_tuning::kMinAxisPoints ? share : 0;
  return sizes;
}

std::optional<Cuts> AdaptiveRule::Exchange(const SearchedPoint& point,
                                           Cuts cuts,
                                           const Progress& progress) {
  last_miss_ = 1.0;
  const double depth =
      std::max(exchange_tuning::kMinDepth, RelativeExcess(program_, point));
  PeakFollower follower(program_, solver_.estimates(),
                        {progress.may_drop_cuts(), solver_.IsCostLinear(),
                         solver_.is_nonconvex()});
  Cuts next;
  next.reserve(cuts.size());
  SplitByTerm(program_, std::move(cuts), [&](const Term& term, Cuts& own) {
    if (term.is_searched())
      return follower.Follow(term, point, depth, &own, &next);
    std::move(own.begin(), own.end(), std::back_inserter(next));
  });
  // A wrong model can hold x still. Plain cuts cannot.
  if (progress.num_stalled() % 2 == 1) DropModels(&next);
  return next;
}

// Where the models follow their peaks closely, a search would only lead to the
// same peaks. So if g misses its limit at their tops, they are measured again
// there, as in Newton's method.
bool AdaptiveRule::Recenter(const Vector& x, Cuts* cuts) {
  const Estimates& estimates = solver_.estimates();
  CutEvaluator evaluator(program_, estimates);
  std::vector<std::pair<Cut*, Cut>> moved;
  double miss = 0.0;
  for (Cut& cut : *cuts) {
    const Term& term = *cut.term;
    if (cut.multiplier == 0.0 || !term.is_searched()) continue;
    if (term.is_matrix()) return false;
    if (!cut.model && IsAtCorner(cut)) continue;
    if (!cut.model) return false;
    Cut top = evaluator.Stepped(cut);
    const double move =
        term.domain->Distance(top.t, cut.t) / cut.model->width();
    if (move > exchange_tuning::kMaxMove) return false;
    // Over its width, the cubic part of a resolved peak is below g's range.
    if (estimates[term].range * std::pow(move, 3) <= Tolerance(term, x))
      continue;
    const double error =
        std::abs(evaluator.ValueAt(top, top.t) +
                 solver_.limits()[term.number].margin - term.LevelIn(x));
    if (!(error <= Tolerance(term, x)))
      miss = std::max(miss, error / estimates[term].range);
    moved.emplace_back(&cut, std::move(top));
  }
  if (!(miss > 0.0 && miss < exchange_tuning::kMissRatio * last_miss_))
    return false;
  last_miss_ = miss;
  for (auto& [cut, top] : moved) {
    evaluator.Refine(&top, cut->model->width());
    top.is_permanent = cut->is_permanent;
    *cut = std::move(top);
  }
  return true;
}

// The stop test allows a level half of the optimality tolerance.
double AdaptiveRule::Tolerance(const Term& term, const Vector& x) const {
  return solver_.limits()[term.number].tolerance +
         solver_.context().optimality_tolerance * term.LevelIn(x) / 2;
}

double AdaptiveRule::Forcing(const SearchedPoint& point) const {
  return std::min(exchange_tuning::kMaxForcing,
                  RelativeExcess(program_, point));
}

bool AdaptiveRule::GivesUp(const Progress& progress) const {
  return progress.num_stalled() >= exchange_tuning::kMaxStalledRounds ||
         progress.num_fruitless() >= exchange_tuning::kMaxFruitlessRounds;
}

}  // namespace ceres_sip::internal
