// Polynomials of degree 5 with a known shape, through real data.

#include <algorithm>
#include <boost/test/unit_test.hpp>

#include "support/csv.h"
#include "support/general_problem.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(shape)

// In raw monomials the engel problem has a condition number above 1e19.
void CheckFit(const char* file, bool is_concave, double cost, bool is_raw,
              SubproblemSolverType solver) {
  const auto rows = ReadData(file);
  const auto [first, last] = std::minmax_element(rows.begin(), rows.end());
  const double origin = is_raw ? 0.0 : ((*first)[0] + (*last)[0]) / 2;
  const double unit = is_raw ? 1.0 : (*last)[0] - origin;
  const std::vector<double> low = {((*first)[0] - origin) / unit};
  const std::vector<double> high = {((*last)[0] - origin) / unit};

  GeneralProblem problem{std::vector<double>(6, 0.0)};
  for (const auto& row : rows) {
    const double u = (row[0] - origin) / unit;
    const double y = row[1];
    problem.residuals.push_back(FORMULA(Horner(x, 6, u) - y));
  }
  problem.constraints.push_back(
      {FORMULA(-x[1] -
               t[0] * (2.0 * x[2] +
                       t[0] * (3.0 * x[3] +
                               t[0] * (4.0 * x[4] + t[0] * 5.0 * x[5])))),
       low, high});
  if (is_concave) {
    problem.constraints.push_back(
        {FORMULA(2.0 * x[2] +
                 t[0] *
                     (6.0 * x[3] + t[0] * (12.0 * x[4] + t[0] * 20.0 * x[5]))),
         low, high});
  }
  const Solver::Summary summary = problem.Solve(TightOptions(solver));
  BOOST_TEST_MESSAGE(summary.BriefReport()
                     << " " << summary.total_time_in_seconds);
  BOOST_TEST_INFO_SCOPE(file << (is_raw ? " raw" : "") << summary.FullReport());
  BOOST_TEST(summary.termination_type == CONVERGENCE);
  BOOST_TEST(problem.Cost() == cost, boost::test_tools::tolerance(2e-8));
  BOOST_TEST(problem.Violation() <= 1e-8);
}

BOOST_AUTO_TEST_CASE(EngelAndStackloss) {
  for (const SubproblemSolverType solver : kAllSolvers) {
    for (const bool is_raw : {false, true}) {
      CheckFit("engel.csv", false, 1154487.72, is_raw, solver);
      CheckFit("engel.csv", true, 1166347.66, is_raw, solver);
      CheckFit("stackloss.csv", false, 127.440853, is_raw, solver);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
