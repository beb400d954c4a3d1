// Constraints without derivatives, where no fixed step would do.

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "ceres_sip/numeric_diff_constraint_function.h"
#include "plugin/pipeline.h"
#include "support/brute_force.h"
#include "support/noise.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(differences)

constexpr int kNumTerms = 10;
constexpr double kLimit = 0.8;
constexpr double kTolerance = 1e-6;
constexpr int kNumSeeds = 12;

// Of a polynomial's value. It is positive where that is beyond the limit.
using Excess = double (*)(double);

struct Monomials {
  bool operator()(const double* t, const double* c, double* g) const {
    *g = excess(Horner(c, kNumTerms, *t));
    return true;
  }
  Excess excess;
};

// A polynomial in (t - centre) / radius, fitted to a noisy step on [0, 1].
struct Fit : Pipeline {
  Fit(int seed, double centre, double radius) : Pipeline(DENSE_SQP) {
    options.feasibility_tolerance = options.optimality_tolerance = kTolerance;
    options.max_num_iterations = 40;
    Noise noise(seed);
    for (int i = 0; i < 50; ++i) {
      const double s = noise.Uniform(0.0, 1.0);
      const double y = std::tanh(10 * (s - 0.4)) + 0.01 * noise.Normal();
      AddResidual(FORMULA(Horner(x, kNumTerms, (s - centre) / radius) - y),
                  {&c});
    }
  }
  double Cost() {
    double cost = 0.0;
    host.Evaluate({}, &cost, nullptr, nullptr, nullptr);
    return cost;
  }
  Values c = Values(kNumTerms, 0.0);
};

// In a centred basis, with linear constraints and exact derivatives.
double LeastCost(int seed, bool has_floor) {
  Fit fit(seed, 0.5, 0.5);
  fit.options.feasibility_tolerance = fit.options.optimality_tolerance = 1e-9;
  fit.AddConstraint(FORMULA(Horner(x, kNumTerms, t[0]) - kLimit), -1, 1,
                    {&fit.c});
  if (has_floor) {
    fit.AddConstraint(FORMULA(-Horner(x, kNumTerms, t[0]) - kLimit), -1, 1,
                      {&fit.c});
  }
  fit.SolveTo(CONVERGENCE);
  return fit.Cost();
}

// Counts the fits that converge, each of which must be right.
int CountConverged(Excess excess) {
  int count = 0;
  for (int seed = 0; seed < kNumSeeds; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    Fit fit(seed, 0.0, 1.0);
    fit.problem.AddConstraintBlock(
        new NumericDiffConstraintFunction<Monomials, 1, 1, kNumTerms>(
            new Monomials{excess}),
        IndexSet::Interval(0.0, 1.0), fit.c.data());
    fit.Solve();
    if (fit.summary.termination_type != CONVERGENCE) continue;
    ++count;
    const auto g = [&](double t) {
      return excess(Horner(fit.c.data(), kNumTerms, t));
    };
    BOOST_TEST(MaxOnInterval(g, 0.0, 1.0) <= kTolerance);
    BOOST_TEST(fit.Cost() <=
               (1 + kTolerance) * LeastCost(seed, excess(-1.0) > 0.0));
  }
  return count;
}

// g(y, t) for the point y = (x - origin) / unit of the plane.
struct InUnits {
  bool operator()(const double* t, const double* x, double* value) const {
    const double y[] = {(x[0] - origin) / unit, (x[1] - origin) / unit};
    *value = g(y, t);
    return true;
  }
  Formula g;
  double origin;
  double unit;
};

// The feasible y nearest to (1, 0.3), with |y_j| <= bound, must not depend on
// the units of x.
void CheckInUnits(const Formula& g, double origin, double unit, double bound) {
  BOOST_TEST_INFO_SCOPE("origin " << origin << ", unit " << unit);
  const auto solve = [&](bool is_plain) {
    const double zero = is_plain ? 0.0 : origin;
    const double one = is_plain ? 1.0 : unit;
    Pipeline p(DENSE_SQP);
    p.options.feasibility_tolerance = p.options.optimality_tolerance =
        kTolerance;
    Values point = {zero, zero};
    p.AddResidual(FORMULA((x[0] - zero) / one - 1.0), {&point});
    p.AddResidual(FORMULA((x[1] - zero) / one - 0.3), {&point});
    for (int j = 0; j < 2 && std::isfinite(bound); ++j) {
      p.host.SetParameterLowerBound(point.data(), j, zero - bound * one);
      p.host.SetParameterUpperBound(point.data(), j, zero + bound * one);
    }
    p.problem.AddConstraintBlock(
        is_plain ? g.Constraint(1, {2})
                 : new NumericDiffConstraintFunction<InUnits, 1, 1, 2>(
                       new InUnits{g, zero, one}),
        IndexSet::Interval(0.0, 1.0), point.data());
    p.SolveTo(CONVERGENCE);
    const Values y = {(point[0] - zero) / one, (point[1] - zero) / one};
    BOOST_TEST(MaxOnInterval([&](double t) { return g(y.data(), &t); }, 0.0,
                             1.0) <= kTolerance);
    return Square(Distance(y, {1.0, 0.3}));
  };
  BOOST_TEST(solve(false) <= (1 + 2 * kTolerance) * solve(true));
}

BOOST_AUTO_TEST_CASE(NarrowBoundsFarFromTheOrigin) {
  for (const double origin : {3e4, 5e5, 5e6}) {
    CheckInUnits(FORMULA(t[0] * (exp(4.0 * x[0]) + x[1]) - 1.5), origin, 1.0,
                 0.3);
    CheckInUnits(FORMULA(t[0] * (100.0 * pow(x[0], 4) + x[1]) - 0.1), origin,
                 1.0, 1.0);
  }
}

// From afar the first grows beyond all measure, and the second has a corner.
BOOST_AUTO_TEST_CASE(VariablesOfAnyUnit) {
  for (const double unit : {1e-15, 1e-10, 6e-9, 5e-8, 1e-6, 1e4, 1e9}) {
    CheckInUnits(FORMULA(exp(x[0] * cos(t[0]) + x[1] * sin(t[0])) - 2.0), 0.0,
                 unit, HUGE_VAL);
    CheckInUnits(
        FORMULA(x[0] + t[0] * x[1] + 0.1 * hypot(x[0] - 0.2, T(1.0)) - 0.6),
        0.0, unit, HUGE_VAL);
  }
}

BOOST_AUTO_TEST_CASE(AffineAndQuadraticConstraintsConverge) {
  BOOST_TEST(CountConverged([](double v) { return v - kLimit; }) == kNumSeeds);
  BOOST_TEST(CountConverged([](double v) { return v * v - kLimit * kLimit; }) ==
             kNumSeeds);
}

// Their differences have too few digits for most of these fits.
BOOST_AUTO_TEST_CASE(OtherConstraintsClaimNoMoreThanTheyReach) {
  CountConverged([](double v) { return std::expm1(v - kLimit); });
  CountConverged(
      [](double v) { return std::hypot(1.0, v) - std::hypot(1.0, kLimit); });
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
