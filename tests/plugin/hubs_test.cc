// Many small blocks around a shared one, as the points around a camera. The
// sparse solver eliminates those that have no bound or constraint only once.

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "plugin/pipeline.h"
#include "support/brute_force.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(hubs)

constexpr int kNumLeaves = 20;

// The first two leaves stop at their limits, and the others rest midway between
// the hub and (3, 4). The pulls on the hub add up to a multiple of (3, 4).
BOOST_AUTO_TEST_CASE(SomeLeavesAreHeld) {
  ForEachRoute([](Pipeline& p) {
    Values hub = {0.0, 0.0};
    std::vector<Values> leaves(kNumLeaves, hub);
    for (Values& leaf : leaves) {
      p.Pull(&leaf, {3.0, 4.0});
      for (const int j : {0, 1}) {
        p.AddResidual(FORMULA(x[j] - x[2 + j]), {&hub, &leaf});
      }
    }
    p.AddDisc(&hub);
    p.AddDisc(&leaves[0], 2.0);
    p.host.SetParameterUpperBound(leaves[1].data(), 0, 1.2);
    p.host.SetParameterUpperBound(leaves[1].data(), 1, 1.6);
    p.SolveTo(CONVERGENCE);
    BOOST_TEST(Distance(hub, {0.6, 0.8}) < 1e-3);
    for (int i = 0; i < kNumLeaves; ++i) {
      const double radius = i < 2 ? 2.0 : 3.0;
      BOOST_TEST(Distance(leaves[i], {0.6 * radius, 0.8 * radius}) < 1e-3);
    }
    BOOST_TEST(CeresCost(&p.host) == 2 * 5.0 + (kNumLeaves - 2) * 4.0,
               boost::test_tools::tolerance(1e-7));
  });
}

// At the start the cost bends down along the first leaf.
BOOST_AUTO_TEST_CASE(ALeafStartsAtASaddle) {
  ForEachRoute([](Pipeline& p) {
    Values hub = {0.0, 0.0};
    p.Pull(&hub, {3.0, 4.0});
    p.AddDisc(&hub);
    std::vector<Values> leaves(kNumLeaves, {0.0, 0.0});
    for (int i = 0; i < kNumLeaves; ++i) {
      p.AddResidual(FORMULA(x[0] - x[2]), {&hub, &leaves[i]});
      p.AddObjective(FORMULA(i == 0 ? cos(x[1]) + 1.0 : x[1] * x[1]),
                     {&leaves[i]});
    }
    p.SolveTo(CONVERGENCE);
    CheckOnDisc(hub);
    BOOST_TEST(std::cos(leaves[0][1]) + 1.0 < 1e-6);
  });
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
