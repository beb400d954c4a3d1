// The Chebyshev problem and filter design, by the default method.

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "ceres_sip/ceres_sip.h"
#include "support/brute_force.h"
#include "support/chebyshev.h"
#include "support/filter.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(approximation)

namespace tt = boost::test_tools;

void CheckChebyshev(const Solver::Summary& summary,
                    const double* coefficients) {
  BOOST_TEST_INFO_SCOPE(summary.FullReport());
  BOOST_TEST_REQUIRE(summary.termination_type == CONVERGENCE);
  BOOST_TEST(summary.num_iterations <= 4);
  BOOST_TEST(ChebyshevError(coefficients) == kChebyshevOptimum,
             tt::tolerance(1e-7));
  BOOST_TEST(summary.final_cost == kChebyshevOptimum, tt::tolerance(1e-7));
  std::vector<double> points;
  double total = 0.0;
  for (const ActivePoint& point : summary.active_points) {
    points.push_back(point.t[0]);
    total += point.multiplier;
  }
  std::sort(points.begin(), points.end());
  const double expected[] = {-4.557, -3.294, -1.569, 0.153, 1.592,
                             2.414,  3.595,  4.613,  5.0};
  BOOST_TEST_REQUIRE(points.size() == 9U);
  for (int i = 0; i < 9; ++i)
    BOOST_TEST(std::abs(points[i] - expected[i]) < 1e-3);
  BOOST_TEST(total == 1.0, tt::tolerance(1e-8));
}

Solver::Options From21Points() {
  Solver::Options options = TightOptions();
  options.num_initial_points = 21;
  return options;
}

BOOST_AUTO_TEST_CASE(ChebyshevAsMinimax) {
  double c[8] = {};
  ceres::Problem host;
  Problem problem(&host);
  problem.AddMinimaxBlock(
      FORMULA(Horner(x, 8, t[0]) - ChebyshevTarget(t[0])).Constraint(1, {8}),
      IndexSet::Interval(-5.0, 5.0), c);
  Solver::Summary summary;
  Solve(From21Points(), &problem, &summary);
  CheckChebyshev(summary, c);
}

BOOST_AUTO_TEST_CASE(ChebyshevAsTwoConstraints) {
  GeneralProblem problem = ChebyshevProblem();
  const Solver::Summary summary = problem.Solve(From21Points());
  CheckChebyshev(summary, problem.x.data());
  BOOST_TEST(problem.Violation() <= 1e-8);
}

BOOST_AUTO_TEST_CASE(BandPassExplodesInItsGaps) {
  Filter<100> filter{0.5,
                     {{0.0, 0.29, 0.0}, {0.301, 0.36, 1.0}, {0.402, 0.5, 0.0}}};
  const Solver::Summary summary = filter.Design(TightOptions());
  BOOST_TEST_MESSAGE(summary.FullReport());
  BOOST_TEST(summary.termination_type == CONVERGENCE);
  BOOST_TEST(filter.Ripple() == 0.00558572344, tt::tolerance(1e-7));
  BOOST_TEST(filter.Error({0.36, 0.402, 0.0}) == 1401.0, tt::tolerance(1e-3));
}

BOOST_AUTO_TEST_CASE(BandPassWithBoundedGaps) {
  Filter<100> filter{0.5,
                     {{0.0, 0.29, 0.0}, {0.301, 0.36, 1.0}, {0.402, 0.5, 0.0}}};
  const std::vector<Band> gaps = {{0.29, 0.301, 0.0}, {0.36, 0.402, 0.0}};
  const Solver::Summary summary = filter.Design(TightOptions(), gaps);
  BOOST_TEST_MESSAGE(summary.FullReport());
  BOOST_TEST(summary.termination_type == CONVERGENCE);
  BOOST_TEST(filter.Ripple() == 0.00620018336, tt::tolerance(1e-7));
  for (const Band& gap : gaps) BOOST_TEST(filter.Error(gap) <= 1.0 + 1e-8);
}

BOOST_AUTO_TEST_CASE(RippleBelowRounding) {
  Filter<271> filter{0.5, {{0.0, 0.155, 1.0}, {0.2, 0.5, 0.0}}};
  const Solver::Summary summary = filter.Design(TightOptions());
  BOOST_TEST_MESSAGE(summary.FullReport());
  BOOST_TEST(summary.IsSolutionUsable());
  BOOST_TEST(summary.num_iterations < 30);
  const double ripple = filter.Ripple();
  BOOST_TEST(ripple < 1e-9);
  BOOST_TEST(std::abs(summary.final_cost - ripple) < 1e-13);
  // The optimum is 1.5e-18, so CONVERGENCE is true only at the level of
  // rounding.
  if (summary.termination_type == CONVERGENCE) BOOST_TEST(ripple < 1e-12);
}

BOOST_AUTO_TEST_CASE(LowPassFilters) {
  const auto check = [](auto filter, double stop, double ripple) {
    filter.bands = {{0.0, 0.1, 1.0}, {stop, 0.5, 0.0}};
    const Solver::Summary summary = filter.Design(TightOptions());
    BOOST_TEST_MESSAGE(summary.BriefReport()
                       << " " << summary.total_time_in_seconds);
    BOOST_TEST(summary.termination_type == CONVERGENCE);
    BOOST_TEST(filter.Ripple() == ripple, tt::tolerance(1e-6));
  };
  check(Filter<16>(), 0.15, 0.02414709);
  check(Filter<51>(), 0.13, 0.001553048);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
