// Manifolds, bounds, constant blocks and losses of the user's problem.

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "ceres/manifold.h"
#include "ceres/sphere_manifold.h"
#include "plugin/pipeline.h"
#include "support/brute_force.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(parameters)

namespace tt = boost::test_tools;

// rho(s) = -s, on which Ceres alone reports convergence with a NaN gradient.
struct FallingLoss final : ceres::LossFunction {
  void Evaluate(double s, double rho[3]) const override {
    rho[0] = -s;
    rho[1] = -1.0;
    rho[2] = 1.0;
  }
};

BOOST_AUTO_TEST_CASE(SphereWithACap) {
  ForEachRoute([](Pipeline& p) {
    Values x = {0.0, 0.0, 1.0};
    p.Pull(&x, {3.0, 4.0, 1.0});
    p.host.SetManifold(x.data(), new ceres::SphereManifold<3>);
    p.AddDisc(&x, 0.6);
    p.AddConstraint(FORMULA(-x[2] * t[0]), 0.5, 1.0, {&x});
    p.SolveTo(CONVERGENCE);
    BOOST_TEST(Distance(x, {0, 0, 0}) == 1.0, tt::tolerance(1e-12));
    BOOST_TEST(std::hypot(x[0], x[1]) <= 0.6 + 1e-8);
    BOOST_TEST(CeresCost(&p.host) == 13.5 - 3.8, tt::tolerance(1e-8));
  });
}

BOOST_AUTO_TEST_CASE(QuaternionWithBounds) {
  ForEachRoute([](Pipeline& p) {
    Values q = {1.0, 0.0, 0.0, 0.0};
    bool is_inside = true;
    const auto watch = [&](double a, double b) {
      is_inside &= a <= 0.5 && b >= -0.1;
      return 0.0;
    };
    p.Pull(&q, {1.0, 2.0, -2.0, 0.0});
    p.host.SetManifold(q.data(), new ceres::QuaternionManifold);
    p.host.SetParameterUpperBound(q.data(), 1, 0.5);
    p.host.SetParameterLowerBound(q.data(), 2, -0.1);
    p.AddConstraint(
        FORMULA(x[3] * t[0] - 2.0 + watch(Plain(x[1]), Plain(x[2]))), 0.0, 1.0,
        {&q});
    p.SolveTo(CONVERGENCE);
    BOOST_TEST(is_inside);
    BOOST_TEST(Distance(q, {0, 0, 0, 0}) == 1.0, tt::tolerance(1e-12));
    BOOST_TEST(CeresCost(&p.host) == 3.8 - std::sqrt(0.74),
               tt::tolerance(1e-8));
  });
}

BOOST_AUTO_TEST_CASE(StartOutsideTheBoundsStaysOnTheManifold) {
  ForEachRoute([](Pipeline& p) {
    Values x = {0.8, 0.0, 0.6};
    p.Pull(&x, {3.0, 0.0, 1.0});
    p.host.SetManifold(x.data(), new ceres::SphereManifold<3>);
    p.host.SetParameterUpperBound(x.data(), 0, 0.6);
    p.SolveTo(CONVERGENCE);
    BOOST_TEST(Distance(x, {0.6, 0.0, 0.8}) < 1e-6);
  });
}

BOOST_AUTO_TEST_CASE(BoundsThatMissTheManifold) {
  ForEachRoute([](Pipeline& p) {
    Values x = {0.8, 0.0, 0.6};
    p.Pull(&x, {3.0, 0.0, 1.0});
    p.host.SetManifold(x.data(), new ceres::SphereManifold<3>);
    p.host.SetParameterLowerBound(x.data(), 0, 2.0);
    p.SolveTo(FAILURE);
    BOOST_TEST(x == Values({0.8, 0.0, 0.6}));
  });
}

BOOST_AUTO_TEST_CASE(SubsetManifolds) {
  ForEachRoute([](Pipeline& p) {
    Values x = {0.6, 0.0};
    Values frozen = {2.0};
    p.Pull(&x, {3.0, 4.0});
    p.Pull(&frozen, {2.0});
    p.host.SetManifold(x.data(), new ceres::SubsetManifold(2, {0}));
    p.host.SetManifold(frozen.data(), new ceres::SubsetManifold(1, {0}));
    p.AddDisc(&x);
    p.SolveTo(CONVERGENCE);
    BOOST_TEST(x[0] == 0.6);
    CheckOnDisc(x);
  });
}

// Ceres alone stalls at y = 1.647.
BOOST_AUTO_TEST_CASE(BoundsReachTheOptimumAndAlwaysHold) {
  for (const double start : {0.0, 1.0, 5.0}) {
    ForEachRoute([&](Pipeline& p) {
      Values x = {start, 0.0};
      double highest = 0.0;
      const auto watch = [&](double value) {
        highest = std::max(highest, value);
        return 0.0;
      };
      p.Pull(&x, {2.0, 2.0});
      p.AddResidual(FORMULA(x[0] - x[1] + watch(Plain(x[0]))), {&x});
      p.AddConstraint(FORMULA(x[0] * x[1] * t[0] - 9.0 + watch(Plain(x[0]))),
                      0.0, 1.0, {&x});
      p.host.SetParameterUpperBound(x.data(), 0, 1.0);
      p.SolveTo(CONVERGENCE);
      BOOST_TEST(highest <= 1.0);
      BOOST_TEST(CeresCost(&p.host) == 0.75, tt::tolerance(1e-8));
    });
  }
}

BOOST_AUTO_TEST_CASE(EqualBoundsFixAnEntry) {
  ForEachRoute([](Pipeline& p) {
    Values x = {0.0, 0.0};
    p.Pull(&x, {3.0, 4.0});
    p.host.SetParameterLowerBound(x.data(), 0, 0.6);
    p.host.SetParameterUpperBound(x.data(), 0, 0.6);
    p.AddDisc(&x);
    p.SolveTo(CONVERGENCE);
    BOOST_TEST(x[0] == 0.6);
    CheckOnDisc(x);
  });
}

BOOST_AUTO_TEST_CASE(ContradictoryBoundsFail) {
  ForEachRoute([](Pipeline& p) {
    Values x = {0.0};
    p.Pull(&x, {3.0});
    p.host.SetParameterLowerBound(x.data(), 0, 1.0);
    p.host.SetParameterBlockConstant(x.data());
    p.SolveTo(FAILURE);
    BOOST_TEST(p.Says("outside its bounds"));
    p.host.SetParameterBlockVariable(x.data());
    p.host.SetParameterUpperBound(x.data(), 0, 0.5);
    p.SolveTo(FAILURE);
    BOOST_TEST(x[0] == 0.0);
  });
}

BOOST_AUTO_TEST_CASE(ConstantBlockInAConstraint) {
  ForEachRoute([](Pipeline& p) {
    Values x = {0.0, 0.0};
    Values radius = {1.0};
    p.Pull(&x, {3.0, 4.0});
    p.Pull(&radius, {2.0});
    p.host.SetParameterBlockConstant(radius.data());
    p.AddConstraint(FORMULA(x[1] * cos(t[0]) + x[2] * sin(t[0]) - x[0]), 0.0,
                    3.0, {&radius, &x});
    p.SolveTo(CONVERGENCE);
    BOOST_TEST(radius[0] == 1.0);
    CheckOnDisc(x);
    BOOST_TEST(p.summary.final_cost == 8.5, tt::tolerance(1e-8));
  });
}

BOOST_AUTO_TEST_CASE(AllBlocksConstant) {
  ForEachRoute([](Pipeline& p) {
    Values x = {0.3, 0.4};
    p.Pull(&x, {3.0, 4.0});
    p.host.SetParameterBlockConstant(x.data());
    p.AddDisc(&x);
    p.SolveTo(CONVERGENCE);
    BOOST_TEST(p.summary.final_cost == CeresCost(&p.host),
               tt::tolerance(1e-14));
    p.AddDisc(&x, 0.2);
    p.SolveTo(INFEASIBLE);
    BOOST_TEST(p.summary.max_violation == 0.3, tt::tolerance(1e-8));
    BOOST_TEST(x == Values({0.3, 0.4}));
  });
}

BOOST_AUTO_TEST_CASE(NothingToSolve) {
  ForEachRoute([](Pipeline& p) {
    p.SolveTo(CONVERGENCE);
    BOOST_TEST(p.summary.final_cost == 0.0);
  });
}

// The optimum is on the circle, where a scan finds it.
BOOST_AUTO_TEST_CASE(RobustLosses) {
  const std::function<ceres::LossFunction*()> losses[] = {
      [] { return new ceres::HuberLoss(0.5); },
      [] { return new ceres::CauchyLoss(2.0); },
      [] { return new ceres::SoftLOneLoss(0.1); },
      [] { return new ceres::TukeyLoss(8.0); },
      [] { return new ceres::TolerantLoss(4.0, 1.0); },
      [] {
        return new ceres::ScaledLoss(nullptr, 7.0, ceres::TAKE_OWNERSHIP);
      }};
  for (const auto& make : losses) {
    BOOST_TEST_INFO_SCOPE("loss " << &make - losses);
    ForEachRoute([&](Pipeline& p) {
      Values x = {0.0, 0.0};
      ceres::LossFunction* loss = make();
      p.AddResidual(FORMULA(x[0] - 3.0), {&x}, loss);
      p.AddResidual(FORMULA(x[1] - 4.0), {&x}, loss);
      p.AddResidual(FORMULA(x[0] - x[1] - 0.5), {&x}, loss);
      p.AddDisc(&x);
      p.SolveTo(CONVERGENCE);
      BOOST_TEST(std::hypot(x[0], x[1]) <= 1.0 + 1e-8);
      const double cost = CeresCost(&p.host);
      const auto gain = [&](double angle) {
        x[0] = std::cos(angle);
        x[1] = std::sin(angle);
        return -CeresCost(&p.host);
      };
      BOOST_TEST(cost == -MaxOnInterval(gain, 0.0, 1.6, 50),
                 tt::tolerance(1e-8));
    });
  }
}

BOOST_AUTO_TEST_CASE(FallingLossFailsWithoutAborting) {
  ForEachRoute([](Pipeline& p) {
    Values x = {0.5, 0.0};
    p.AddResidual(FORMULA(x[0] - 3.0), {&x}, new FallingLoss);
    p.AddDisc(&x);
    p.SolveTo(FAILURE);
    BOOST_TEST(x == Values({0.5, 0.0}));
  });
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
