// CONVERGENCE is at the optimum, whatever the problem's form and scale.

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "plugin/pipeline.h"
#include "support/brute_force.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(optimum)

namespace tt = boost::test_tools;

// With a constraint that never binds, against Ceres run to its limits.
void CheckAgainstCeres(const Values& start,
                       const std::vector<Formula>& residuals) {
  const auto fill = [&](Pipeline& p, Values* x) {
    for (const Formula& r : residuals) p.AddResidual(r, {x});
  };
  Pipeline plain(DENSE_SQP);
  Values y = start;
  fill(plain, &y);
  ceres::Solver::Options options = plain.options.ceres_options;
  options.linear_solver_type = ceres::DENSE_QR;
  options.max_num_iterations = 2000;
  options.function_tolerance = options.parameter_tolerance = 1e-13;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &plain.host, &summary);
  ForEachRoute([&](Pipeline& p) {
    Values x = start;
    fill(p, &x);
    p.AddConstraint(FORMULA(x[0] * t[0] - 1e8), 0.0, 1.0, {&x});
    p.SolveTo(CONVERGENCE);
    BOOST_TEST(CeresCost(&p.host) <= summary.final_cost * (1.0 + 1e-8) + 1e-14);
  });
}

BOOST_AUTO_TEST_CASE(Rosenbrock) {
  CheckAgainstCeres(
      {-1.2, 1.0}, {FORMULA(10.0 * (x[1] - x[0] * x[0])), FORMULA(1.0 - x[0])});
}

BOOST_AUTO_TEST_CASE(PowellSingular) {
  CheckAgainstCeres(
      {3.0, -1.0, 0.0, 1.0},
      {FORMULA(x[0] + 10.0 * x[1]), FORMULA(std::sqrt(5.0) * (x[2] - x[3])),
       FORMULA(Square(x[1] - 2.0 * x[2])),
       FORMULA(std::sqrt(10.0) * Square(x[0] - x[3]))});
}

BOOST_AUTO_TEST_CASE(PowellAndBrownBadlyScaled) {
  CheckAgainstCeres({0.0, 1.0}, {FORMULA(1e4 * x[0] * x[1] - 1.0),
                                 FORMULA(exp(-x[0]) + exp(-x[1]) - 1.0001)});
  CheckAgainstCeres({1.0, 1.0}, {FORMULA(x[0] - 1e6), FORMULA(x[1] - 2e-6),
                                 FORMULA(x[0] * x[1] - 2.0)});
}

BOOST_AUTO_TEST_CASE(LargeResidualsOfBrownAndDennis) {
  std::vector<Formula> residuals;
  for (int i = 1; i <= 20; ++i) {
    const double s = i / 5.0;
    residuals.push_back(
        FORMULA(Square(x[0] + s * x[1] - std::exp(s)) +
                Square(x[2] + x[3] * std::sin(s) - std::cos(s))));
  }
  CheckAgainstCeres({25.0, 5.0, -5.0, -1.0}, residuals);
}

BOOST_AUTO_TEST_CASE(LargeResidualsOfJennrichAndSampson) {
  std::vector<Formula> residuals;
  for (int i = 1; i <= 10; ++i) {
    const double s = i;
    residuals.push_back(FORMULA(2.0 + 2.0 * s - exp(s * x[0]) - exp(s * x[1])));
  }
  CheckAgainstCeres({0.3, 0.4}, residuals);
}

BOOST_AUTO_TEST_CASE(FreudensteinAndRoth) {
  CheckAgainstCeres(
      {0.5, -2.0},
      {FORMULA(x[0] - 13.0 + ((5.0 - x[1]) * x[1] - 2.0) * x[1]),
       FORMULA(x[0] - 29.0 + ((x[1] + 1.0) * x[1] - 14.0) * x[1])});
}

BOOST_AUTO_TEST_CASE(RankDeficient) {
  CheckAgainstCeres({0.0, 0.0, 7.0},
                    {FORMULA(x[0] + x[1] - 1.0), FORMULA(x[0] + x[1] - 3.0)});
  CheckAgainstCeres({1.0, 2.0},
                    {FORMULA(x[0] * x[1] - 1.0), FORMULA(x[0] * x[1] - 4.0)});
  CheckAgainstCeres({0.0, 0.0}, {FORMULA(x[0] + 0.001 * x[1] - 1.0)});
}

BOOST_AUTO_TEST_CASE(ScaleOfCostVariablesAndIndex) {
  struct Scales {
    double cost, x0, x1, t;
  };
  for (const Scales s : {Scales{1e-10, 1, 1, 1},
                         {1e10, 1, 1, 1},
                         {1, 1e-6, 1e-6, 1},
                         {1, 1e6, 1e6, 1},
                         {1, 1e-6, 1e6, 1},
                         {1, 1, 1, 1e-6},
                         {1, 1, 1, 1e6},
                         {1e-10, 1e6, 1e6, 1e-6},
                         {1e10, 1e-6, 1e-6, 1e6}}) {
    for (const int form : {0, 1, 2}) {
      BOOST_TEST_INFO_SCOPE("form " << form << ", scales " << s.cost << " "
                                    << s.x0 << " " << s.x1 << " " << s.t);
      ForEachRoute([&](Pipeline& p) {
        Values x = {0.0, 0.0};
        if (form == 0) {
          p.AddResidual(FORMULA(std::sqrt(s.cost) * (x[0] / s.x0 - 3.0)), {&x});
          p.AddResidual(FORMULA(std::sqrt(s.cost) * (x[1] / s.x1 - 4.0)), {&x});
        } else if (form == 1) {
          p.AddObjective(
              FORMULA(-s.cost * (3.0 * x[0] / s.x0 + 4.0 * x[1] / s.x1)), {&x});
        } else {
          p.AddObjective(FORMULA(s.cost * (Square(x[0] / s.x0 - 3.0) +
                                           Square(x[1] / s.x1 - 4.0))),
                         {&x});
        }
        p.AddConstraint(FORMULA(x[0] / s.x0 * cos(t[0] / s.t) +
                                x[1] / s.x1 * sin(t[0] / s.t) - 1.0),
                        0.0, 3.0 * s.t, {&x});
        p.SolveTo(CONVERGENCE);
        const Values y = {x[0] / s.x0, x[1] / s.x1};
        BOOST_TEST(std::hypot(y[0], y[1]) <= 1.0 + 1e-8);
        if (form != 1) return CheckOnDisc(y);
        BOOST_TEST(3 * y[0] + 4 * y[1] == 5.0, tt::tolerance(1e-8));
      });
    }
  }
}

BOOST_AUTO_TEST_CASE(FarFromTheOrigin) {
  GeneralProblem problem{{0.0, 0.0}};
  problem.residuals = {FORMULA(x[0] - 1e5 - 3.0), FORMULA(x[1] + 1e5 - 4.0)};
  problem.constraints = {{FORMULA((x[0] - 1e5) * cos(t[0] - 1e6) +
                                  (x[1] + 1e5) * sin(t[0] - 1e6) - 1.0),
                          {1e6},
                          {1e6 + 3}}};
  CheckOptimum(problem, 8.0);
}

BOOST_AUTO_TEST_CASE(InfiniteSlopeAtAnEndOfTheIndexSet) {
  // The peak is inside at t = 1/4, and then at the end itself.
  CheckOptimum({{0.0},
                {FORMULA(x[0])},
                {{FORMULA(sqrt(t[0]) - t[0] - x[0]), {0.0}, {1.0}}}},
               0.25);
  CheckOptimum({{0.0},
                {FORMULA(x[0])},
                {{FORMULA(1.0 - sqrt(t[0]) - x[0]), {0.0}, {1.0}}}},
               1.0);
  CheckOptimum({{0.0, 0.0},
                {FORMULA(-3.0 * x[0] - 4.0 * x[1])},
                {{FORMULA(x[0] * t[0] + x[1] * sqrt(1.0 - t[0] * t[0]) - 1.0),
                  {-1.0},
                  {1.0}}}},
               -5.0);
}

BOOST_AUTO_TEST_CASE(OrdinaryConstraintsOfHockAndSchittkowski) {
  GeneralProblem hs71{{1, 5, 5, 1},
                      {FORMULA(x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2])},
                      {},
                      {1, 1, 1, 1},
                      {5, 5, 5, 5}};
  hs71.inequalities = {FORMULA(25.0 - x[0] * x[1] * x[2] * x[3])};
  hs71.equalities = {
      FORMULA(x[0] * x[0] + x[1] * x[1] + x[2] * x[2] + x[3] * x[3] - 40.0)};
  CheckOptimum(hs71, 17.0140172891563);

  GeneralProblem hs6{{-1.2, 1.0}, {FORMULA(Square(1.0 - x[0]))}};
  hs6.equalities = {FORMULA(10.0 * (x[1] - x[0] * x[0]))};
  CheckOptimum(hs6, 0.0);

  GeneralProblem hs7{{2.0, 2.0}, {FORMULA(log(1.0 + x[0] * x[0]) - x[1])}};
  hs7.equalities = {FORMULA(Square(1.0 + x[0] * x[0]) + x[1] * x[1] - 4.0)};
  CheckOptimum(hs7, -std::sqrt(3.0));

  GeneralProblem hs39{{2, 2, 2, 2}, {FORMULA(-x[0])}};
  hs39.equalities = {FORMULA(x[1] - x[0] * x[0] * x[0] - x[2] * x[2]),
                     FORMULA(x[0] * x[0] - x[1] - x[3] * x[3])};
  CheckOptimum(hs39, -1.0);
}

BOOST_AUTO_TEST_CASE(RepeatedAndDegenerateEqualities) {
  GeneralProblem problem{{0.0, 0.0}};
  problem.residuals = {FORMULA(x[0] - 3.0), FORMULA(x[1] - 4.0)};
  problem.equalities = {FORMULA(x[0] + x[1] - 1.0),
                        FORMULA(2.0 * x[0] + 2.0 * x[1] - 2.0)};
  CheckOptimum(problem, 9.0);
  // Its gradient is 0 at the start.
  problem.equalities = {FORMULA(x[0] * x[0] + x[1] * x[1] - 1.0)};
  CheckOptimum(problem, 8.0);
}

// Each start satisfies the first-order conditions or leads to a saddle that
// does, and only curvature shows the way down.
BOOST_AUTO_TEST_CASE(SaddleOfTheObjective) {
  CheckOptimum(
      {{0.0, 0.0}, {FORMULA(Square(x[0] * x[0] - 1.0) + x[1] * x[1] + 1.0)}},
      1.0);
  CheckOptimum(
      {{0.0, 0.0},
       {FORMULA(x[0] * x[1])},
       {{FORMULA(x[0] * cos(t[0]) + x[1] * sin(t[0]) - 1.0), {-M_PI}, {M_PI}}}},
      -0.5);
  CheckOptimum(
      {{0.0, 0.0}, {FORMULA(-x[0] * x[0] - x[1] * x[1])}, {}, {-1, -1}, {1, 1}},
      -2.0);
}

BOOST_AUTO_TEST_CASE(SaddleOnAConstraint) {
  GeneralProblem outside{{2.0, 0.0}};
  outside.residuals = {FORMULA(x[0]), FORMULA(0.5 * x[1])};
  outside.inequalities = {FORMULA(1.0 - x[0] * x[0] - x[1] * x[1])};
  CheckOptimum(outside, 0.125);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
