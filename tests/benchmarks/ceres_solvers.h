// Runs the plugin or plain Ceres, with the same settings in every section.

#ifndef CERES_SIP_TESTS_BENCHMARKS_CERES_SOLVERS_H_
#define CERES_SIP_TESTS_BENCHMARKS_CERES_SOLVERS_H_

#include "benchmarks/measure.h"
#include "ceres/problem.h"
#include "ceres/solver.h"
#include "ceres_sip/solver.h"

namespace ceres_sip::bench {

inline constexpr char kPluginName[] = "ceres-sip";
inline constexpr char kGridName[] = "penalty grid";
inline constexpr double kTightTolerance = 1e-8;
inline constexpr double kDefaultTolerance = 1e-6;

inline Answer ToAnswer(const Solver::Summary& summary, const Stopwatch& watch,
                       bool must_certify = false) {
  Answer answer;
  answer.seconds = watch.Seconds();
  answer.search_seconds = summary.search_time_in_seconds;
  answer.claimed_cost = summary.final_cost;
  answer.iterations = static_cast<int>(summary.iterations.size());
  answer.evaluations = summary.num_constraint_evaluations;
  if (summary.termination_type != CONVERGENCE) {
    answer.failure = summary.message;
  } else if (must_certify && !summary.certified) {
    answer.failure = "not certified";
  }
  return answer;
}

// Both leave Answer::x to the caller, and read the watch when the solve ends.
inline Answer SolveWithPlugin(const ceres::Solver::Options& ceres_options,
                              double tolerance, const Stopwatch& watch,
                              Problem* problem, bool must_certify = false) {
  Solver::Options options;
  options.ceres_options = ceres_options;
  options.feasibility_tolerance = tolerance;
  options.optimality_tolerance = tolerance;
  Solver::Summary summary;
  Solve(options, problem, &summary);
  return ToAnswer(summary, watch, must_certify);
}

// Plain Ceres for a ceres::Problem, and the plugin on Ceres's terms for its
// own.
template <typename AnyProblem>
Answer SolveWithCeres(const ceres::Solver::Options& options,
                      const Stopwatch& watch, AnyProblem* problem) {
  ceres::Solver::Summary summary;
  Solve(options, problem, &summary);
  Answer answer;
  answer.claimed_cost = summary.final_cost;
  answer.seconds = watch.Seconds();
  answer.iterations = static_cast<int>(summary.iterations.size()) - 1;
  if (summary.termination_type != ceres::CONVERGENCE) {
    answer.failure = ceres::TerminationTypeToString(summary.termination_type);
  }
  return answer;
}

inline ceres::Solver::Options CeresOptions(ceres::LinearSolverType type) {
  ceres::Solver::Options options;
  options.linear_solver_type = type;
  options.logging_type = ceres::SILENT;
  return options;
}

}  // namespace ceres_sip::bench

#endif  // CERES_SIP_TESTS_BENCHMARKS_CERES_SOLVERS_H_
