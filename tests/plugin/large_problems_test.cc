// What saves time on problems of many blocks must not change their answers.

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "ceres/evaluation_callback.h"
#include "plugin/pipeline.h"
#include "support/brute_force.h"
#include "support/trajectory.h"

namespace ceres_sip::test {
namespace {

struct IdleCallback final : ceres::EvaluationCallback {
  void PrepareForEvaluation(bool /*evaluate_jacobians*/,
                            bool /*new_evaluation_point*/) override {}
};

Trajectory SolveTrajectory(ceres::EvaluationCallback* callback) {
  ceres::Problem::Options host_options;
  host_options.evaluation_callback = callback;
  Pipeline p(SPARSE_SQP, host_options);
  Trajectory trajectory(60);
  trajectory.AddAll(&p.host, &p.problem);
  p.SolveTo(CONVERGENCE);
  return trajectory;
}

// A chain of points that are pulled out of the unit disc, through residuals
// x + bend x^3 - target. Returns the number of their Jacobians, for each point.
double SolveChain(SubproblemSolverType solver, double bend,
                  std::vector<Values>* points) {
  Pipeline p(solver);
  points->assign(20, {0.0, 0.0});
  int num_jacobians = 0;
  const auto count = [total = &num_jacobians](auto x) {
    *total += std::is_same_v<decltype(x), Formula::Jet> ? 1 : 0;
    return x;
  };
  for (std::size_t i = 0; i < points->size(); ++i) {
    Values* point = &(*points)[i];
    const double target = 2 * std::cos(static_cast<double>(i));
    p.AddResidual(FORMULA(count(x[0]) + bend * x[0] * x[0] * x[0] - target),
                  {point});
    p.AddResidual(FORMULA(x[1] - 1.5), {point});
    if (i > 0) p.AddResidual(FORMULA(x[0] - x[2]), {point, point - 1});
    p.AddDisc(point);
  }
  p.SolveTo(CONVERGENCE);
  return num_jacobians / static_cast<double>(points->size());
}

// A ramp with dips, and the deviation from it of a segment of a cubic spline.
template <typename T>
T Ramp(const T& t) {
  return 0.3 * t + sin(0.45 * t) + 0.4 * sin(0.13 * t);
}

template <typename T>
T SplineValue(const T* x, const T& u) {
  const T v = 1.0 - u;
  return (v * v * v * x[0] + (4.0 + u * u * (3.0 * u - 6.0)) * x[1] +
          (4.0 + v * v * (3.0 * v - 6.0)) * x[2] + u * u * u * x[3]) /
         6.0;
}

template <typename T>
T SplineSlope(const T* x, const T& u) {
  T w[4];
  Trajectory::Rates(u, w);
  return w[0] * x[0] + w[1] * x[1] + w[2] * x[2] + w[3] * x[3];
}

// Fits an increasing spline in the maximum norm, and returns its largest error.
double FitRamp(SubproblemSolverType solver, int num_segments,
               double offset = 0.0) {
  Pipeline p(solver);
  p.options.max_num_iterations = 20;
  Values x(num_segments + 3, offset);
  const IndexSet unit = IndexSet::Interval(0.0, 1.0);
  const auto error = [offset](double start) {
    return FORMULA(SplineValue(x, *t) - offset - Ramp(start + *t));
  };
  const Formula fall = FORMULA(-SplineSlope(x, *t));
  std::vector<MinimaxPiece> pieces;
  for (int i = 0; i < num_segments; ++i) {
    const std::vector<double*> blocks = {&x[i], &x[i + 1], &x[i + 2],
                                         &x[i + 3]};
    pieces.push_back({error(i).Constraint(1, {1, 1, 1, 1}), unit, blocks});
    p.problem.AddConstraintBlock(fall.Constraint(1, {1, 1, 1, 1}), unit,
                                 blocks);
  }
  p.problem.AddMinimaxBlock(pieces);
  p.SolveTo(CONVERGENCE);
  double worst_error = 0.0;
  double worst_fall = 0.0;
  for (int i = 0; i < num_segments; ++i) {
    const auto largest = [](const auto& f) {
      return MaxOnInterval(f, 0.0, 1.0, 20);
    };
    const Formula e = error(i);
    worst_error = std::max(
        worst_error, largest([&](double u) { return std::abs(e(&x[i], &u)); }));
    worst_fall = std::max(worst_fall,
                          largest([&](double u) { return fall(&x[i], &u); }));
  }
  BOOST_TEST(worst_fall <= p.options.feasibility_tolerance);
  return worst_error;
}

BOOST_AUTO_TEST_SUITE(large_problems)

// With a callback many blocks are probed at once, and without it one by one.
BOOST_AUTO_TEST_CASE(HessiansAreTheSameWithAnEvaluationCallback) {
  IdleCallback callback;
  const Trajectory with = SolveTrajectory(&callback);
  BOOST_TEST(with.Violation(0, with.num_segments()) <= 1e-8);
  BOOST_TEST((with.points == SolveTrajectory(nullptr).points));
}

BOOST_AUTO_TEST_CASE(OnlyLinearResidualsAreSparedTheirJacobians) {
  std::vector<Values> sparse;
  std::vector<Values> dense;
  const double num_linear = SolveChain(SPARSE_SQP, 0.0, &sparse);
  BOOST_TEST(num_linear <= 3);
  for (const double bend : {1e-4, 0.3}) {
    BOOST_TEST(SolveChain(SPARSE_SQP, bend, &sparse) > num_linear);
    SolveChain(DENSE_SQP, bend, &dense);
    for (std::size_t i = 0; i < sparse.size(); ++i) {
      BOOST_TEST(std::hypot(sparse[i][0], sparse[i][1]) <= 1.0 + 1e-8);
      // An error of 1e-8 in the cost is about its square root in x.
      BOOST_TEST(Distance(sparse[i], dense[i]) <= 3e-4);
    }
  }
}

// The deepest dip, which lies in the first 500 segments, decides the error. All
// other dips have nearly parallel cuts that nearly bind.
BOOST_AUTO_TEST_CASE(LongMinimaxSplineIsAsGoodAsItsWorstPart) {
  const double part = FitRamp(SPARSE_SQP, 500);
  BOOST_TEST(std::abs(FitRamp(SPARSE_SQP, 3000) - part) <= 1e-7 * part);
}

// The optimum leaves most coefficients free, and rounding must not stir them.
BOOST_AUTO_TEST_CASE(OffsetDoesNotChangeAMinimaxSpline) {
  for (const SubproblemSolverType solver : {DENSE_SQP, SPARSE_SQP}) {
    const double plain = FitRamp(solver, 60);
    BOOST_TEST(std::abs(FitRamp(solver, 60, 1e6) - plain) <= 1e-7 * plain);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
