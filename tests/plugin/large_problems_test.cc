// What saves time on problems of many blocks must not change their answers.

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "ceres/evaluation_callback.h"
#include "plugin/pipeline.h"
#include "support/trajectory.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(large_problems)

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

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
