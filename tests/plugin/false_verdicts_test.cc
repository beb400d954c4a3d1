// Problems on which a local model suggests the wrong ending.

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "plugin/pipeline.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(false_verdicts)

// g <= 0, as a constraint on an index set that it ignores.
GeneralProblem::Constraint Everywhere(const Formula& g) {
  return {g, {0.0}, {1.0}};
}

// Just off its floor, the Hessian is curved along the valley too.
BOOST_AUTO_TEST_CASE(ACurvedValleyThatFallsSlowly) {
  for (const double slope : {1e-4, 1e-5}) {
    for (const SubproblemSolverType solver : kAllSolvers) {
      GeneralProblem problem{
          {0.0, 0.0},
          {FORMULA(1.0 + 100.0 * Square(x[1] - x[0] * x[0]) - slope * x[0])}};
      problem.constraints = {Everywhere(FORMULA(x[0] - 10.0))};
      Solver::Options options;
      options.subproblem_solver = solver;
      const Solver::Summary summary = problem.Solve(options);
      BOOST_TEST_INFO_SCOPE(slope << " " << SubproblemSolverTypeToString(solver)
                                  << " " << summary.message);
      BOOST_TEST(summary.termination_type == CONVERGENCE);
      BOOST_TEST(problem.Cost() <= 1.0 - 10 * slope + 2e-6);
    }
  }
}

// Nothing at the start tells how large the variables are.
BOOST_AUTO_TEST_CASE(ASaddleInLargeUnits) {
  for (const double unit : {1.0, 1e3, 1e6}) {
    CheckOptimum({{0.0, 0.0},
                  {FORMULA(2.0 - x[0] * x[1] / (unit * unit))},
                  {},
                  {0.0, 0.0},
                  {unit, unit}},
                 1.0);
  }
}

// Every function is as small as the start, and so suggests a unit of 1e-30.
BOOST_AUTO_TEST_CASE(AStartThatIsZeroInAllButName) {
  GeneralProblem problem{
      {1e-30, 1e-30, 1.0},
      {FORMULA(Square(x[2] - 2.0) + 1.0 - x[2] * x[0] / 4.0)}};
  problem.equalities = {FORMULA(x[0] - x[1])};
  problem.inequalities = {FORMULA(x[1] * x[1] - 1.0)};
  CheckOptimum(problem, 1.0 / 64 + 1.0 - 2.125 / 4);
}

// The start is on a plateau of the violation, over which the cost falls for
// ever.
BOOST_AUTO_TEST_CASE(ACostThatFallsOnlyWhereItIsInfeasible) {
  GeneralProblem problem{{-4.0, 0.0}, {FORMULA(x[0])}};
  problem.constraints = {
      Everywhere(FORMULA(0.5 - exp(-x[0] * x[0] - x[1] * x[1])))};
  CheckOptimum(problem, -std::sqrt(std::log(2.0)));
}

// The first steps reach the origin, where the violation has no slope.
BOOST_AUTO_TEST_CASE(AFeasibleStartBesideATrap) {
  for (const double size : {1.0, 1e4}) {
    CheckOptimum({{size, size, 2 * size},
                  {FORMULA(x[0] + x[1] + x[2])},
                  {Everywhere(FORMULA(1.0 - x[0] * x[1] * x[2]))},
                  {0.0, 0.0, 0.0}},
                 3.0);
  }
}

// Near 0 its cubic term is lost in rounding.
BOOST_AUTO_TEST_CASE(AnObjectiveThatOnlyLooksAffine) {
  CheckOptimum(
      {{0.0}, {FORMULA(1e-6 * x[0] * x[0] * x[0] - 3.0 * x[0])}, {}, {0.0}},
      -2000.0);
}

// The cost is indefinite, and convex only where the equalities hold.
BOOST_AUTO_TEST_CASE(OneNewtonStepSolvesAnIndefiniteQuadraticProgram) {
  constexpr int kNumPairs = 200;
  for (const SubproblemSolverType solver : {DENSE_SQP, SPARSE_SQP}) {
    Pipeline p(solver);
    std::vector<Values> pairs(kNumPairs, Values{-2.0, 3.0});
    for (Values& pair : pairs) {
      p.AddObjective(FORMULA(2.0 * x[0] * x[0] - x[1] * x[1]), {&pair});
      p.problem.AddEqualityBlock(FORMULA(x[1] - x[0] - 1.0).Cost({2}),
                                 pair.data());
    }
    p.SolveTo(CONVERGENCE);
    BOOST_TEST(p.summary.iterations.size() == 1U);
    BOOST_TEST(p.summary.iterations[0].num_subproblem_steps <= 3);
    for (const Values& pair : pairs)
      BOOST_TEST(Distance(pair, {1.0, 2.0}) <= 1e-6);
  }
}

// At such starts only the equality's tolerance suggests a unit, which is tiny.
BOOST_AUTO_TEST_CASE(AnIndefiniteQuadraticProgramFromNearZero) {
  constexpr int kNumPairs = 100;
  for (const double start : {0.0, 1e-9}) {
    Pipeline p(SPARSE_SQP);
    std::vector<Values> pairs(kNumPairs, Values{start, start});
    for (Values& pair : pairs) {
      p.AddObjective(
          FORMULA((x[0] * x[0] - 0.9 * x[1] * x[1]) / 2.0 - 0.1 * x[0]),
          {&pair});
      p.problem.AddEqualityBlock(FORMULA(x[1] - x[0]).Cost({2}), pair.data());
    }
    p.SolveTo(CONVERGENCE);
    int num_steps = 0;
    for (const IterationSummary& round : p.summary.iterations)
      num_steps += round.num_subproblem_steps;
    BOOST_TEST(num_steps <= (start == 0.0 ? 5 : 25));
    for (const Values& pair : pairs)
      BOOST_TEST(Distance(pair, {1.0, 1.0}) <= 1e-4);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
