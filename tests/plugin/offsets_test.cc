// Splines and chains whose values are far larger than their differences.

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "plugin/pipeline.h"
#include "support/brute_force.h"
#include "support/trajectory.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(offsets)

// A ramp with dips.
template <typename T>
T Ramp(const T& t) {
  return 0.3 * t + sin(0.45 * t) + 0.4 * sin(0.13 * t);
}

// On a segment of a cubic B-spline.
template <typename T>
T SplineValue(const T* x, const T& u) {
  return Trajectory::Weights(u).dot(Eigen::Matrix<T, 4, 1>::Map(x));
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

// Moves a mass from rest at `start` to rest one unit on, in unit time and below
// a speed of 1.4, with the least squared force. Returns that cost.
double MoveMass(double start) {
  constexpr int kNumSteps = 100;
  constexpr double kStep = 1.0 / kNumSteps;
  Pipeline p(SPARSE_SQP);
  p.options.feasibility_tolerance = p.options.optimality_tolerance = 1e-6;
  std::vector<Values> states(kNumSteps + 1, {start, 0.0});
  std::vector<Values> forces(kNumSteps, {0.0});
  const Formula laws[] = {
      FORMULA(x[0] + kStep * (x[1] + kStep / 2 * x[2]) - x[3]),
      FORMULA(x[1] + kStep * x[2] - x[4])};
  for (int i = 0; i < kNumSteps; ++i) {
    p.AddResidual(FORMULA(std::sqrt(kStep) * x[0]), {&forces[i]});
    p.AddConstraint(FORMULA(x[1] + x[2] * *t - 1.4), 0.0, kStep,
                    {&states[i], &forces[i]});
    for (const Formula& law : laws) {
      p.problem.AddEqualityBlock(law.Cost({2, 1, 2}), states[i].data(),
                                 forces[i].data(), states[i + 1].data());
    }
  }
  states.back()[0] += 1.0;
  for (Values* end : {&states.front(), &states.back()}) {
    p.host.AddParameterBlock(end->data(), 2);
    p.host.SetParameterBlockConstant(end->data());
  }
  p.SolveTo(CONVERGENCE);
  double distance = 0.0;
  double speed = 0.0;
  for (const Values& force : forces) {
    distance += kStep * (speed + kStep / 2 * force[0]);
    speed += kStep * force[0];
    BOOST_TEST(speed <= 1.4 + kNumSteps * 1e-6);
  }
  BOOST_TEST(std::hypot(distance - 1.0, speed) <= kNumSteps * 1e-6);
  return CeresCost(&p.host);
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

BOOST_AUTO_TEST_CASE(OffsetDoesNotChangeAChainOfEqualities) {
  const double plain = MoveMass(0.0);
  BOOST_TEST(std::abs(MoveMass(1e4) - plain) <= 2e-6 * plain);
}

// The slope of a constant spline is rounding, here far above the tolerance.
BOOST_AUTO_TEST_CASE(FlatStartIsNotSearchedForEver) {
  constexpr int kNumSegments = 20;
  constexpr double kHeight = 1e6;
  Pipeline p(DENSE_SQP);
  Values c(kNumSegments + 3, kHeight);
  for (int i = 0; i < kNumSegments + 3; ++i) {
    p.host.AddResidualBlock(FORMULA(x[0] - (kHeight + i)).Cost({1}), nullptr,
                            &c[i]);
    if (i >= kNumSegments) continue;
    p.problem.AddConstraintBlock(
        FORMULA(-1e4 * SplineSlope(x, *t)).Constraint(1, {1, 1, 1, 1}),
        IndexSet::Interval(0.0, 1.0), &c[i], &c[i + 1], &c[i + 2], &c[i + 3]);
  }
  p.SolveTo(CONVERGENCE);
  BOOST_TEST(CeresCost(&p.host) <= 1e-12);
  BOOST_TEST(p.summary.num_constraint_evaluations < 10000 * kNumSegments);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
