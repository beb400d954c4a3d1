#include "ceres_sip/solver.h"

#include <stdexcept>

#include "solve_program.h"

namespace ceres_sip::internal {

void CheckArguments(const Solver::Options& options, const Problem* problem,
                    const Solver::Summary* summary) {
  if (problem == nullptr)
    throw std::invalid_argument("Solve: the problem is null.");
  if (summary == nullptr)
    throw std::invalid_argument("Solve: the summary is null.");
  if (std::string error; !options.IsValid(&error)) {
    throw std::invalid_argument("Solve: invalid options: " + error);
  }
  ProblemImpl::Of(*problem).CheckSolvable("Solve");
}

void Solve(const Solver::Options& options, Problem* user_problem,
           Solver::Summary* summary, Findings* findings) {
  ProblemImpl* const problem = &ProblemImpl::Of(*user_problem);
  const ProblemImpl::Lock lock(problem);
  Monitor monitor(options);
  EvaluationCount num_evaluations{0};
  const Program program(problem->host(),
                        Program::Of(problem, options.ceres_options.num_threads),
                        &num_evaluations);
  summary->method = options.method;
  summary->num_residual_blocks = problem->host()->NumResidualBlocks();
  summary->num_effective_parameters =
      program.variables().tangent_size() - program.num_levels();

  SolveProgram(program, problem, std::nullopt, &monitor, summary, findings);
  summary->num_constraint_evaluations = num_evaluations;
  summary->total_time_in_seconds = monitor.deadline().Elapsed();
}

}  // namespace ceres_sip::internal
