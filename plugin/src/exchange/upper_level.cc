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

// The user's own solver is the fastest way to get near the optimum of a sparse
// pipeline. Equalities would be left far behind.
bool IsPipeline(const Program& program, const SubproblemSolver& solver) {
  return solver.type() == SPARSE_SQP && program.IsLeastSquares() &&
         program.has_residuals() &&
         std::none_of(program.constraints().begin(),
                      program.constraints().end(),
                      [](const Term& term) { return term.is_equality; });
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
      starts_with_ceres_(type == AUTOMATIC &&
                         method == ADAPTIVE_REFINED_EXCHANGE &&
                         IsPipeline(program, solver_)) {}

void UpperLevel::Start(const SearchedPoint& start, Cuts warm) {
  first_cost_ = start.cost;
  starts_with_ceres_ = starts_with_ceres_ && warm.empty();
  program_.host().MoveTo(start.x);
  cuts_ = rule_->FirstCuts(start, std::move(warm));
}

bool UpperLevel::Exchange(const SearchedPoint& point,
                          const Progress& progress) {
  program_.host().MoveTo(point.x);
  std::optional<Cuts> next = rule_->Exchange(point, std::move(cuts_), progress);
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
  const ScopedTimer timer(&monitor_.summary().subproblem_time_in_seconds);
  const bool is_first = std::exchange(is_first_solve_, false);
  if (is_first && starts_with_ceres_) return solver_.SolveUnconstrained(x);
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
