// Dynamics and obstacles, from naive starts.

#include "support/motion.h"

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(motion)

// Returns the cost.
double Solve(MotionProblem problem, int max_num_steps,
             SubproblemSolverType solver = AUTOMATIC) {
  Solver::Options options;
  options.subproblem_solver = solver;
  const Solver::Summary summary = problem.Solve(options);
  BOOST_TEST(summary.termination_type == CONVERGENCE, summary.message);
  BOOST_TEST(problem.Violation() <= 1e-6);
  int num_steps = 0;
  for (const IterationSummary& round : summary.iterations)
    num_steps += round.num_subproblem_steps;
  BOOST_TEST(num_steps <= max_num_steps);
  return problem.Cost();
}

// The optima of this test and the next are Ipopt's.
BOOST_AUTO_TEST_CASE(HangingChain, *boost::unit_test::tolerance(2e-6)) {
  BOOST_TEST(Solve(Chain(27), 15, DENSE_SQP) == 5.07803231);
  BOOST_TEST(Solve(Chain(27), 15, SPARSE_SQP) == 5.07803231);
  BOOST_TEST(Solve(Chain(200), 25) == 5.06891734);
  BOOST_TEST(Solve(Chain(2000), 15) == 5.06848891);
}

BOOST_AUTO_TEST_CASE(GoddardsRocket, *boost::unit_test::tolerance(2e-6)) {
  BOOST_TEST(Solve(Rocket(200), 30) == -1.0128353);
}

BOOST_AUTO_TEST_CASE(SwingUpCostsTheSameWithEitherAlgebra,
                     *boost::unit_test::tolerance(2e-6)) {
  BOOST_TEST(Solve(CartPole(30), 60, DENSE_SQP) ==
             Solve(CartPole(30), 60, SPARSE_SQP));
}

// With no scatter the start runs through the centres, where g has no slope
// across. Weaving past a disc costs about 1.
BOOST_AUTO_TEST_CASE(APathLeavesTheDiscsThatItStartsIn) {
  for (const double scatter : {0.6, 0.0}) {
    for (const int n : {8, 20, 60}) {
      BOOST_TEST_INFO_SCOPE("scatter " << scatter << ", " << n << " segments");
      BOOST_TEST(Solve(Discs(n, scatter), 400) <= 2.0 + n / 4.0);
    }
  }
}

BOOST_AUTO_TEST_CASE(FarBoundsChangeNothing,
                     *boost::unit_test::tolerance(2e-6)) {
  for (const double far : {1e6, 1e20}) {
    MotionProblem chain = Chain(200);
    std::fill(chain.lower.begin(), chain.lower.end(), -far);
    std::fill(chain.upper.begin(), chain.upper.end(), far);
    BOOST_TEST(Solve(chain, 25) == 5.06891734);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
