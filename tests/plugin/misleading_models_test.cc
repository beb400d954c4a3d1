// Problems whose local model is wrong about the curvature, the units or a cut.

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "ceres/loss_function.h"
#include "plugin/pipeline.h"
#include "support/brute_force.h"
#include "support/noise.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(misleading_models)

namespace tt = boost::test_tools;

template <typename T>
T PositivePart(const T& value) {
  return value > 0.0 ? value : T(0.0);
}

Solver::Options DefaultTolerances() {
  Solver::Options options = TightOptions();
  options.feasibility_tolerance = options.optimality_tolerance = 1e-6;
  return options;
}

// The optimum is at (0, 0, distance). A step that runs past it gives the slack
// inequality a multiplier, and so a curvature, that it does not have here.
BOOST_AUTO_TEST_CASE(WeakSlopeToADistantCurvedConstraint) {
  int num_solved = 0;
  int count = 0;
  for (const double slope : {1e-8, 1e-7, 1e-6}) {
    for (const double distance : {1e3, 1e4, 1e5}) {
      for (const double touch : {0.1, 0.3, 0.4, 0.7}) {
        for (const double start : {-1.0, 0.0, 1.0}) {
          GeneralProblem problem{
              {start, start, start},
              {FORMULA(1.0 - x[0] - touch * x[1] - slope * x[2])},
              {{FORMULA(x[0] + x[1] * t[0] -
                        (1.0 + x[2]) * Square(t[0] - touch)),
                {-1.0},
                {1.0}}}};
          problem.inequalities = {FORMULA(Square(x[2] / distance) - 1.0)};
          const TerminationType type =
              problem.Solve(DefaultTolerances()).termination_type;
          ++count;
          if (type == NO_CONVERGENCE) continue;
          ++num_solved;
          BOOST_TEST(type == CONVERGENCE);
          BOOST_TEST(problem.Violation() <= 1e-6);
          BOOST_TEST(problem.Cost() == 1.0 - slope * distance,
                     tt::tolerance(1e-6));
        }
      }
    }
  }
  BOOST_TEST(num_solved >= 0.9 * count);
}

// Any cubic above -t^2 that is 0 at t = 0 is optimal, however large.
BOOST_AUTO_TEST_CASE(WeakSlopeBesideAnUnboundedOptimalSet) {
  GeneralProblem problem{
      {1.0, 1.0, 1.0, 1.0, 1.0},
      {FORMULA(1.0 + x[0] - 1e-7 * x[4])},
      {{FORMULA(-Horner(x, 4, t[0]) - Square(t[0])), {-1.0}, {1.0}}}};
  problem.inequalities = {FORMULA(Square(x[4] / 1e4) - 1.0)};
  BOOST_TEST(problem.Solve(DefaultTolerances()).termination_type ==
             CONVERGENCE);
  BOOST_TEST(problem.Violation() <= 1e-6);
  BOOST_TEST(problem.Cost() == 0.999, tt::tolerance(1e-6));
}

// Between two outliers the cost is nearly flat, though rho' J'J is not.
BOOST_AUTO_TEST_CASE(FlatStretchOfAHuberLoss) {
  constexpr double kKnee = 0.01;
  for (const double tilt : {1e-2, 1e-3, 1e-4}) {
    ForEachRoute([&](Pipeline& p) {
      const double gain = 1.0 + tilt;
      Values x = {1.0 - kKnee / (gain * gain)};
      p.AddResidual(FORMULA(x[0] + 1.0), {&x}, new ceres::HuberLoss(kKnee));
      p.AddResidual(FORMULA(gain * (x[0] - 1.0)), {&x},
                    new ceres::HuberLoss(kKnee));
      p.AddConstraint(FORMULA(t[0] * x[0] - 5.0), 0.0, 1.0, {&x});
      const double optimum = CeresCost(&p.host);
      x[0] = 0.0;
      p.options.optimality_tolerance = 1e-6;
      p.SolveTo(CONVERGENCE);
      BOOST_TEST(CeresCost(&p.host) == optimum, tt::tolerance(1e-6));
    });
  }
}

// As quadrature leaves one on an odd power. The best parabola below exp touches
// it at 1 / 3 and meets it at -1, with Radau's weights.
BOOST_AUTO_TEST_CASE(PriceThatIsRoundingError) {
  const double integral = 1.5 * std::exp(1.0 / 3) + 0.5 * std::exp(-1.0);
  for (const double price : {0.0, 1e-15, 1e-17, 1e-18, 1e-22}) {
    GeneralProblem problem{
        {0.0, 0.0, 0.0},
        {FORMULA(5.0 - 2.0 * x[0] + price * x[1] - 2.0 / 3 * x[2])},
        {{FORMULA(Horner(x, 3, t[0]) - exp(t[0])), {-1.0}, {1.0}}}};
    BOOST_TEST(problem.Solve(TightOptions()).termination_type == CONVERGENCE);
    BOOST_TEST(problem.Violation() <= 1e-8);
    BOOST_TEST(problem.Cost() == 5.0 - integral, tt::tolerance(1e-8));
  }
}

// Near the start g is constant, and its first cuts are far below their limit.
BOOST_AUTO_TEST_CASE(ConstraintThatOnlySeemsAffine) {
  GeneralProblem problem{{0.0}};
  problem.residuals = {FORMULA(x[0] - 3.0)};
  problem.constraints = {
      {FORMULA(t[0] * Square(PositivePart(x[0] - 1.0)) - 1.0), {0.0}, {1.0}}};
  CheckOptimum(problem, 0.5);
}

// The cost is flat along x0 - x1, where a step is all rounding.
BOOST_AUTO_TEST_CASE(RedundantParameterIsNotProbedFarAway) {
  for (int variant = 1; variant <= 20; ++variant) {
    double farthest = 0.0;
    double* const record = &farthest;
    GeneralProblem problem{{0.1 * variant, -0.3, 0.2}};
    for (const double s : {0.0, 0.3, 0.7, 1.0}) {
      problem.residuals.emplace_back([=](const auto* x, const auto* /*t*/) {
        *record = std::max(*record, std::abs(Plain(x[0])));
        return x[0] + x[1] + x[2] * s - std::sin(s + 0.03 * variant);
      });
    }
    problem.constraints = {
        {FORMULA(x[0] + x[1] + x[2] * t[0] - 0.6), {0.0}, {1.0}}};
    BOOST_TEST(problem.Solve(DefaultTolerances()).termination_type ==
               CONVERGENCE);
    BOOST_TEST(farthest < 100);
  }
}

BOOST_AUTO_TEST_CASE(FarBoundIsNotUnbounded) {
  GeneralProblem problem{{0.0, 0.0},
                         {FORMULA(-x[0] - x[1])},
                         {{FORMULA(x[1] - 1.0 - Square(t[0])), {-1.0}, {1.0}}},
                         {-1.0, -1.0},
                         {1e20, 9.0}};
  BOOST_TEST(problem.Solve(DefaultTolerances()).termination_type ==
             CONVERGENCE);
  BOOST_TEST(problem.x[0] == 1e20, tt::tolerance(1e-6));
}

BOOST_AUTO_TEST_CASE(AbsurdStartIsNotInfeasible) {
  for (const double start : {1e30, 1e80, 1e111}) {
    GeneralProblem problem{
        {start, -2 * start, start / 3},
        {FORMULA(x[0])},
        {{FORMULA(Horner(x, 3, t[0]) - exp(t[0]) - 1.0), {-1.0}, {1.0}},
         {FORMULA(exp(t[0]) - Horner(x, 3, t[0]) - 1.0), {-1.0}, {1.0}}}};
    const TerminationType type =
        problem.Solve(DefaultTolerances()).termination_type;
    BOOST_TEST((type == NO_CONVERGENCE ||
                (type == CONVERGENCE && problem.Violation() <= 1e-6)));
  }
}

// A linear objective can be had from residuals, as
//
//   |p - y|^2 / 2 + v . (p - y) + |v|^2 / 2 = |p - y + v|^2 / 2.
//
// Either way the valleys of 14 monomials must be followed to their ends. Their
// huge coefficients can drown the objective in rounding, and a solve may say
// so.
BOOST_AUTO_TEST_CASE(FlatValleysBesideALinearObjective) {
  constexpr int kSize = 14;
  constexpr int kNumSamples = 40;
  const auto p = [](const auto* x, const auto& t) {
    auto sum = 0.0 * x[0];
    for (int k = kSize - 1; k >= 0; --k) sum = sum * t + x[k];
    return sum;
  };
  int num_solved = 0;
  for (int seed = 0; seed < 20; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    Noise noise(seed);
    const Eigen::VectorXd y =
        0.01 * noise.Normals(kNumSamples, 1).array() + 1.0;
    const Eigen::VectorXd v = 0.01 * noise.Normals(kNumSamples, 1);
    const auto at = [](int i) { return i / (kNumSamples - 1.0); };
    const auto least_cost = [&](bool has_objective) {
      Pipeline pipeline(DENSE_SQP);
      Values c(kSize, 0.0);
      for (int i = 0; i < kNumSamples; ++i) {
        const double target = has_objective ? y[i] : y[i] - v[i];
        pipeline.AddResidual(FORMULA(p(x, at(i)) - target), {&c});
        if (!has_objective) continue;
        pipeline.AddObjective(FORMULA(v[i] * (p(x, at(i)) - y[i] + v[i] / 2)),
                              {&c});
      }
      pipeline.AddConstraint(FORMULA(-p(x, t[0])), 0.0, 1.0, {&c});
      pipeline.Solve();
      if (pipeline.summary.termination_type != CONVERGENCE) return std::nan("");
      double cost = 0.0;
      for (int i = 0; i < kNumSamples; ++i) {
        cost += Square(p(c.data(), at(i)) - y[i] + v[i]) / 2;
      }
      return cost;
    };
    const double cost = least_cost(true);
    if (std::isnan(cost)) continue;
    ++num_solved;
    BOOST_TEST(cost <= least_cost(false) * (1.0 + 1e-6));
  }
  BOOST_TEST(num_solved >= 12);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
