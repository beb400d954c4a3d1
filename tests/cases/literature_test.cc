#include "cases/literature.h"

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <cstdlib>

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(literature)

// Returns the number solved, and fails on any false verdict. Setting
// CERES_SIP_TEST_PROBLEM to a name runs that problem alone.
int SolveAll(SubproblemSolverType solver) {
  const char* only = std::getenv("CERES_SIP_TEST_PROBLEM");
  int num_solved = 0;
  for (auto& [name, optima, problem] : LiteratureProblems()) {
    if (only != nullptr && name != only) continue;
    const Solver::Summary summary = problem.Solve(TightOptions(solver));
    const double cost = problem.Cost();
    const double violation = problem.Violation();
    // watson1 has no interior: a violation of v is worth sqrt(v) in its cost.
    const double tolerance = name == "watson1" ? 1e-3 : 1e-6;
    const bool is_optimal =
        std::any_of(optima.begin(), optima.end(), [&](double optimum) {
          return std::abs(cost - optimum) <=
                 tolerance * std::max(1.0, std::abs(optimum));
        });
    BOOST_TEST_MESSAGE(
        name << ": " << TerminationTypeToString(summary.termination_type)
             << ", " << summary.num_iterations << " iterations, "
             << summary.total_time_in_seconds * 1e3 << " ms, cost " << cost
             << " (best " << optima[0] << "), violation " << violation);
    BOOST_TEST_CONTEXT(name << ": " << summary.message) {
      BOOST_TEST(summary.termination_type != INFEASIBLE);
      BOOST_TEST(summary.termination_type != UNBOUNDED);
      if (summary.termination_type != CONVERGENCE) continue;
      BOOST_TEST(violation < 1e-7);
      BOOST_TEST(is_optimal, "cost " << cost << " is no known optimum");
      ++num_solved;
    }
  }
  BOOST_TEST_MESSAGE(SubproblemSolverTypeToString(solver)
                     << " solved " << num_solved);
  return num_solved;
}

BOOST_AUTO_TEST_CASE(DefaultSolver) { BOOST_TEST(SolveAll(AUTOMATIC) == 40); }
BOOST_AUTO_TEST_CASE(SparseSqp) { BOOST_TEST(SolveAll(SPARSE_SQP) >= 36); }
BOOST_AUTO_TEST_CASE(AugmentedLagrangian) {
  BOOST_TEST(SolveAll(AUGMENTED_LAGRANGIAN) >= 34);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
