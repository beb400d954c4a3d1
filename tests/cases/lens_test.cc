// Lens models that must not fold.

#include <boost/test/unit_test.hpp>

#include "ceres_sip/autodiff_constraint_function.h"
#include "support/brute_force.h"
#include "support/calibration.h"
#include "support/general_problem.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(lens)

namespace tt = boost::test_tools;

BOOST_AUTO_TEST_CASE(Chessboard) {
  struct Case {
    int last_view;
    double cost;
    double multiplier;
  };
  for (const SubproblemSolverType solver : kAllSolvers) {
    for (const Case& expected :
         {Case{3, 2.444539071, 0.029897}, Case{8, 8.450094054, 0.023407},
          Case{14, 12.777056762, 0.0}}) {
      Calibration calibration(expected.last_view);
      Problem problem(&calibration.problem);
      const BlockId id = problem.AddConstraintBlock(
          new AutoDiffConstraintFunction<LensSlope, 1, 1, 3>(new LensSlope),
          IndexSet::Interval(0.0, LensSlope::kRadius), calibration.k.data());
      Solver::Summary summary;
      Solve(TightOptions(solver), &problem, &summary);
      BOOST_TEST_MESSAGE(summary.BriefReport()
                         << " " << summary.total_time_in_seconds);

      BOOST_TEST_INFO_SCOPE(summary.FullReport());
      BOOST_TEST(summary.termination_type == CONVERGENCE);
      BOOST_TEST(CeresCost(&calibration.problem) == expected.cost,
                 tt::tolerance(1e-8));
      BOOST_TEST(summary.final_cost == expected.cost, tt::tolerance(1e-8));
      BOOST_TEST(calibration.Violation() <= 1e-8);
      BOOST_TEST(summary.active_points.size() ==
                 (expected.multiplier > 0.0 ? 1U : 0U));
      for (const ActivePoint& point : summary.active_points) {
        BOOST_TEST(point.block == id);
        BOOST_TEST(point.t[0] == LensSlope::kRadius);
        // The reference has six decimals.
        BOOST_TEST(std::abs(point.multiplier - expected.multiplier) < 1e-6);
      }
    }
  }
}

// The nearest model, where there was data, whose slope stays above 0.1.
BOOST_AUTO_TEST_CASE(FisheyeRepair) {
  const std::vector<double> old = {-0.018671841117506566, 0.05851229541075866,
                                   -0.03490527706349639, -0.03339224691117648};
  for (const SubproblemSolverType solver : kAllSolvers) {
    GeneralProblem problem{old};
    for (int i = 1; i <= 20; ++i) {
      const double a = 0.05 * i;
      const double before = Horner(old.data(), 4, a * a);
      problem.residuals.push_back(
          FORMULA(277.3 * a * a * a * (Horner(x, 4, a * a) - before)));
    }
    problem.constraints.push_back(
        {FORMULA(-0.9 - 3.0 * x[0] * pow(t[0], 2.0) -
                 5.0 * x[1] * pow(t[0], 4.0) - 7.0 * x[2] * pow(t[0], 6.0) -
                 9.0 * x[3] * pow(t[0], 8.0)),
         {0.0},
         {1.8}});
    const Solver::Summary summary = problem.Solve(TightOptions(solver));
    BOOST_TEST_INFO_SCOPE(summary.FullReport());
    BOOST_TEST(summary.termination_type == CONVERGENCE);
    BOOST_TEST(problem.Cost() == 0.0925094654, tt::tolerance(1e-7));
    BOOST_TEST(problem.Violation() <= 1e-8);
    BOOST_TEST_REQUIRE(summary.active_points.size() == 1U);
    BOOST_TEST(summary.active_points[0].t[0] == 1.331089, tt::tolerance(1e-6));
  }
}

// The set ends at the ray that lands on the corner of a 3840 x 2160 image. That
// radius is the last unknown, and the index is a share of it.
BOOST_AUTO_TEST_CASE(ASetThatDependsOnTheAnswer) {
  constexpr double kFocalLength = 1917.36;
  const std::vector<double> old = {-0.2535, 0.0924, -0.0191, 1.2};
  GeneralProblem problem{old};
  for (int i = 1; i <= 24; ++i) {
    const double r = 0.05 * i;
    const double before = Horner(old.data(), 3, r * r);
    problem.residuals.push_back(
        FORMULA(kFocalLength * r * r * r * (Horner(x, 3, r * r) - before)));
  }
  problem.equalities.push_back(
      FORMULA(x[3] + pow(x[3], 3) * Horner(x, 3, x[3] * x[3]) -
              std::hypot(1920.0, 1080.0) / kFocalLength));
  problem.constraints.push_back(
      {FORMULA(-0.9 - 3.0 * x[0] * pow(t[0] * x[3], 2) -
               5.0 * x[1] * pow(t[0] * x[3], 4) -
               7.0 * x[2] * pow(t[0] * x[3], 6)),
       {0.0},
       {1.0}});
  BOOST_TEST(problem.Solve(TightOptions()).termination_type == CONVERGENCE);
  BOOST_TEST(problem.Violation() <= 1e-8);
  BOOST_TEST(problem.Cost() == 12.18186787, tt::tolerance(1e-7));
  BOOST_TEST(problem.x[3] == 1.79287, tt::tolerance(1e-5));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
