#include "ceres_sip/solver.h"

#include <cmath>
#include <stdexcept>

#include "exchange/exchange_loop.h"
#include "host/mirror_problem.h"
#include "model/problem_impl.h"
#include "report/summarize.h"

namespace ceres_sip::internal {
namespace {

// The active points of the last solve, whose multipliers carry their sign.
std::vector<Cut> WarmCuts(Program* program) {
  std::vector<Cut> cuts;
  for (Term& term : program->constraints()) {
    for (const PointFinding& point : term.block->last_active_points) {
      if (point.piece != term.piece) continue;
      const double sign =
          term.is_equality ? 1.0 : std::copysign(1.0, point.multiplier);
      cuts.emplace_back(&term, Channel{point.component, sign},
                        ToVector(point.t))
          .multiplier = sign * point.multiplier;
    }
  }
  return cuts;
}

Outcome Minimize(Run* run, Program* program, Vector start) {
  ExchangeLoop loop(run, program);
  const Variables& variables = program->variables();
  Outcome failure;
  failure.message = variables.defect();
  if (failure.message.empty() && !variables.MoveInside(&start)) {
    failure.message =
        "A parameter block starts outside its bounds, and no point of its "
        "manifold was found inside them.";
  }
  if (failure.message.empty() && !program->MoveTo(start)) {
    failure.message =
        "A manifold has no finite Jacobian at the starting point.";
  }
  if (failure.message.empty()) {
    failure.message =
        CheckGradients(*program->host(), variables, program->residuals(),
                       program->notifier(), run->options.ceres_options);
  }
  return failure.message.empty() ? loop.Solve(WarmCuts(program)) : failure;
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
  Run run(options, summary);
  Program program(problem->host(), Program::Of(problem), &run.num_evaluations);
  run.user_program = &program;
  summary->method = options.method;
  summary->num_residual_blocks = problem->host()->NumResidualBlocks();
  summary->num_effective_parameters = program.variables().tangent_size() -
                                      static_cast<int>(program.levels().size());

  const Vector start = program.variables().Get();
  try {
    Summarize(program, Minimize(&run, &program, start), summary, findings);
  } catch (...) {
    program.variables().Set(start);
    summary->termination_type = FAILURE;
    summary->message = "An exception ended the solve.";
    throw;
  }
  if (summary->termination_type == FAILURE) program.variables().Set(start);
  summary->num_constraint_evaluations = run.num_evaluations;
  summary->total_time_in_seconds = run.deadline.Elapsed();
}

}  // namespace ceres_sip::internal
