#include "solve_program.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "exchange/starts.h"
#include "host/mirror_problem.h"
#include "report/summarize.h"
#include "report/warnings.h"
#include "subproblem/last_solve.h"

namespace ceres_sip::internal {
namespace {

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

void CopyHistory(const History& history, Solver::Summary* summary) {
  summary->iterations = history.iterations;
  summary->num_iterations = std::max(SizeOf(history.iterations) - 1, 0);
  summary->initial_cost = history.initial_cost;
  summary->subproblem_solver_used = history.subproblem_solver_used;
  summary->search_time_in_seconds = history.search_time_in_seconds;
  summary->subproblem_time_in_seconds = history.subproblem_time_in_seconds;
  summary->proof_time_in_seconds = history.proof_time_in_seconds;
}

}  // namespace

void KeepForNextSolve(const Cuts& points, ProblemImpl* problem) {
  for (auto& [id, block] : problem->blocks()) {
    block.last_active_points.clear();
    block.was_solved = true;
  }
  for (const Cut& cut : points) {
    const BlockId id = cut.term->block->id;
    problem->blocks().at(id).last_active_points.push_back(
        {id, cut.term->piece, cut.channel.component, ToCoordinates(cut.t),
         cut.channel.sign * cut.multiplier, DirectionOf(cut)});
  }
}

Outcome SolveProgram(const Program& program, ProblemImpl* problem,
                     std::optional<Vector> ceres_point, Monitor* monitor,
                     Solver::Summary* summary, Findings* findings) {
  const Vector values = program.variables().Get();
  if (ceres_point && !program.variables().MoveInside(&*ceres_point))
    ceres_point.reset();
  Start start{values, ceres_point ? Cuts() : LastActiveCuts(program),
              std::move(ceres_point)};
  Outcome outcome;
  try {
    outcome.refusal = PrepareStart(program, monitor->options(), &start.x);
    if (outcome.refusal.empty()) outcome = Minimize(program, start, monitor);
    CopyHistory(monitor->history(), summary);
    Cuts points =
        Summarize(program, outcome, monitor->options(), summary, findings);
    summary->warnings = Warnings(program, start.x, outcome, monitor->options(),
                                 *summary, *findings);
    // The multipliers of a conflict belong to another problem.
    if (summary->termination_type == INFEASIBLE ||
        summary->termination_type == UNBOUNDED)
      points.clear();
    if (outcome.point.is_defined()) KeepForNextSolve(points, problem);
  } catch (...) {
    program.variables().Set(values);
    CopyHistory(monitor->history(), summary);
    summary->termination_type = FAILURE;
    summary->message = "An exception ended the solve.";
    throw;
  }
  if (summary->termination_type == FAILURE) program.variables().Set(values);
  return outcome;
}

}  // namespace ceres_sip::internal
