// What saves the default method rounds.

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "plugin/pipeline.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(rounds)

// The farthest point of a disc, in directions that lie anywhere between those
// of the first cuts.
BOOST_AUTO_TEST_CASE(MultipliersLeadToTheTangent) {
  constexpr int kNumDirections = 40;
  int num_rounds = 0;
  for (int i = 0; i < kNumDirections; ++i) {
    const double cosine = std::cos(1.0 + 0.1 * i);
    const double sine = std::sin(1.0 + 0.1 * i);
    Pipeline p(DENSE_SQP);
    p.options.feasibility_tolerance = p.options.optimality_tolerance = 1e-8;
    Values x = {0.0, 0.0};
    p.AddObjective(FORMULA(-cosine * x[0] - sine * x[1]), {&x});
    p.AddDisc(&x);
    p.SolveTo(CONVERGENCE);
    BOOST_TEST(std::hypot(x[0], x[1]) <= 1.0 + 1e-8);
    BOOST_TEST(cosine * x[0] + sine * x[1] >= 1.0 - 1e-8);
    num_rounds += static_cast<int>(p.summary.iterations.size());
  }
  // Models at the peaks would take about four rounds, and these three.
  BOOST_TEST(num_rounds <= 3.5 * kNumDirections);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
