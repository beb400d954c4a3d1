// How the working set begins.

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

#include "ceres/cost_function.h"
#include "exchange/even_grid.h"
#include "exchange/working_set.h"
#include "model/problem_impl.h"

namespace ceres_sip::internal {
namespace {

// Grid points for each variable, where the cuts alone must bound the cost.
constexpr double kPointsPerVariable = 2;
constexpr double kGridPointsPerVariable = 6;  // In several dimensions.
constexpr double kSharedGrid = 0.75;  // At most, for one of several terms.
constexpr int kMinLinePoints = 9;

// The extremes of a best approximation crowd towards the ends of its interval.
constexpr double kMinimaxCrowding = 0.75;
// Between this many points a cubic's speed strays by about 1e-4.
constexpr int kChangePoints = 33;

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
    if (piece.domain->dimension() != 1 ||
        piece.parameters != term.block->pieces[term.piece].parameters)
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
  is_bounded_ = SeemsBoundedWithoutCuts(*program);
  for (const Term& term : terms_) {
    grid_counts_.push_back(InitialCount(term));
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

int WorkingSet::InitialCount(const Term& term) const {
  const int k = term.domain->dimension();
  if (k == 0) return 1;
  if (options_.num_initial_points > 0) return options_.num_initial_points;
  if (is_bounded_ && method_ != DISCRETIZATION) {
    return !HasFewTerms(program_) ? 0
           : k == 1               ? kMinLinePoints
           : k <= 3               ? kMinAxisPoints
                                  : 0;
  }
  if (!HasFewTerms(program_)) return k == 1 ? kMinAxisPoints : 2;
  if (k == 1) {
    const double share =
        program_.num_searched_terms() > 1 ? ShareOfGrid(term) : 1.0;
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
  if (HasFewTerms(program_)) return;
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

}  // namespace ceres_sip::internal
