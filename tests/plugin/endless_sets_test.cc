// Half-lines, the real line and wide intervals.

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <limits>

#include "plugin/certified.h"
#include "plugin/pipeline.h"
#include "support/brute_force.h"
#include "support/noise.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(endless_sets)

namespace tt = boost::test_tools;

const IndexSet& Positives() {
  static const IndexSet set = IndexSet::HalfLine(0.0);
  return set;
}

// The point nearest to a target, from 0, under one constraint.
struct Nearest : Pipeline {
  Nearest(const Values& target, ConstraintFunction* g, const IndexSet& set)
      : Pipeline(DENSE_SQP), x(target.size(), 0.0) {
    Pull(&x, target);
    problem.AddConstraintBlock(g, set, x.data());
  }
  Nearest(const Values& target, const Formula& g, const IndexSet& set)
      : Nearest(target, g.Constraint(1, {static_cast<int>(target.size())}),
                set) {}

  void Expect(const Values& optimum, double distance = 1e-7) {
    SolveTo(CONVERGENCE);
    BOOST_TEST(Distance(x, optimum) <= distance, x[0] << " " << x.back());
  }

  Values x;
};

BOOST_AUTO_TEST_CASE(FactoriesCheckTheirArguments) {
  const double infinity = std::numeric_limits<double>::infinity();
  CheckRefused([&] { IndexSet::Interval(0.0, infinity); },
               "HalfLine or RealLine");
  CheckRefused([&] { IndexSet::HalfLine(-infinity); }, "RealLine");
  CheckRefused([&] { IndexSet::HalfLine(std::nan("")); }, "not finite");
  const Eigen::VectorXd t = Eigen::VectorXd::Constant(1, -7.0);
  BOOST_TEST(IndexSet::HalfLine(2.0).Project(t)[0] == 2.0);
  BOOST_TEST(IndexSet::RealLine().Project(t)[0] == -7.0);
}

BOOST_AUTO_TEST_CASE(APeakIsFoundAtEveryMagnitudeAndReportedInItsUnits) {
  const double most = std::numeric_limits<double>::max();
  const IndexSet sets[] = {IndexSet::RealLine(), IndexSet::HalfLine(-3.0),
                           IndexSet::Interval(-most, most),
                           IndexSet::Interval(0.0, 1e60)};
  Noise noise(1);
  for (int i = 0; i < 100; ++i) {
    const bool is_usual = i % 5 != 0;
    const double place =
        (i % 8 == 0 ? -1.0 : 1.0) *
        (is_usual ? noise.PowerOfTen(-9, 12) : noise.PowerOfTen(-50, 50));
    const double width = is_usual ? 0.02 : 0.5;
    BOOST_TEST_INFO_SCOPE("place " << place << ", set " << i % 4);
    Nearest nearest(
        {3.0}, FORMULA(x[0] * exp(-Square((t[0] / place - 1.0) / width)) - 1.0),
        sets[i % 4]);
    nearest.Expect({1.0});
    BOOST_TEST_REQUIRE(nearest.summary.active_points.size() == 1U);
    BOOST_TEST(nearest.summary.active_points[0].t[0] == place,
               tt::tolerance(1e-3));
    BOOST_TEST(nearest.summary.warnings.empty());
  }
}

BOOST_AUTO_TEST_CASE(AWideIntervalIsSearchedEvenlyAndByMagnitude) {
  for (const double end : {1e4, 1e8, 1e20}) {
    for (const double place : {0.5, 0.7 * end}) {
      const double width = place < 1.0 ? 0.01 : 0.001 * end;
      Nearest nearest(
          {3.0}, FORMULA(x[0] * exp(-Square((t[0] - place) / width)) - 1.0),
          IndexSet::Interval(-end, end));
      nearest.Expect({1.0});
    }
  }
}

BOOST_AUTO_TEST_CASE(AConstraintThatBindsOnlyInTheLimit) {
  for (const Formula& g :
       {FORMULA(x[0] * t[0] / (1.0 + t[0]) - 1.0),
        FORMULA(x[0] * t[0] / sqrt(1.0 + t[0] * t[0]) - 1.0),
        FORMULA(x[0] * pow(t[0], 4) / (1e30 + pow(t[0], 4)) - 1.0),
        FORMULA(x[0] * (1.0 - pow(1.0 + t[0], -0.1)) - 1.0),
        FORMULA(x[0] * exp(t[0]) / (1.0 + exp(t[0])) - 1.0),
        FORMULA(x[0] * atan(t[0]) - M_PI / 2)}) {
    Nearest({3.0}, g, Positives()).Expect({1.0});
  }
}

BOOST_AUTO_TEST_CASE(OverflowAndUnderflowAreNoValues) {
  // The largest t^3 exp(-t) is 27 / e^3.
  Nearest({3.0},
          FORMULA(x[0] * pow(t[0], 3) * exp(-t[0]) - 27 * std::exp(-3.0)),
          Positives())
      .Expect({1.0});
  Nearest({3.0}, FORMULA(x[0] * t[0] - exp(t[0] - 1.0)), Positives())
      .Expect({1.0});
  Nearest({3.0},
          FORMULA(x[0] - 0.5 - t[0] / sqrt(1.0 + t[0] * t[0]) * std::sqrt(0.5)),
          IndexSet::HalfLine(1.0))
      .Expect({1.0});
  Nearest({3.0},
          FORMULA(x[0] * t[0] * t[0] / (t[0] * t[0] + pow(t[0], 4)) - 1.0),
          IndexSet::RealLine())
      .Expect({1.0});
  Nearest hole(
      {3.0},
      FORMULA(x[0] - sqrt(Square(t[0] - 100.0) - 25.0) - exp(-t[0] * t[0])),
      Positives());
  hole.SolveTo(FAILURE);
}

// Towards one end each g tends to 0 whatever x is, and rounds to it.
BOOST_AUTO_TEST_CASE(AValueThatOnlyRoundsToItsLimitDoesNotBind) {
  for (const Formula& g :
       {FORMULA((1.0 + t[0]) - (1.0 + x[0] * t[0])),
        FORMULA(exp(-x[0] * t[0]) - exp(-t[0])),
        FORMULA(1.0 / (Square(1.0 - t[0] * t[0]) + 2.0 * x[0] * t[0] * t[0]) -
                1.0),
        FORMULA((t[0] + 1.0) / (t[0] + 2.0) - (t[0] + x[0]) / (t[0] + 2.0))}) {
    for (const IndexSet& set : {Positives(), IndexSet::Interval(0.0, 1e20)}) {
      for (const double start : {0.1, 3.0}) {
        Nearest nearest({0.0}, g, set);
        nearest.x[0] = start;
        // The default. The third g settles x only to the root of the rounding.
        nearest.options.optimality_tolerance = 1e-6;
        nearest.Expect({1.0}, 1e-6);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(AGThatIsStillRisingWhereTheDoublesEndIsNotCalledFeasible) {
  const auto check = [](const Formula& g, const IndexSet& set) {
    Nearest nearest({2.0}, g, set);
    nearest.SolveTo(NO_CONVERGENCE);
    BOOST_TEST(nearest.Says("still rising"), nearest.summary.message);
  };
  const IndexSet set = IndexSet::Interval(0.0, 2000.0);
  check(FORMULA(x[0] * log(1.0 + exp(t[0])) / 2000.0 - 1.0), set);
  check(FORMULA(x[0] * t[0] / 2000.0 * exp(t[0] / 2.0) / sqrt(1.0 + exp(t[0])) -
                1.0),
        IndexSet::Interval(0.0, 1400.0));
  check(FORMULA(x[0] - 1.0 / log(t[0] + 2.0)), Positives());
  Nearest({2.0}, FORMULA(x[0] * t[0] / 2000.0 + 0.5 / (1.0 + exp(t[0])) - 1.0),
          set)
      .Expect({1.0});
}

BOOST_AUTO_TEST_CASE(APeakIsFoundBesideAnEndThatIsFarFromZero) {
  Nearest(
      {2.0},
      FORMULA(x[0] * Square(t[0] + 1e6) * exp(2.0 - (t[0] + 1e6)) / 4.0 - 1.0),
      IndexSet::HalfLine(-1e6))
      .Expect({1.0});
}

// The errors are those of Cody, Meinardus and Varga (1969).
BOOST_AUTO_TEST_CASE(ARationalFunctionLeavesTheDenominatorOne) {
  const auto error_of = [](const Formula& error, const Formula& q, int size) {
    Pipeline fit(DENSE_SQP);
    Values x(size, 0.0);
    x[0] = 1.0;
    fit.problem.AddMinimaxBlock(error.Constraint(1, {size}), Positives(),
                                x.data());
    fit.problem.AddConstraintBlock(q.Constraint(1, {size}), Positives(),
                                   x.data());
    fit.SolveTo(CONVERGENCE);
    return MaxOnInterval(
        [&](double decades) {
          const double t = std::pow(10.0, decades);
          return std::abs(error(x.data(), &t));
        },
        -12.0, 12.0, 2000);
  };
  BOOST_TEST(
      error_of(FORMULA((x[0] + x[1] * t[0]) / (1.0 + x[2] * t[0]) - exp(-t[0])),
               FORMULA(0.01 - (1.0 + x[2] * t[0])), 3) == 6.683e-2,
      tt::tolerance(1e-4));
  BOOST_TEST(error_of(FORMULA((x[0] + t[0] * (x[1] + t[0] * x[2])) /
                                  (1.0 + t[0] * (x[3] + t[0] * x[4])) -
                              exp(-t[0])),
                      FORMULA(0.01 - (1.0 + t[0] * (x[3] + t[0] * x[4]))),
                      5) == 7.359e-3,
             tt::tolerance(1e-4));
}

// The fastest growing term decides the sign far out, however small it is.
BOOST_AUTO_TEST_CASE(ALeadingCoefficientGoesToZero) {
  Nearest line({2.0, 1.0}, FORMULA(x[0] + x[1] * t[0] - 1.0), Positives());
  line.Expect({1.0, 0.0});
  BOOST_TEST(line.x[1] <= 0.0);

  Nearest sum({1.0, 0.7}, FORMULA(x[0] * t[0] + x[1] * t[0] - t[0] - 1.0),
              Positives());
  sum.Expect({0.65, 0.35});
  BOOST_TEST(sum.x[0] + sum.x[1] <= 1.0);

  Nearest cubic({1.0, 0.5, 1.0, 0.3}, FORMULA(-Horner(x, 4, t[0])),
                IndexSet::RealLine());
  cubic.Expect({1.0, 0.5, 1.0, 0.0});
  BOOST_TEST(cubic.x[3] == 0.0);

  Nearest growth({1.0, 0.3}, FORMULA(x[0] * exp(x[1] * t[0]) - 2.0),
                 Positives());
  growth.Expect({1.0, 0.0});
  BOOST_TEST(growth.x[1] <= 0.0);
}

BOOST_AUTO_TEST_CASE(APolynomialFitStaysPositiveForEver) {
  for (int seed = 0; seed < 40; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    Noise noise(seed);
    const int size = noise.Integer(2, 7);
    const bool is_whole = seed % 2 == 0;
    Pipeline fit(DENSE_SQP);
    Values x(size, 0.0);
    for (int i = 0; i < 20; ++i) {
      const double at = i / 10.0;
      const double y = std::cos(seed * at / 10) + 0.2 * noise.Normal();
      fit.AddResidual(FORMULA(Horner(x, size, at) - y), {&x});
    }
    fit.problem.AddConstraintBlock(
        FORMULA(-Horner(x, size, t[0])).Constraint(1, {size}),
        is_whole ? IndexSet::RealLine() : Positives(), x.data());
    fit.SolveTo(CONVERGENCE);
    for (const double side : {1.0, is_whole ? -1.0 : 1.0}) {
      const auto g = [&](double decades) {
        return -Horner(x.data(), size, side * std::pow(10.0, decades));
      };
      BOOST_TEST(MaxOnInterval(g, -10.0, 40.0) <= 1e-8);
    }
  }
}

BOOST_AUTO_TEST_CASE(NoCoefficientOfALogarithmIsSmallEnough) {
  Nearest nearest({3.0}, FORMULA(x[0] * log(1.0 + t[0]) - 1.0), Positives());
  nearest.SolveTo(NO_CONVERGENCE);
  BOOST_TEST(nearest.Says("unbounded as t tends to inf"));
  BOOST_TEST(!nearest.summary.IsSolutionUsable());
}

BOOST_AUTO_TEST_CASE(EveryMethodAndAMinimaxBlock) {
  // The best c / (1 + t) + d for exp(-t), by a search of its own over c and d.
  const Formula error = FORMULA(x[0] / (1.0 + t[0]) + x[1] - exp(-t[0]));
  const auto worst = [&](const Values& x) {
    return MaxOnInterval(
        [&](double decades) {
          const double t = std::pow(10.0, decades);
          return std::abs(error(x.data(), &t));
        },
        -12.0, 12.0, 2000);
  };
  for (const MethodType method :
       {ADAPTIVE_REFINED_EXCHANGE, REFINED_EXCHANGE, CLASSICAL_EXCHANGE}) {
    Pipeline fit(DENSE_SQP);
    fit.options.method = method;
    fit.options.lipschitz_constant = 10.0;
    Values x = {0.0, 0.0};
    fit.problem.AddMinimaxBlock(error.Constraint(1, {2}), Positives(),
                                x.data());
    fit.SolveTo(CONVERGENCE);
    BOOST_TEST(worst(x) == fit.summary.final_cost, tt::tolerance(1e-7));
    Noise noise(0);
    for (int i = 0; i < 50; ++i)
      BOOST_TEST(worst({x[0] + 1e-4 * noise.Normal(),
                        x[1] + 1e-4 * noise.Normal()}) >= worst(x));
  }
}

BOOST_AUTO_TEST_CASE(ARationalFunctionIsProvedOnTheWholeSet) {
  const auto check = [](ConstraintFunction* g, const IndexSet& set,
                        double optimum) {
    Nearest nearest({3.0}, g, set);
    nearest.Expect({optimum});
    BOOST_TEST(nearest.summary.certified, nearest.summary.message);
    BOOST_TEST(nearest.summary.blocks[0].proved_bound <= 1e-8);
  };
  check(CERTIFIED(1, x[0] * t[0] / (1.0 + t[0]) - 1.0), Positives(), 1.0);
  check(CERTIFIED(1, x[0] * t[0] - t[0] * t[0] - 1.0), IndexSet::RealLine(),
        2.0);
  check(CERTIFIED(1, x[0] + ((t[0] + 1.0) - t[0]) / (1.0 + t[0] * t[0]) - 2.0),
        IndexSet::RealLine(), 1.0);
  check(CERTIFIED(1, x[0] * 1e12 * t[0] / (1e24 + t[0] * t[0]) - 1.0),
        IndexSet::Interval(-1e300, 1e300), 2.0);
  check(CERTIFIED(1, x[0] * t[0] * exp(1.0 - t[0]) - 1.0), Positives(), 1.0);
  // A spike that only the proof can find.
  check(CERTIFIED(1, x[0] / (1.0 + 1e14 * Square(t[0] / 3e15 - 1.0)) - 1.0),
        Positives(), 1.0);
}

BOOST_AUTO_TEST_CASE(AProofThatCannotCoverTheSetSaysHowFarItGot) {
  Nearest nearest(
      {3.0},
      CERTIFIED(1, x[0] * log(1.0 + t[0]) / (1.0 + t[0]) - std::exp(-1.0)),
      Positives());
  nearest.Expect({1.0});
  const BlockSummary& block = nearest.summary.blocks[0];
  BOOST_TEST(!nearest.summary.certified);
  BOOST_TEST(std::isinf(block.proved_bound));
  BOOST_TEST(
      block.proof_message.find("holds from t = 0 to 1") != std::string::npos,
      block.proof_message);
  BOOST_TEST(nearest.summary.warnings.size() == 1U);
}

BOOST_AUTO_TEST_CASE(AVolatilitySmileHasNoArbitrageAtAnyStrike) {
  const Values vogt = {-0.0410, 0.1331, 0.3060, 0.3586, 0.4153};
  const auto root = [](const auto* x, auto k) {
    return sqrt(Square(k - x[3]) + x[4] * x[4]);
  };
  const auto w = [=](const auto* x, auto k) {
    return x[0] + x[1] * (x[2] * (k - x[3]) + root(x, k));
  };
  const auto slope = [=](const auto* x, auto k) {
    return x[1] * (x[2] + (k - x[3]) / root(x, k));
  };
  const Formula g =
      FORMULA(-Square(1.0 - t[0] * slope(x, t[0]) / (2.0 * w(x, t[0]))) +
              Square(slope(x, t[0])) * (1.0 / w(x, t[0]) + 0.25) / 4.0 -
              x[1] * x[4] * x[4] / pow(root(x, t[0]), 3) / 2.0);
  for (const IndexSet& set :
       {IndexSet::RealLine(), IndexSet::Interval(-1e20, 1e20),
        IndexSet::Interval(-1e15, 1e15), IndexSet::Interval(-1e6, 1e6)}) {
    Pipeline fit(DENSE_SQP);
    Values x = vogt;
    for (int i = -6; i <= 6; ++i) {
      const double quote = w(vogt.data(), i / 4.0);
      fit.AddResidual(FORMULA(w(x, i / 4.0) - quote), {&x});
    }
    fit.problem.AddConstraintBlock(g.Constraint(1, {5}), set, x.data());
    fit.SolveTo(CONVERGENCE);
    BOOST_TEST(CeresCost(&fit.host) == 3.496961466e-5, tt::tolerance(1e-7));
    const auto at = [&](double u) {
      const double k = std::sinh(u);
      return g(x.data(), &k);
    };
    BOOST_TEST(MaxOnInterval(at, -50.0, 50.0) <= 1e-8);
    BOOST_TEST(fit.summary.warnings.empty());
  }
}

// The quartic nearest to a double well that is nowhere negative touches 0 in
// both wells, however far the interval reaches.
BOOST_AUTO_TEST_CASE(APolynomialFarBeyondItsDataKeepsItsAnswer) {
  const Formula g = FORMULA(-Horner(x, 5, t[0]));
  const Values wells = {0.5, 0.0, -2.0, 0.0, 1.0};
  Nearest near(wells, g, IndexSet::Interval(-3.0, 3.0));
  near.SolveTo(CONVERGENCE);
  for (const double end : {30.0, 100.0, 1e3, 1e4, 1e6, 1e9}) {
    BOOST_TEST_INFO_SCOPE("end " << end);
    Nearest far(wells, g, IndexSet::Interval(-end, end));
    far.Expect(near.x, 1e-4);
    BOOST_TEST_REQUIRE(far.summary.active_points.size() == 2U);
    for (const ActivePoint& point : far.summary.active_points)
      BOOST_TEST(std::abs(g(far.x.data(), point.t.data())) <= 1e-6);
  }
}

// Samples that are even in t step over the data, and the rounding error at the
// far end dwarfs the tolerance.
BOOST_AUTO_TEST_CASE(AFitStaysPositiveOnALongInterval) {
  Noise noise(3);
  for (int i = 0; i < 40; ++i) {
    const double end = std::pow(10.0, 2 + i % 5);
    const int size = noise.Integer(5, 8);
    const double middle = noise.Uniform(0.0, 1.0);
    BOOST_TEST_INFO_SCOPE("case " << i);
    Pipeline fit(DENSE_SQP);
    fit.options = {};
    Values x(size, 0.0);
    for (int k = 0; k <= 40; ++k) {
      const double y =
          std::exp(-25.0 * Square(k / 40.0 - middle)) + 0.02 * noise.Normal();
      fit.AddResidual(FORMULA(Horner(x, size, k / 40.0) - y), {&x});
    }
    const Formula g = FORMULA(-Horner(x, size, t[0]));
    fit.AddConstraint(g, 0.0, end, {&x});
    fit.SolveTo(CONVERGENCE);
    const auto at = [&](double u) {
      const double t = std::min(std::sinh(u), end);
      return g(x.data(), &t);
    };
    BOOST_TEST(MaxOnInterval(at, 0.0, std::asinh(end)) <= 1e-6);
  }
}

// The cut that holds a leading coefficient at 0 has a tiny multiplier.
BOOST_AUTO_TEST_CASE(APointFarOutIsActiveToo) {
  Nearest nearest({-1.0, 1.0, 0.0, -1.0}, FORMULA(-Horner(x, 4, t[0])),
                  Positives());
  nearest.Expect({0.0, 1.0, 0.0, 0.0}, 1e-6);
  const auto& points = nearest.summary.active_points;
  BOOST_TEST_REQUIRE(!points.empty());
  BOOST_TEST(points.front().t[0] <= 1e-6);
  BOOST_TEST(points.back().t[0] >= 1e3);
}

// The violation has a tail that is far below the tolerance, and no flank.
BOOST_AUTO_TEST_CASE(ABellFarFromZeroIsCutAtItsTop) {
  Nearest nearest({3.0}, FORMULA(x[0] * exp(-Square(t[0] / 10.0 - 40.0))),
                  Positives());
  nearest.Expect({0.0}, 1e-6);
}

// At the start g hardly depends on p far out, where its only cuts are.
BOOST_AUTO_TEST_CASE(ARationalMinimaxErrorDoesNotRunAway) {
  int num_solved = 0;
  for (int n = 1; n <= 4; ++n) {
    for (const bool has_factorials : {false, true}) {
      BOOST_TEST_INFO_SCOPE("type " << n << ", " << has_factorials);
      Pipeline fit(DENSE_SQP);
      fit.options = {};
      Values x(2 * n + 1, 0.0);
      for (int k = 1; k <= n && has_factorials; ++k)
        x[n + k] = 1.0 / std::tgamma(k + 1);
      const Formula q = FORMULA(1.0 + t[0] * Horner(x + n + 1, n, t[0]));
      const Formula error =
          FORMULA(Horner(x, n + 1, t[0]) / q(x, t) - atan(t[0]));
      fit.problem.AddMinimaxBlock(error.Constraint(1, {2 * n + 1}), Positives(),
                                  x.data());
      fit.problem.AddConstraintBlock(
          FORMULA(0.01 - q(x, t)).Constraint(1, {2 * n + 1}), Positives(),
          x.data());
      fit.Solve();
      const double worst = MaxOnInterval(
          [&](double u) {
            const double t = std::sinh(u);
            return std::abs(error(x.data(), &t));
          },
          0.0, 40.0);
      BOOST_TEST(worst <= 1.571);
      // Each further degree gains a factor of over five.
      num_solved +=
          static_cast<int>(fit.summary.termination_type == CONVERGENCE &&
                           worst <= 0.3 * std::pow(0.2, n - 1));
    }
  }
  BOOST_TEST(num_solved >= 5);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
