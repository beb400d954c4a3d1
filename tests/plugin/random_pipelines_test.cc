// Seeded problems that combine manifolds, bounds, losses and minimax blocks.

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "ceres/sphere_manifold.h"
#include "plugin/pipeline.h"
#include "support/brute_force.h"
#include "support/noise.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(random_pipelines)

namespace tt = boost::test_tools;

// A function of which the solver gets values only.
struct ValuesOnly final : ConstraintFunction {
  explicit ValuesOnly(std::function<double(const double*, double)> f)
      : ConstraintFunction(1, 1, {2}), g(std::move(f)) {}
  bool has_exact_derivatives() const override { return false; }
  bool Evaluate(const double* t, double const* const* x, double* value, double*,
                double**) const override {
    *value = g(*x, *t);
    return true;
  }
  std::function<double(const double*, double)> g;
};

// No nearby point of the sphere, inside the bounds and the disc, is better.
BOOST_AUTO_TEST_CASE(BoundedSpheresEndAtLocalOptima) {
  for (int seed = 0; seed < 100; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    ForEachRoute([&](Pipeline& p) {
      Noise noise(seed);
      Values x = {0.0, 0.0, 1.0};
      const Values target = {3 * noise.Normal(), 3 * noise.Normal(), 1.0};
      const Values limits = {noise.Uniform(0.0, 0.6), noise.Uniform(0.0, 0.6)};
      const double radius = noise.Uniform(0.3, 0.9);
      p.Pull(&x, target);
      p.host.SetManifold(x.data(), new ceres::SphereManifold<3>);
      for (const int j : {0, 1}) {
        p.host.SetParameterLowerBound(x.data(), j, -limits[j]);
        p.host.SetParameterUpperBound(x.data(), j, limits[j]);
      }
      p.AddDisc(&x, radius);
      p.SolveTo(CONVERGENCE);
      BOOST_TEST(Distance(x, {0, 0, 0}) == 1.0, tt::tolerance(1e-12));
      BOOST_TEST((std::abs(x[0]) <= limits[0] && std::abs(x[1]) <= limits[1]));
      BOOST_TEST(std::hypot(x[0], x[1]) <= radius + 1e-8);
      double least = Square(Distance(x, target));
      for (int i = 0; i < 2000; ++i) {
        const double length = noise.PowerOfTen(-6, -2);
        Values y = x;
        for (const int j : {0, 1})
          y[j] =
              std::clamp(y[j] + length * noise.Normal(), -limits[j], limits[j]);
        const double norm = std::hypot(y[0], y[1]);
        y[2] = std::copysign(std::sqrt(1.0 - norm * norm), x[2]);
        if (norm <= radius)
          least = std::min(least, Square(Distance(y, target)));
      }
      BOOST_TEST(Square(Distance(x, target)) <= least * (1.0 + 1e-8));
    });
  }
}

// Only differences are measured, so the chain as a whole is free to drift.
BOOST_AUTO_TEST_CASE(RobustChainWithGaugeFreedom) {
  constexpr int kSize = 30;
  for (int seed = 0; seed < 10; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    ForEachRoute([&](Pipeline& p) {
      Noise noise(seed);
      std::vector<Values> points(kSize + 1, {0.0, 0.0});
      double optimum = 0.0;
      for (int i = 0; i < kSize; ++i) {
        const Blocks ends = {&points[i], &points[i + 1]};
        const double step = noise.Normal() * (noise.Chance(0.2) ? 30.0 : 1.0);
        p.AddResidual(FORMULA(x[2] - x[0] - step), ends,
                      new ceres::HuberLoss(1.0));
        p.AddResidual(FORMULA(x[3] - x[1]), ends);
        p.AddConstraint(FORMULA((x[2] - x[0]) * cos(t[0]) +
                                (x[3] - x[1]) * sin(t[0]) - 1.0),
                        -1.0, 5.0, ends);
        const double excess = std::max(std::abs(step) - 1.0, 0.0);
        optimum += excess <= 1.0 ? excess * excess / 2 : excess - 0.5;
      }
      p.SolveTo(CONVERGENCE);
      BOOST_TEST(CeresCost(&p.host) == optimum, tt::tolerance(1e-8));
      for (int i = 0; i < kSize; ++i)
        BOOST_TEST(Distance(points[i], points[i + 1]) <= 1.0 + 1e-8);
      BOOST_TEST(Distance(points[0], {0.0, 0.0}) <= kSize);
    });
  }
}

// The best line for t^2 on [0, 1] errs by 1/8, at any scale.
BOOST_AUTO_TEST_CASE(MinimaxAtAnyScale) {
  for (const double scale : {1e-10, 1e-5, 1.0, 1e5, 1e10}) {
    for (const double unit : {1e-6, 1.0, 1e6}) {
      BOOST_TEST_INFO_SCOPE(scale << " " << unit);
      ForEachRoute([&](Pipeline& p) {
        Values x = {0.0, 0.0};
        const Formula error =
            FORMULA(scale * ((x[0] + x[1] * t[0]) / unit - t[0] * t[0]));
        p.problem.AddMinimaxBlock(error.Constraint(1, {2}),
                                  IndexSet::Interval(0, 1), x.data());
        p.SolveTo(CONVERGENCE);
        BOOST_TEST(MaxOnInterval(
                       [&](double t) { return std::abs(error(x.data(), &t)); },
                       0, 1, 100) == scale / 8,
                   tt::tolerance(1e-8));
      });
    }
  }
}

BOOST_AUTO_TEST_CASE(DifferencesStayInsideTheBoundsAndTheSet) {
  ForEachRoute([](Pipeline& p) {
    Values x = {0.6, 0.0};
    bool is_inside = true;
    p.Pull(&x, {3.0, 4.0});
    p.host.SetParameterUpperBound(x.data(), 0, 0.6);
    p.host.SetParameterLowerBound(x.data(), 1, 0.0);
    p.problem.AddConstraintBlock(
        new ValuesOnly([&](const double* y, double t) {
          is_inside &= y[0] <= 0.6 && y[1] >= 0.0 && t >= 0.0 && t <= 1.0;
          return y[0] * std::cos(t) + y[1] * std::sin(t) - 1.0;
        }),
        IndexSet::Interval(0, 1), x.data());
    p.SolveTo(CONVERGENCE);
    CheckOnDisc(x);
    BOOST_TEST(is_inside);
  });
}

// Discs about random centres: the verdict follows from their distance.
BOOST_AUTO_TEST_CASE(FeasibleOrNotByANarrowMargin) {
  for (int seed = 0; seed < 60; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    ForEachRoute([&](Pipeline& p) {
      Noise noise(seed);
      Values x = {5 * noise.Normal(), 5 * noise.Normal()};
      const double gap = (seed % 2 == 0 ? 1 : -1) * noise.PowerOfTen(-6, 0);
      const double angle = M_PI * noise.Uniform();
      const Values center = {(2 + gap) * std::cos(angle),
                             (2 + gap) * std::sin(angle)};
      p.Pull(&x, {3.0, 4.0});
      p.AddDisc(&x);
      p.AddConstraint(FORMULA((x[0] - center[0]) * cos(t[0]) +
                              (x[1] - center[1]) * sin(t[0]) - 1.0),
                      -M_PI, M_PI, {&x});
      p.options.strictly_feasible = seed % 3 == 0;
      p.SolveTo(gap > 0 ? INFEASIBLE : CONVERGENCE);
      BOOST_TEST(std::max(Distance(x, {0, 0}), Distance(x, center)) - 1.0 <=
                 std::max(gap / 2, 0.0) * (1 + 1e-8) + 1e-8);
    });
  }
}

// A fit in raw monomials, whose normal equations lose most of their digits.
BOOST_AUTO_TEST_CASE(FitsInRawMonomials) {
  for (const int size : {6, 9, 12}) {
    double reference = 0.0;
    BOOST_TEST_INFO_SCOPE(size);
    ForEachRoute([&](Pipeline& p) {
      Noise noise(size);
      Values x(size, 0.0);
      for (int i = 0; i <= 40; ++i) {
        const double s = i / 40.0;
        const double y = std::tanh(12 * s - 6) + 0.05 * noise.Normal();
        p.AddResidual(FORMULA(Horner(x, size, s) - y), {&x});
      }
      const Formula g = FORMULA(Horner(x, size, t[0]) - 1.0);
      p.AddConstraint(g, 0.0, 1.0, {&x});
      p.options.feasibility_tolerance = p.options.optimality_tolerance = 1e-6;
      p.Solve();
      // The first route, whose QR factor keeps the digits, sets the mark.
      if (reference == 0.0) reference = CeresCost(&p.host);
      BOOST_TEST(p.summary.termination_type == CONVERGENCE);
      BOOST_TEST(MaxOnInterval([&](double t) { return g(x.data(), &t); }, 0,
                               1) <= 1e-6);
      BOOST_TEST(CeresCost(&p.host) <= reference * (1.0 + 2e-6));
    });
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
