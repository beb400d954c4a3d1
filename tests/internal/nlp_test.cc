// The solver of finite problems and its test of optimality, dense and sparse.

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "internal/formula_problem.h"
#include "nlp/barrier_method.h"
#include "nlp/optimality.h"
#include "nlp/sqp.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(nlp)

using internal::NlpResult;
using internal::Vector;

Vector At(std::initializer_list<double> x) {
  return Vector::Map(x.begin(), internal::SizeOf(x));
}

// A problem at one point, in units of 1.
struct Trial {
  Trial(FormulaProblem given, const Vector& x, bool is_sparse)
      : problem(std::move(given)),
        start{x,
              {Vector::Zero(internal::SizeOf(problem.is_equality())),
               Vector::Zero(x.size())}},
        context{Vector::Ones(x.size()),
                x.cwiseAbs(),
                1.0,
                1e-9,
                {is_sparse, Iota(internal::SizeOf(x))}} {
    options.on_step = [this](const internal::NlpOptions::Report& /*report*/) {
      return ++num_steps > 0;
    };
  }
  NlpResult Solve() {
    return internal::Sqp(&problem, context, options).Solve(start);
  }
  internal::Optimality Test() {
    return TestOptimality(&problem, start.x, start.multipliers, false, context);
  }

  FormulaProblem problem;
  internal::Iterate start;
  internal::Context context;
  internal::NlpOptions options;
  int num_steps = 0;
};

template <typename Check>
void ForEachAlgebra(const FormulaProblem& problem, const Vector& x,
                    Check check) {
  for (const bool is_sparse : {false, true}) {
    BOOST_TEST_INFO_SCOPE("sparse " << is_sparse);
    Trial trial(problem, x, is_sparse);
    check(trial);
  }
}

// The cost is indefinite, and convex only along the equality.
BOOST_AUTO_TEST_CASE(NewtonsStepIsNotConvexified) {
  const FormulaProblem problem = {FORMULA(2.0 * x[0] * x[0] - x[1] * x[1]),
                                  {FORMULA(x[1] - x[0] - 1.0)}};
  ForEachAlgebra(problem, At({-2.0, 3.0}), [](Trial& trial) {
    const NlpResult result = trial.Solve();
    BOOST_TEST(result.status == NlpResult::kSolved);
    BOOST_TEST(trial.num_steps <= 2);
    BOOST_TEST(result.iterate.x.isApprox(At({1.0, 2.0}), 1e-8));
    BOOST_TEST(std::abs(result.iterate.multipliers.rows[0] - 4.0) <= 1e-7);
  });
}

// Powell's example of the Maratos effect: Newton's step raises cost and
// violation.
BOOST_AUTO_TEST_CASE(FullStepsFollowACircle) {
  const FormulaProblem problem = {
      FORMULA(2.0 * (x[0] * x[0] + x[1] * x[1] - 1.0) - x[0]),
      {FORMULA(x[0] * x[0] + x[1] * x[1] - 1.0)}};
  ForEachAlgebra(problem, At({std::cos(0.5), std::sin(0.5)}), [](Trial& trial) {
    const NlpResult result = trial.Solve();
    // Sparse algebra damps the first steps, while the gap is large.
    BOOST_TEST(trial.num_steps <= (trial.context.algebra.is_sparse ? 6 : 5));
    BOOST_TEST(result.iterate.x.isApprox(At({1.0, 0.0}), 1e-6));
    BOOST_TEST(std::abs(result.iterate.multipliers.rows[0] + 1.5) <= 1e-5);
  });
}

// Wächter and Biegler's (2000) example, whose linearised rows conflict at the
// start.
BOOST_AUTO_TEST_CASE(ElasticModeGetsPastAConflict) {
  const FormulaProblem problem = {
      FORMULA(x[0]),
      {FORMULA(x[0] * x[0] - x[1] + 1.0), FORMULA(x[0] - x[2] - 1.0)},
      {FORMULA(-x[1]), FORMULA(-x[2])}};
  ForEachAlgebra(problem, At({-3.0, 1.0, 1.0}), [](Trial& trial) {
    const NlpResult result = trial.Solve();
    BOOST_TEST(result.status == NlpResult::kSolved);
    BOOST_TEST(result.iterate.x.isApprox(At({1.0, 2.0, 0.0}), 1e-8));
    BOOST_TEST(result.iterate.multipliers.rows.isApprox(
        At({0.0, -1.0, 0.0, 1.0}), 1e-6));
  });
}

BOOST_AUTO_TEST_CASE(AConflictIsReportedWithBoundedMultipliers) {
  const FormulaProblem problem = {
      FORMULA(x[1]),
      {},
      {FORMULA(x[0] * x[0] + x[1] * x[1] - 1.0), FORMULA(2.0 - x[0])}};
  ForEachAlgebra(problem, At({0.0, 3.0}), [](Trial& trial) {
    const NlpResult result = trial.Solve();
    BOOST_TEST(result.status == NlpResult::kInfeasible);
    BOOST_TEST(std::abs(result.iterate.x[1]) <= 0.1);
    BOOST_TEST(internal::MaxNorm(result.iterate.multipliers.rows) <= 1e8);
  });
}

// Each relaxed step is exact, so the trust region grows tenfold.
BOOST_AUTO_TEST_CASE(FarRowsAreReachedInFewSteps) {
  const FormulaProblem problem = {FORMULA(x[0] * x[0] + x[1] * x[1]),
                                  {FORMULA(x[0] + x[1] - 1e4)}};
  ForEachAlgebra(problem, At({0.0, 0.0}), [](Trial& trial) {
    BOOST_TEST(trial.Solve().iterate.x.isApprox(At({5e3, 5e3}), 1e-8));
    BOOST_TEST(trial.num_steps <= 6);
  });
}

BOOST_AUTO_TEST_CASE(ASolveGoesNoFartherThanItMay) {
  ForEachAlgebra({FORMULA(-x[0]), {}}, At({0.0}), [](Trial& trial) {
    trial.options.max_distance = 30.0;
    const NlpResult result = trial.Solve();
    BOOST_TEST(result.status == NlpResult::kAtLimit);
    BOOST_TEST(std::abs(result.iterate.x[0] - 30.0) <= 0.3);
  });
}

// The optimum is 1, at (1, 0).
BOOST_AUTO_TEST_CASE(TheGapOfAConvexProgramIsItsDistanceFromTheOptimum) {
  const FormulaProblem problem = {
      FORMULA(x[0] * x[0] + 3.0 * x[1] * x[1]), {}, {FORMULA(1.0 - x[0])}};
  ForEachAlgebra(problem, At({1.5, 0.1}), [](Trial& trial) {
    // A guess of the multipliers must not weigh.
    trial.start.multipliers.rows[0] = 1e100;
    const internal::Optimality optimality = trial.Test();
    BOOST_TEST(std::abs(optimality.gap - 1.28) <= 1e-2);
    BOOST_TEST(std::abs(optimality.multipliers.rows[0] - 2.0) <= 1e-2);
    trial.start.x = At({1.0, 0.0});
    BOOST_TEST(trial.Test().holds());
  });
}

// On the unit circle x0 is stationary at both ends.
BOOST_AUTO_TEST_CASE(AMaximumIsNotOptimal) {
  const FormulaProblem problem = {FORMULA(x[0]),
                                  {FORMULA(x[0] * x[0] + x[1] * x[1] - 1.0)}};
  ForEachAlgebra(problem, At({1.0, 0.0}), [](Trial& trial) {
    const internal::Optimality optimality = trial.Test();
    BOOST_TEST((!optimality.holds() && optimality.is_objection_certain));
    BOOST_TEST(std::abs(optimality.objection[1]) > 1e-3);
    trial.start.x = At({-1.0, 0.0});
    BOOST_TEST(trial.Test().holds());
  });
}

// x0 x1 bends down only where one of them would have to be negative.
BOOST_AUTO_TEST_CASE(ABlockedWayDownIsNoObjection) {
  ForEachAlgebra(
      {FORMULA(1.0 + x[0] * x[1]), {}, {FORMULA(-x[0]), FORMULA(-x[1])}},
      At({0.0, 0.0}), [](Trial& trial) { BOOST_TEST(trial.Test().holds()); });
  ForEachAlgebra(
      {FORMULA(1.0 - x[0] * x[1]), {}, {FORMULA(-x[0]), FORMULA(-x[1])}},
      At({0.0, 0.0}), [](Trial& trial) { BOOST_TEST(!trial.Test().holds()); });
}

// Problem 71 of Hock and Schittkowski, whose optimum has x0 at its bound.
BOOST_AUTO_TEST_CASE(TheInteriorMethodFindsTheActiveSet) {
  std::vector<Formula> inequalities = {
      FORMULA(25.0 - x[0] * x[1] * x[2] * x[3])};
  for (int j = 0; j < 4; ++j) {
    inequalities.push_back(FORMULA(1.0 - x[j]));
    inequalities.push_back(FORMULA(x[j] - 5.0));
  }
  Trial trial(
      {FORMULA(x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]),
       {FORMULA(x[0] * x[0] + x[1] * x[1] + x[2] * x[2] + x[3] * x[3] - 40.0)},
       inequalities},
      At({1.0, 5.0, 5.0, 1.0}), true);
  const auto solve = [&](const Vector& x) {
    return internal::BarrierMethod(&trial.problem, trial.context, trial.options)
        .Solve(x);
  };
  const internal::Iterate end = solve(trial.start.x).value();
  BOOST_TEST(trial.num_steps <= 25);
  BOOST_TEST(end.x.isApprox(At({1.0, 4.7429996, 3.8211500, 1.3794083}), 1e-7));
  const Vector& multipliers = end.multipliers.rows;
  BOOST_TEST((multipliers.array() != 0.0).count() == 3);
  BOOST_TEST(trial.problem.LagrangianGradient(end.x, multipliers).norm() <=
             1e-6);
  // A start on the equalities is left alone.
  BOOST_TEST(!solve(end.x).has_value());
}

BOOST_AUTO_TEST_CASE(AFilterBarsTheWayBack) {
  internal::Filter filter(1.0);
  BOOST_TEST(filter.Accept({1.0, 0.0}, {0.5, 3.0}, 1.0, 3.0));
  BOOST_TEST(!filter.Accept({0.5, 3.0}, {1.0, 0.0}, 1.0, -3.0));
  BOOST_TEST(filter.Accept({0.5, 3.0}, {1.0, -1.0}, 1.0, -3.0));
  // Near feasibility, a step for the cost must lower it.
  BOOST_TEST(!filter.Accept({1e-9, -2.0}, {0.0, -1.5}, 1.0, -1.0));
}

// In a metric that is far off, the damping alone can bear a slope.
BOOST_AUTO_TEST_CASE(ASlopeThatNoRowBalancesIsNotOptimal) {
  const FormulaProblem problem = {
      FORMULA(x[0] + 1e40 * x[1] * x[1]), {}, {FORMULA(-x[0])}};
  ForEachAlgebra(problem, At({1.0, 0.0}),
                 [](Trial& trial) { BOOST_TEST(!trial.Test().holds()); });
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
