#include "support/trajectory.h"

#include <boost/test/unit_test.hpp>
#include <deque>

#include "support/general_problem.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(trajectory)

// Solves with the default tolerances, and returns the cost.
double SolveTrajectory(int num_segments, SubproblemSolverType solver) {
  Trajectory trajectory(num_segments);
  ceres::Problem host;
  Problem problem(&host);
  trajectory.AddAll(&host, &problem);
  Solver::Options options;
  options.subproblem_solver = solver;
  options.progress_to_stdout = TightOptions().progress_to_stdout;
  options.ceres_options.linear_solver_type = ceres::SPARSE_NORMAL_CHOLESKY;
  Solver::Summary summary;
  Solve(options, &problem, &summary);
  BOOST_TEST_MESSAGE(summary.BriefReport()
                     << " " << summary.total_time_in_seconds);
  BOOST_TEST(summary.termination_type == CONVERGENCE, summary.message);
  BOOST_TEST(trajectory.Violation(0, num_segments) <= 1e-6);
  BOOST_TEST(summary.active_points.size() > num_segments / 10U);
  return trajectory.Cost();
}

// The problem is convex, so methods that share no linear algebra must agree.
BOOST_AUTO_TEST_CASE(ThousandSegments, *boost::unit_test::tolerance(1e-6)) {
  BOOST_TEST(SolveTrajectory(1000, AUTOMATIC) ==
             SolveTrajectory(1000, AUGMENTED_LAGRANGIAN));
}

BOOST_AUTO_TEST_CASE(SparseAgreesWithDense,
                     *boost::unit_test::tolerance(1e-6)) {
  BOOST_TEST(SolveTrajectory(100, SPARSE_SQP) ==
             SolveTrajectory(100, DENSE_SQP));
}

// The last violations of a long trajectory are worth less than a sparse step's
// error in the cost. That must not hold the step back.
BOOST_AUTO_TEST_CASE(EveryRoundMoves) {
  Trajectory trajectory(2000);
  ceres::Problem host;
  Problem problem(&host);
  trajectory.AddAll(&host, &problem);
  Solver::Summary summary;
  Solve(Solver::Options(), &problem, &summary);
  BOOST_TEST(summary.termination_type == CONVERGENCE, summary.message);
  BOOST_TEST(trajectory.Violation(0, trajectory.num_segments()) <= 1e-6);
  for (const IterationSummary& round : summary.iterations) {
    BOOST_TEST(round.step_norm > 0.0);
  }
}

BOOST_AUTO_TEST_CASE(SlidingWindowReusesItsActivePoints) {
  constexpr int kWindow = 60;
  constexpr int kNumSlides = 20;
  for (const SubproblemSolverType solver : kAllSolvers) {
    Trajectory trajectory(kWindow + kNumSlides);
    ceres::Problem host;
    Problem problem(&host);
    std::deque<BlockId> limits;
    Solver::Options options;
    options.subproblem_solver = solver;
    int first_rounds = 0;
    int later_rounds = 0;
    for (int end = 1; end <= kWindow + kNumSlides; ++end) {
      trajectory.AddResiduals(end - 1, &host);
      limits.push_back(trajectory.AddSpeedLimit(end - 1, &problem));
      if (end < kWindow) continue;
      if (end > kWindow) {
        problem.RemoveBlock(limits.front());
        limits.pop_front();
        host.RemoveParameterBlock(trajectory.points[end - kWindow - 1].data());
      }
      Solver::Summary summary;
      Solve(options, &problem, &summary);
      BOOST_TEST(summary.termination_type == CONVERGENCE, summary.message);
      BOOST_TEST(trajectory.Violation(end - kWindow, end) <= 1e-6);
      (end == kWindow ? first_rounds : later_rounds) += summary.num_iterations;
    }
    BOOST_TEST_MESSAGE(SubproblemSolverTypeToString(solver)
                       << ": " << first_rounds << " iterations, then "
                       << 1.0 * later_rounds / kNumSlides);
    BOOST_TEST(later_rounds <= 0.5 * first_rounds * kNumSlides);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
