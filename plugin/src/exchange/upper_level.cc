#include "exchange/upper_level.h"

#include <algorithm>
#include <utility>

#include "exchange/adaptive_rule.h"
#include "exchange/discretization_rule.h"
#include "exchange/published_rule.h"
#include "exchange/tuning.h"
#include "exchange/working_set.h"
#include "subproblem/dual_form.h"

namespace ceres_sip::internal {
namespace {

std::unique_ptr<ExchangeRule> MakeRule(MethodType method,
                                       const SubproblemSolver& solver,
                                       const Solver::Options& options) {
  if (method == ADAPTIVE_REFINED_EXCHANGE)
    return std::make_unique<AdaptiveRule>(solver, options.num_initial_points);
  if (method == DISCRETIZATION)
    return std::make_unique<DiscretizationRule>(solver.program(),
                                                options.num_initial_points);
  return std::make_unique<PublishedRule>(solver.program(), solver.estimates(),
                                         options);
}

// Ceres has a cost to minimise, and it is the whole cost.
bool IsCeresCost(const Program& program) {
  return program.IsLeastSquares() && program.has_residuals();
}

}  // namespace

UpperLevel::UpperLevel(const Program& program, const Limits& limits,
                       MethodType method, SubproblemSolverType type,
                       Monitor* monitor)
    : program_(program),
      monitor_(*monitor),
      method_(method),
      solver_(program, limits, type, monitor),
      rule_(MakeRule(method, solver_, monitor->options())),
      is_automatic_(type == AUTOMATIC) {
  if (method != ADAPTIVE_REFINED_EXCHANGE || !IsCeresCost(program) ||
      type == DENSE_SQP || type == SPARSE_SQP ||
      !IsCheaperInCeres(program, solver_.choice(),
                        monitor->options().ceres_options))
    return;
  // Nothing checks the expansions of affine terms in Ceres's steps.
  for (Estimates::OfTerm& term : solver_.mutable_estimates()->terms)
    term.is_affine = false;
  hosted_solver_.emplace(program, limits, solver_.mutable_estimates(), monitor);
}

bool UpperLevel::StopHosting() {
  if (!solver_.choice().FitsInMemory()) return false;
  hosted_solver_.reset();
  for (Estimates::OfTerm& term : solver_.mutable_estimates()->terms)
    term.is_affine = true;
  return true;
}

// Equalities would be left far behind. A small convex quadratic program has one
// answer, which SQP finds sooner.
bool UpperLevel::SuitsPlainRound(const SearchedPoint& start) {
  if (method_ != ADAPTIVE_REFINED_EXCHANGE || !IsCeresCost(program_) ||
      program_.has_equalities())
    return false;
  if (hosted_solver_) return true;
  return is_automatic_ && !(solver_.type() == DENSE_SQP && Calibrate(start) &&
                            solver_.IsAffine());
}

SubproblemResult UpperLevel::SolveUnconstrained(const Vector& x) {
  const ScopedTimer timer(&monitor_.history().subproblem_time_in_seconds);
  HostedSolver::Result result =
      hosted_solver_ ? hosted_solver_->SolveUnconstrained(x)
                     : HostedSolver(program_, solver_.limits(),
                                    solver_.mutable_estimates(), &monitor_)
                           .SolveUnconstrained(x);
  return {NlpResult::kSolved, std::move(result.x), 0.0,
          std::move(result.refusal)};
}

void UpperLevel::Start(const SearchedPoint& start, Cuts warm) {
  first_cost_ = start.cost;
  program_.host().MoveTo(start.x);
  cuts_ = rule_->FirstCuts(start, std::move(warm));
}

bool UpperLevel::Exchange(const SearchedPoint& point,
                          const Progress& progress) {
  program_.host().MoveTo(point.x);
  std::optional<Cuts> next = rule_->Exchange(point, std::move(cuts_), progress);
  is_first_solve_ = false;
  cuts_ = next ? std::move(*next) : Cuts();
  return next.has_value();
}

void UpperLevel::Add(Cuts cuts) {
  ClearMultipliers(&cuts);
  AddCuts(std::move(cuts), &cuts_);
}

void UpperLevel::Restart() {
  ClearMultipliers(&cuts_);
  active_.clear();
  solver_.Restart();
}

SubproblemResult UpperLevel::Solve(const SearchedPoint& point, const Vector& x,
                                   double radius, bool is_exact) {
  const ScopedTimer timer(&monitor_.history().subproblem_time_in_seconds);
  if (std::optional<SubproblemResult> solution =
          SolveInCeres(x, !point.is_within_limits))
    return *solution;
  const bool is_first = std::exchange(is_first_solve_, false);
  // A slope that happens to vanish at the start, as at x = 0, suggests a huge
  // unit, in which later steps would stray. The first solution is a more
  // ordinary point.
  if (++num_solves_ == 2 && !point.is_within_limits && !solver_.IsAffine())
    solver_.DoubtUnits();
  if (!Calibrate(point))
    return {NlpResult::kUndefined, x, 0.0,
            "The cost or a constraint has no finite derivatives at the current "
            "point."};

  NlpOptions options;
  options.max_distance = radius;
  options.forcing = is_first || is_exact ? 0.0 : rule_->Forcing(point);
  if (options.forcing > 0.0 && !solver_.IsAffine())
    options.max_num_steps = exchange_tuning::kMaxInexactSteps;
  SubproblemResult solution = SolveWithCuts(x, options);
  // A model may cut off more than its constraint does; a plain cut cannot.
  if (solution.status == NlpResult::kInfeasible && DropModels(&cuts_)) {
    ClearMultipliers(&cuts_);
    solution = SolveWithCuts(x, options);
  }
  while (program_.host().MoveTo(solution.x) &&
         solution.status == NlpResult::kSolved && solver_.IsAffine() &&
         rule_->Recenter(solution.x, &cuts_)) {
    solution = SolveWithCuts(solution.x, options);
  }
  CutEvaluator evaluator(program_, solver_.estimates());
  active_ = ActiveCuts(cuts_, &evaluator);
  return solution;
}

// Nothing if the round is SQP's. A conflict that returns after a restoration is
// one of the penalties, and not of the constraints.
std::optional<SubproblemResult> UpperLevel::SolveInCeres(const Vector& x,
                                                         bool has_violations) {
  if (!hosted_solver_) return std::nullopt;
  // If Ceres would factor the whole normal matrix too, SQP finds the active set
  // with fewer such factors.
  const ceres::Solver::Options& user = monitor_.options().ceres_options;
  if (has_violations && is_automatic_ && !user.dynamic_sparsity &&
      user.linear_solver_type == ceres::SPARSE_NORMAL_CHOLESKY && StopHosting())
    return std::nullopt;
  hosted_result_ = hosted_solver_->Solve(x, &cuts_);
  const bool is_conflict =
      hosted_result_.status == HostedSolver::Result::kConflict;
  const bool has_failed =
      hosted_result_.status == HostedSolver::Result::kFailed ||
      (is_conflict && has_met_conflict_);
  has_met_conflict_ |= is_conflict;
  if (is_conflict) ClearMultipliers(&cuts_);
  if (has_failed && hosted_result_.refusal.empty() && !monitor_.ShouldStop() &&
      StopHosting()) {
    ClearMultipliers(&cuts_);
    return std::nullopt;
  }
  program_.host().MoveTo(hosted_result_.x);
  CutEvaluator evaluator(program_, solver_.estimates());
  active_ = ActiveCuts(cuts_, &evaluator);
  return SubproblemResult{
      is_conflict ? NlpResult::kInfeasible : NlpResult::kSolved,
      hosted_result_.x, 0.0, hosted_result_.refusal};
}

SubproblemResult UpperLevel::SolveWithCuts(const Vector& x,
                                           const NlpOptions& options) {
  return method_ == REFINED_EXCHANGE && monitor_.options().use_dual_form
             ? SolveDualForm(solver_, x, &cuts_, options, &monitor_)
             : solver_.Solve(x, &cuts_, options);
}

// A term with no cut shows its size at its worst peak.
bool UpperLevel::Calibrate(const SearchedPoint& point) {
  if (solver_.is_calibrated()) return true;
  Cuts sample;
  SplitByTerm(program_, cuts_, [&](const Term& term, Cuts& own) {
    const Peak& worst = point.peaks(term).front();
    if (own.empty()) sample.emplace_back(&term, worst.channel, worst.t);
    std::move(own.begin(), own.end(), std::back_inserter(sample));
  });
  const bool is_calibrated = solver_.Calibrate(point.x, first_cost_, &sample);
  // Their gradients need not be evaluated again.
  if (sample.size() == cuts_.size()) cuts_ = std::move(sample);
  return is_calibrated;
}

}  // namespace ceres_sip::internal
