#include "ceres_sip/solver.h"

#include <cmath>
#include <stdexcept>

#include "exchange/minimizer.h"
#include "host/mirror_problem.h"
#include "problem/problem_impl.h"
#include "report/summarize.h"

namespace ceres_sip::internal {
namespace {

// The active points of the last solve, whose multipliers carry their sign.
Cuts WarmCuts(const Program& program) {
  Cuts cuts;
  for (const Term& term : program.constraints()) {
    if (term.block == nullptr) continue;
    for (const PointFinding& point : term.block->last_active_points) {
      if (point.piece != term.piece) continue;
      const double sign =
          term.is_equality ? 1.0 : std::copysign(1.0, point.multiplier);
      cuts.emplace_back(&term, Channel{point.component, sign},
                        ToVector(point.t), sign * point.multiplier);
    }
  }
  return cuts;
}

void KeepForNextSolve(const Cuts& points, ProblemImpl* problem) {
  for (auto& [id, block] : problem->blocks()) {
    block.last_active_points.clear();
    block.was_solved = true;
  }
  for (const Cut& cut : points) {
    const BlockId id = cut.term->block->id;
    problem->blocks().at(id).last_active_points.push_back(
        {id, cut.term->piece, cut.channel.component, ToCoordinates(cut.t),
         cut.channel.sign * cut.multiplier});
  }
}

// Brings the start within the bounds. Returns what makes it unusable, if
// anything.
std::string PrepareStart(const Program& program, const Solver::Options& options,
                         Vector* start) {
  const Variables& variables = program.variables();
  if (!variables.defect().empty()) return variables.defect();
  if (!variables.MoveInside(start)) {
    return "A parameter block starts outside its bounds, and no point of its "
           "manifold was found inside them.";
  }
  if (!program.host().MoveTo(*start))
    return "A manifold has no finite Jacobian at the starting point.";
  if (std::isnan(program.host().fixed_cost()))
    return "The cost cannot be evaluated at the starting point.";
  return CheckGradients(&program.host(), options);
}

Outcome Minimize(const Program& program, Vector start, Monitor* monitor) {
  Minimizer minimizer(program, monitor);
  Outcome outcome;
  outcome.refusal = PrepareStart(program, monitor->options(), &start);
  if (outcome.refusal.empty())
    outcome = minimizer.Minimize(start, WarmCuts(program));
  monitor->summary().subproblem_solver_used = minimizer.solver_type();
  return outcome;
}

}  // namespace

void CheckArguments(const Solver::Options& options, const Problem* problem,
                    const Solver::Summary* summary) {
  if (problem == nullptr)
    throw std::invalid_argument("Solve: the problem is null.");
  if (summary == nullptr)
    throw std::invalid_argument("Solve: the summary is null.");
  if (std::string error; !options.IsValid(&error)) {
    throw std::invalid_argument("Solve: invalid options: " + error);
  }
  ProblemImpl::Of(*problem).CheckSolvable();
}

void Solve(const Solver::Options& options, Problem* user_problem,
           Solver::Summary* summary, Findings* findings) {
  ProblemImpl* const problem = &ProblemImpl::Of(*user_problem);
  const ProblemImpl::Lock lock(problem);
  Monitor monitor(options, summary);
  EvaluationCount num_evaluations{0};
  const Program program(problem->host(), Program::Of(problem),
                        &num_evaluations);
  summary->method = options.method;
  summary->num_residual_blocks = problem->host()->NumResidualBlocks();
  summary->num_effective_parameters =
      program.variables().tangent_size() - program.num_levels();

  const Vector start = program.variables().Get();
  try {
    const Outcome outcome = Minimize(program, start, &monitor);
    Cuts points = Summarize(program, outcome, options, summary, findings);
    // The multipliers of a conflict belong to another problem.
    if (summary->termination_type == INFEASIBLE ||
        summary->termination_type == UNBOUNDED)
      points.clear();
    if (outcome.point.is_defined()) KeepForNextSolve(points, problem);
  } catch (...) {
    program.variables().Set(start);
    summary->termination_type = FAILURE;
    summary->message = "An exception ended the solve.";
    throw;
  }
  if (summary->termination_type == FAILURE) program.variables().Set(start);
  summary->num_constraint_evaluations = num_evaluations;
  summary->total_time_in_seconds = monitor.deadline().Elapsed();
}

}  // namespace ceres_sip::internal
