// Problems that invite a wrong CONVERGENCE.

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "ceres/sphere_manifold.h"
#include "plugin/pipeline.h"
#include "support/brute_force.h"
#include "support/noise.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(hard_cases)

namespace tt = boost::test_tools;

// No solver need succeed, but one that claims to must be right.
void CheckHonest(const GeneralProblem& problem, double cost) {
  for (const SubproblemSolverType solver : kAllSolvers) {
    GeneralProblem copy = problem;
    Solver::Options options = TightOptions(solver);
    options.feasibility_tolerance = options.optimality_tolerance = 1e-6;
    const Solver::Summary summary = copy.Solve(options);
    BOOST_TEST_INFO_SCOPE(SubproblemSolverTypeToString(solver)
                          << ", expecting " << cost << ": "
                          << summary.BriefReport() << " " << summary.message);
    if (summary.termination_type == NO_CONVERGENCE) continue;
    BOOST_TEST(summary.termination_type == CONVERGENCE);
    BOOST_TEST(copy.Violation() <= 1e-6);
    BOOST_TEST(copy.Cost() <= cost + 1e-6 * std::abs(cost));
  }
}

BOOST_AUTO_TEST_CASE(GradientOfGVanishesAtTheActivePoint) {
  CheckHonest({{0.0, 0.0},
               {FORMULA(x[0] + 1.0)},
               {{FORMULA(-t[0] * x[0] - t[0] * t[0] * x[1]), {0.0}, {1.0}}},
               {-9, -9},
               {9, 9}},
              1.0);
}

BOOST_AUTO_TEST_CASE(NonsmoothObjectives) {
  CheckHonest(
      {{3.0, 1.0},
       {FORMULA(1.0 + 10.0 * abs(x[0] - x[1]) + Square(x[0] + x[1] - 1.0))}},
      1.0);
  CheckHonest(
      {{1.0, 1.0},
       {FORMULA(1.0 + 100.0 * abs(x[1] - x[0] * x[0]) + Square(x[0] + 1.0))}},
      1.0);
}

// Along the first step the cost is exactly that of linear residuals.
BOOST_AUTO_TEST_CASE(ResidualsThatOnlySeemLinear) {
  GeneralProblem problem{{0.0, 0.0}};
  problem.residuals = {FORMULA(x[0] - 1.0), FORMULA(1.0 + x[0] * x[1]),
                       FORMULA(1.0 + 0.0 * x[0])};
  CheckOptimum(problem, 0.5);
}

BOOST_AUTO_TEST_CASE(FlatObjectives) {
  CheckHonest({{0.0}, {FORMULA(1.0 + Square(Square(Square(x[0] - 1.0))))}},
              1.0);
  CheckHonest(
      {{0.0, 0.0},
       {FORMULA(1.0 + Square(x[0] - 1.0) + 1e-14 * Square(x[1] - 1e7))}},
      1.0);
  CheckHonest({{0.0, 0.0},
               {FORMULA(1.0 + Square(x[0] - x[1]) +
                        1e-12 * Square(x[0] + x[1] - 1e6))}},
              1.0);
  CheckHonest({{0.0, 0.0},
               {FORMULA(2.0 + x[0] * x[0] - 1e-12 * x[1])},
               {},
               {-1, 0},
               {1, 1e12}},
              1.0);
}

BOOST_AUTO_TEST_CASE(NarrowValleysOfResiduals) {
  for (const double width : {1e-4, 1e-6, 1e-8, 1e-10}) {
    BOOST_TEST_INFO_SCOPE(width);
    GeneralProblem problem{{0.0, 0.0}};
    problem.residuals = {FORMULA(x[0] - x[1] - 1.0), FORMULA(x[0] - x[1] + 1.0),
                         FORMULA(width * (x[0] + x[1]) - 1.0)};
    CheckHonest(problem, 1.0);
  }
}

BOOST_AUTO_TEST_CASE(StiffWallNearTheStart) {
  CheckHonest({{0.0, 0.0},
               {FORMULA(1.0 + exp(-1e4 * x[0]) + Square(x[0] - 1.0) +
                        Square(x[1] - x[0]))}},
              1.0);
  CheckHonest(
      {{1e-12}, {FORMULA(x[0] - 1e-9 * log(x[0]) + Square(x[0] - 3.0))}}, 2.75);
  CheckHonest({{1e-20}, {FORMULA(x[0] - 2.0 * sqrt(x[0]) + 2.0)}, {}, {0.0}},
              1.0);
  CheckHonest({{1e-20}, {FORMULA(x[0] * log(x[0]) + 1.0)}, {}, {0.0}},
              1.0 - std::exp(-1.0));
}

// The constraint is affine in x around the start, and not at the optimum.
BOOST_AUTO_TEST_CASE(ConstraintThatOnlyLooksAffine) {
  GeneralProblem problem{{0.0}, {FORMULA(-x[0])}};
  problem.constraints = {
      {FORMULA(t[0] * (x[0] > 1.0 ? x[0] + Square(x[0] - 1.0) : x[0]) - 3.0),
       {0.0},
       {1.0}}};
  CheckOptimum(problem, -2.0);
  problem.constraints = {
      {FORMULA(t[0] * (x[0] > 1.0 ? 2.0 * sqrt(x[0]) - 1.0 : x[0]) - 3.0),
       {0.0},
       {1.0}}};
  CheckOptimum(problem, -4.0);
}

BOOST_AUTO_TEST_CASE(ConstraintsOfVeryDifferentUnits) {
  for (const double unit : {1e-6, 1e5}) {
    GeneralProblem problem{{0.0, 0.0}};
    problem.residuals = {FORMULA(x[0] - 3.0), FORMULA(x[1] - 4.0)};
    problem.constraints = {
        {FORMULA(unit * (x[0] * cos(t[0]) + x[1] * sin(t[0]) - 1.0)),
         {0.0},
         {3.0}},
        {FORMULA((x[0] * t[0] - 2.0) / unit), {0.0}, {1.0}}};
    CheckOptimum(problem, 8.0);
  }
}

BOOST_AUTO_TEST_CASE(EveryTIsActive) {
  GeneralProblem problem{{0.0, 0.0, 0.0},
                         {FORMULA(x[0] + x[1] / 2.0 + x[2] / 3.0)}};
  problem.constraints = {
      {FORMULA(Square(1.0 + t[0]) - Horner(x, 3, t[0])), {0.0}, {1.0}}};
  CheckOptimum(problem, 7.0 / 3.0);
}

BOOST_AUTO_TEST_CASE(JumpInT) {
  CheckHonest(
      {{0.0},
       {FORMULA(x[0])},
       {{FORMULA((t[0] <= 0.7 ? t[0] : 0.1 * t[0]) - x[0]), {0.0}, {1.0}}}},
      0.7);
}

BOOST_AUTO_TEST_CASE(MaximumOnASphereIsLeft) {
  ForEachRoute([](Pipeline& p) {
    Values x = {0.0, 0.0, 1.0};
    p.AddObjective(FORMULA(x[2] + 2.0), {&x});
    p.host.AddParameterBlock(x.data(), 3, new ceres::SphereManifold<3>);
    p.SolveTo(CONVERGENCE);
    BOOST_TEST(x[2] == -1.0, tt::tolerance(1e-8));
  });
}

// A chain that starts straight through an obstacle, just off its middle.
BOOST_AUTO_TEST_CASE(PathThroughAnObstacle) {
  constexpr int kSize = 100;
  double reference = 0.0;
  ForEachRoute([&](Pipeline& p) {
    std::vector<Values> points(kSize + 1);
    for (int i = 0; i <= kSize; ++i) points[i] = {4.0 * i / kSize - 2.0, 0.0};
    for (int i = 0; i < kSize; ++i) {
      const Blocks ends = {&points[i], &points[i + 1]};
      p.AddResidual(FORMULA(x[2] - x[0]), ends);
      p.AddResidual(FORMULA(x[3] - x[1]), ends);
      p.AddConstraint(FORMULA(1.0 - Square(x[0] + t[0] * (x[2] - x[0])) -
                              Square(x[1] + t[0] * (x[3] - x[1]) + 0.01)),
                      0.0, 1.0, ends);
    }
    p.host.SetParameterBlockConstant(points.front().data());
    p.host.SetParameterBlockConstant(points.back().data());
    p.SolveTo(CONVERGENCE);
    if (reference == 0.0) reference = CeresCost(&p.host);
    BOOST_TEST(CeresCost(&p.host) == reference, tt::tolerance(2e-8));
    for (const Values& point : points)
      BOOST_TEST(Distance(point, {0.0, -0.01}) >= 1.0 - 1e-8);
  });
}

// Fits with many bounds at once, against a method that shares no code.
BOOST_AUTO_TEST_CASE(RandomBoundedFits) {
  constexpr int kSize = 6;
  for (int seed = 0; seed < 40; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    ForEachRoute([&](Pipeline& p) {
      Noise noise(seed);
      Values x(kSize, 0.0);
      const Eigen::MatrixXd A =
          noise.Normals(8, kSize) + 3.0 * Eigen::MatrixXd::Ones(8, kSize);
      const Eigen::VectorXd b = 5 * noise.Normals(8, 1);
      for (int i = 0; i < b.size(); ++i) {
        p.AddResidual(Formula([&, i](const auto* y, const auto*) {
                        auto sum = 0.0 * y[0] - b[i];
                        for (int j = 0; j < kSize; ++j) sum += A(i, j) * y[j];
                        return sum;
                      }),
                      {&x});
      }
      for (int j = 0; j < kSize; ++j) {
        p.host.SetParameterLowerBound(x.data(), j, j % 2 == 0 ? 0.0 : -1.0);
        p.host.SetParameterUpperBound(x.data(), j, 1.0);
      }
      p.SolveTo(CONVERGENCE);
      // Coordinate descent reaches the optimum of a convex problem on a box.
      Eigen::VectorXd y = Eigen::Map<Eigen::VectorXd>(x.data(), kSize);
      Eigen::VectorXd r = A.lazyProduct(y) - b;
      for (int step = 0; step < 5000 * kSize; ++step) {
        const int j = step % kSize;
        const double next =
            std::clamp(y[j] - A.col(j).dot(r) / A.col(j).squaredNorm(),
                       j % 2 == 0 ? 0.0 : -1.0, 1.0);
        r += (next - std::exchange(y[j], next)) * A.col(j);
      }
      BOOST_TEST(CeresCost(&p.host) == r.squaredNorm() / 2,
                 tt::tolerance(1e-8));
    });
  }
}

// Problem 46 of Hock and Schittkowski. Its cost of 0 is flat to sixth order.
BOOST_AUTO_TEST_CASE(ACostThatCreepsTowardsZero) {
  GeneralProblem problem{{std::sqrt(0.5), 1.75, 0.5, 2.0, 2.0},
                         {FORMULA(Square(x[0] - x[1]) + Square(x[2] - 1.0) +
                                  Square(Square(x[3] - 1.0)) +
                                  Square(Square(x[4] - 1.0) * (x[4] - 1.0)))}};
  problem.equalities = {FORMULA(x[0] * x[0] * x[3] + sin(x[3] - x[4]) - 1.0),
                        FORMULA(x[1] + Square(Square(x[2]) * x[3]) - 2.0)};
  CheckOptimum(problem, 0.0);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
