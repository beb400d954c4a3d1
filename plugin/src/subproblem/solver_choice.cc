#include "subproblem/solver_choice.h"

#include <algorithm>
#include <stdexcept>

#include "host/mirror_problem.h"

namespace ceres_sip::internal {
namespace {

// Dense steps cope better with bad conditioning, and take milliseconds up to
// the first size. Up to the second they serve problems that are dense anyway.
// At the third their matrices take several GiB.
constexpr int kAlwaysDense = 150;
constexpr int kDenseIfCoupled = 1500;
constexpr int kMaxDense = 8000;

// A problem is dense anyway if one function spans this share of the unknowns.
constexpr double kCoupledShare = 0.25;

// Ceres stops when a step would gain less than its tolerance, and the stop test
// wants less than half of ours to be left.
constexpr double kPlainToleranceShare = 0.25;

bool IsSmallOrDense(const Program& program) {
  const Variables& variables = program.variables();
  const int n = variables.tangent_size();
  if (n <= kAlwaysDense || n > kDenseIfCoupled) return n <= kAlwaysDense;
  const auto is_wide = [&](Support support) {
    return variables.TangentSize(support) >= kCoupledShare * n;
  };
  const auto is_wide_term = [&](const Term& term) {
    return is_wide(term.support());
  };
  const auto& blocks = program.residuals().blocks();
  return std::any_of(program.constraints().begin(), program.constraints().end(),
                     is_wide_term) ||
         std::any_of(program.objectives().begin(), program.objectives().end(),
                     is_wide_term) ||
         std::any_of(blocks.begin(), blocks.end(), [&](const auto& block) {
           return is_wide(program.residuals().support(block));
         });
}

}  // namespace

SubproblemSolverType ChooseSolver(const Program& program,
                                  SubproblemSolverType requested) {
  const int n = program.variables().tangent_size();
  if (requested == DENSE_SQP && n > kMaxDense) {
    throw std::invalid_argument("Solve: DENSE_SQP takes at most " +
                                std::to_string(kMaxDense) + " unknowns, not " +
                                std::to_string(n) + ". Use AUTOMATIC.");
  }
  if (requested != AUTOMATIC) return requested;
  return IsSmallOrDense(program) ? DENSE_SQP : SPARSE_SQP;
}

bool UsesSparseAlgebra(const Program& program, SubproblemSolverType type) {
  if (program.variables().tangent_size() == 0) return false;
  return type == AUGMENTED_LAGRANGIAN ? !IsSmallOrDense(program)
                                      : type == SPARSE_SQP;
}

bool StartsWithPlainCeres(const Program& program,
                          const Solver::Options& options,
                          SubproblemSolverType type) {
  return options.subproblem_solver == AUTOMATIC && type == SPARSE_SQP &&
         options.method == ADAPTIVE_REFINED_EXCHANGE &&
         program.IsLeastSquares() && !program.residuals().blocks().empty();
}

SubproblemSolver::Result SolveWithPlainCeres(Program* program,
                                             const Solver::Options& options,
                                             StepMonitor* monitor) {
  ceres::Solver::Options plain = options.ceres_options;
  plain.function_tolerance =
      std::min(plain.function_tolerance,
               kPlainToleranceShare * options.optimality_tolerance);
  plain.check_gradients = false;
  const MirrorProblem::Outcome outcome =
      MirrorProblem(*program->host(), program->variables(),
                    program->residuals(), program->notifier(), monitor)
          .Solve(plain);
  program->MoveTo(program->variables().Get());
  if (!outcome.refusal.empty())
    return {SubproblemSolver::kRefused, outcome.refusal};
  return {outcome.has_converged ? SubproblemSolver::kSolved
                                : SubproblemSolver::kUnfinished,
          ""};
}

}  // namespace ceres_sip::internal
