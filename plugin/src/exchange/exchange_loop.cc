#include "exchange/exchange_loop.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "report/text.h"
#include "subproblem/dual_form.h"
#include "subproblem/solver_choice.h"

namespace ceres_sip::internal {
namespace {

// A change of the cost counts if it is this share of the tolerance.
constexpr double kSignificantShare = 0.01;

bool IsWithinSchedule(const Program& program, const Iterate& iterate,
                      double tolerance) {
  for (std::size_t i = 0; i < iterate.results.size(); ++i) {
    if (iterate.Excess(program.constraints()[i], iterate.Worst(i)) >
        tolerance) {
      return false;
    }
  }
  return true;
}

}  // namespace

ExchangeLoop::ExchangeLoop(Run* run, Program* program,
                           std::optional<double> sufficient_level)
    : run_(*run),
      options_(run->options),
      program_(*program),
      sufficient_level_(sufficient_level),
      method_(sufficient_level ? ADAPTIVE_REFINED_EXCHANGE : options_.method),
      solver_type_(ChooseSolver(
          *program, sufficient_level ? AUTOMATIC : options_.subproblem_solver)),
      model_(program, UsesSparseAlgebra(*program, solver_type_),
             options_.optimality_tolerance),
      working_set_(program, options_, method_),
      surveyor_(program, options_, run->deadline),
      certifier_(*program, options_, run->deadline),
      margins_(program, options_),
      tolerance_(sufficient_level ? 0.0
                                  : options_.initial_feasibility_tolerance) {
  const auto factory =
      solver_type_ == AUGMENTED_LAGRANGIAN ? MakeAugmentedLagrangian : MakeSqp;
  solver_ = method_ == REFINED_EXCHANGE && options_.use_dual_form
                ? MakeDualForm(&model_, &run_.monitor, factory)
                : factory(&model_, &run_.monitor);
  ReportSolver();
}

Outcome ExchangeLoop::Solve(const std::vector<Cut>& warm) {
  Start(warm);
  while (!outcome_) {
    SolveSubproblem();
    if (outcome_) break;
    const bool is_accepted = SearchNewPoint();
    Record(is_accepted);
    if (is_accepted) StopIfConverged();
    if (is_accepted) StopIfUnbounded();
    StopIfOutOfLimits();
    ReactToStall();
    if (is_accepted) UpdateWorkingSet();
    if (is_accepted) TakeShortcut();
  }
  return Finish();
}

void ExchangeLoop::Start(const std::vector<Cut>& warm) {
  is_warm_ = !warm.empty();
  active_ = warm;
  // The first Jacobian brings the cost with it, which saves the survey a pass.
  if (solver_type_ == DENSE_SQP) model_.LinearizeResiduals();
  Iterate first = Survey(false);
  if (first.status == SearchStatus::kUndefined) {
    End(FAILURE, "At the starting point " + DescribeTrouble(program_, first));
  } else if (!first.is_defined()) {
    End(FAILURE, "The cost cannot be evaluated at the starting point.");
  }
  if (outcome_) {
    iterate_ = std::move(first);
    return;
  }
  first_x_ = first.x;
  first_cost_ = first.cost;
  model_.NoteCost(first.cost);
  first.promised_levels = program_.levels();
  if (!sufficient_level_) run_.summary.initial_cost = first.cost;
  Adopt(std::move(first));
  progress_.Note(iterate_, margins_.IsFeasible(iterate_), 0.0, {});
  working_set_.Start(iterate_, warm);
  if (method_ == ADAPTIVE_REFINED_EXCHANGE && !is_warm_ &&
      options_.num_initial_points == 0 && !margins_.IsWithin(iterate_) &&
      !model_.is_sparse() && model_.Prepare(&working_set_.cuts()) &&
      program_.IsCostCurved()) {
    working_set_.DropGridsOfCurvedViolations(iterate_);
  }
  if (run_.deadline.HasPassed()) StopIfOutOfLimits();
}

// The stop test may have found the normal equations too coarse.
SubproblemSolverType ExchangeLoop::SolverInUse() const {
  return solver_type_ == SPARSE_SQP && !model_.is_sparse() ? DENSE_SQP
                                                           : solver_type_;
}

void ExchangeLoop::ReportSolver() {
  if (!sufficient_level_) run_.summary.subproblem_solver_used = SolverInUse();
}

Iterate ExchangeLoop::Survey(bool is_thorough) {
  const ScopedTimer timer(&run_.summary.search_time_in_seconds);
  return surveyor_.Survey(active_, is_thorough);
}

void ExchangeLoop::Adopt(Iterate iterate) {
  iterate_ = std::move(iterate);
  for (std::size_t i = 0; i < iterate_.results.size(); ++i) {
    program_.constraints()[i].range = iterate_.results[i].range;
  }
}

// False if the solve stays at the last iterate, with more cuts.
bool ExchangeLoop::SearchNewPoint() {
  const bool seems_last =
      std::exchange(have_models_come_true_, false) && !has_searched_ahead_;
  // A long step inflates g, next to which a violation is easily overlooked.
  Iterate trial = seems_last ? SearchAhead()
                             : Survey(status_ == SubproblemSolver::kRanAway);
  step_norm_ = 0.0;
  if (trial.status == SearchStatus::kOutOfTime ||
      ((!trial.is_defined() || IsWild(trial)) && !Retreat(&trial)) ||
      !IsWorthTheDistance(trial)) {
    program_.MoveTo(iterate_.x);
    return false;
  }
  step_norm_ = (trial.x - iterate_.x)
                   .head(trial.x.size() - program_.levels().size())
                   .norm();
  last_decrease_ = iterate_.cost - trial.cost;
  Adopt(std::move(trial));
  optimality_ = Optimality();
  return true;
}

void ExchangeLoop::Record(bool is_accepted) {
  progress_.Note(iterate_, margins_.IsFeasible(iterate_),
                 kSignificantShare * options_.optimality_tolerance *
                     std::abs(iterate_.cost),
                 active_);
  if (!is_accepted) progress_.Excuse();

  IterationSummary record;
  record.cost = iterate_.cost;
  record.max_violation = iterate_.violation;
  if (sufficient_level_) {
    record.is_restoration = true;
    record.max_violation = iterate_.cost;
    if (!run_.user_program->Cost(&record.cost)) record.cost = kNaN;
  }
  record.step_norm = step_norm_;
  record.step_is_valid = true;
  record.step_is_successful = is_accepted;
  record.num_working_points = static_cast<int>(working_set_.cuts().size());
  PublishRound(record, &run_);
}

void ExchangeLoop::StopIfOutOfLimits() {
  if (run_.monitor.request() == ceres::SOLVER_ABORT) {
    End(USER_FAILURE, "A callback returned SOLVER_ABORT.");
  } else if (run_.monitor.request() == ceres::SOLVER_TERMINATE_SUCCESSFULLY) {
    End(USER_SUCCESS, "A callback returned SOLVER_TERMINATE_SUCCESSFULLY.");
  } else if (run_.deadline.HasPassed()) {
    End(NO_CONVERGENCE, "The maximum solver time was reached.");
  } else if (run_.summary.num_iterations >= options_.max_num_iterations) {
    End(NO_CONVERGENCE, "The maximum number of iterations was reached.");
  }
}

void ExchangeLoop::UpdateWorkingSet() {
  if (outcome_) return;
  while (tolerance_ > options_.feasibility_tolerance &&
         IsWithinSchedule(program_, iterate_, tolerance_)) {
    tolerance_ *= options_.tolerance_reduction;
  }
  const double tolerance =
      tolerance_ > options_.feasibility_tolerance ? tolerance_ : 0.0;
  if (!working_set_.Update(iterate_, tolerance)) {
    End(NO_CONVERGENCE, "The next grid would be too large for memory.");
  }
  DropModelsIfSlow();
}

// At the best iterate. The first ending stands.
void ExchangeLoop::End(TerminationType type, std::string message) {
  if (outcome_) return;
  outcome_.emplace();
  outcome_->type = type;
  outcome_->message = std::move(message);
  ends_at_best_ = true;
}

void ExchangeLoop::EndHere(TerminationType type, std::string message) {
  if (!outcome_) outcome_ = Here(type, std::move(message));
}

Outcome ExchangeLoop::Here(TerminationType type, std::string message) const {
  Outcome outcome;
  outcome.type = type;
  outcome.message = std::move(message);
  outcome.iterate = iterate_;
  outcome.gap = optimality_.gap;
  outcome.active = optimality_.holds() ? optimality_.active : active_;
  return outcome;
}

Outcome ExchangeLoop::Finish() {
  Outcome outcome = std::move(*outcome_);
  ReportSolver();
  if (ends_at_best_) {
    outcome.iterate =
        std::isnan(progress_.best().cost) ? iterate_ : progress_.best();
    outcome.active = progress_.best_cuts();
    if (outcome.iterate.x == iterate_.x) outcome.gap = optimality_.gap;
  }
  Iterate& last = outcome.iterate;
  if (!program_.variables().IsAt(last.x)) program_.MoveTo(last.x);
  if (!last.is_defined() || sufficient_level_) return outcome;

  // Whatever the ending, the violation reported is the best that can be known.
  const auto search_again = [&] {
    active_ = outcome.active;
    Iterate checked = Survey(true);
    if (checked.is_defined()) last = std::move(checked);
  };
  if (!last.is_thorough && last.status == SearchStatus::kComplete &&
      !run_.deadline.HasPassed()) {
    search_again();
  }
  if (certifier_.ProofsAt(last.x) == nullptr && !run_.monitor.ShouldStop()) {
    const ScopedTimer timer(&run_.summary.proof_time_in_seconds);
    if (certifier_.Prove(last, &surveyor_)) search_again();
  }
  if (const auto* proofs = certifier_.ProofsAt(last.x))
    outcome.proofs = *proofs;
  outcome.is_feasible =
      margins_.IsFeasible(last) && last.status == SearchStatus::kComplete;
  if (outcome.type == CONVERGENCE && !outcome.is_feasible) {
    outcome.type = NO_CONVERGENCE;
  }
  return outcome;
}

}  // namespace ceres_sip::internal
