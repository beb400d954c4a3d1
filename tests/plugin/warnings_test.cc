// Poles, and what Summary::warnings says.

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "plugin/certified.h"
#include "plugin/pipeline.h"
#include "support/brute_force.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(warnings)

namespace tt = boost::test_tools;

bool Warns(const Solver::Summary& summary, const std::string& words) {
  return summary.warnings.size() == 1 &&
         summary.warnings[0].find(words) != std::string::npos &&
         summary.BriefReport().find(words) != std::string::npos &&
         summary.FullReport().find(words) != std::string::npos;
}

// p / q with q(0) = 1, of type (n, n), for sqrt(t).
template <int n>
void CheckRationalRoot(double least_error) {
  const auto q = [](const auto* x, const auto& t) {
    return 1.0 + t * Horner(x + n + 1, n, t);
  };
  const auto error = [=](const auto* x, const auto& t) {
    return Horner(x, n + 1, t) / q(x, t) - sqrt(t);
  };
  const IndexSet set = IndexSet::Interval(0.0, 1.0);
  for (const int variant : {0, 1, 2, 3, 4}) {
    BOOST_TEST_INFO_SCOPE("type " << n << ", variant " << variant);
    Pipeline fit(DENSE_SQP);
    if (variant / 2 != 1) fit.options = {};
    Values x(2 * n + 1, 0.0);
    fit.problem.AddMinimaxBlock(
        variant % 2 == 0 ? FORMULA(error(x, t[0])).Constraint(1, {2 * n + 1})
                         : CERTIFIED(2 * n + 1, error(x, t[0])),
        set, x.data());
    if (variant == 4)
      fit.AddConstraint(FORMULA(0.01 - q(x, t[0])), 0.0, 1.0, {&x});
    fit.Solve();
    const auto by_decades = [](auto f) {
      return MaxOnInterval([&](double u) { return f(std::pow(10.0, u)); },
                           -16.0, 0.0);
    };
    if (variant == 4) {
      BOOST_TEST(fit.summary.termination_type == CONVERGENCE);
      BOOST_TEST(by_decades([&](double t) {
                   return std::abs(error(x.data(), t));
                 }) == least_error,
                 tt::tolerance(2e-6));
    }
    if (fit.summary.termination_type == CONVERGENCE)
      BOOST_TEST(by_decades([&](double t) { return -q(x.data(), t); }) < 0.0);
  }
}

BOOST_AUTO_TEST_CASE(NoRationalApproximationConvergesWithAPole) {
  CheckRationalRoot<4>(7.365636e-4);
  CheckRationalRoot<7>(4.603659e-5);
}

BOOST_AUTO_TEST_CASE(APoleIsNamedWithItsPlaceAndCure) {
  const auto check = [](ConstraintFunction* g, bool is_minimax) {
    Pipeline fit(DENSE_SQP);
    Values x = {0.0};
    fit.Pull(&x, {0.5});
    const IndexSet set = IndexSet::Interval(0.0, 1.0);
    if (is_minimax) {
      fit.problem.AddMinimaxBlock(g, set, x.data());
    } else {
      fit.problem.AddConstraintBlock(g, set, x.data());
    }
    fit.SolveTo(NO_CONVERGENCE);
    BOOST_TEST(fit.Says("pole at t = 0.70710678"), fit.summary.message);
    BOOST_TEST(fit.Says("denominator"));
    BOOST_TEST(!fit.summary.IsSolutionUsable());
  };
  for (const bool is_minimax : {false, true}) {
    BOOST_TEST_INFO_SCOPE(is_minimax);
    check(FORMULA(x[0] - 1.0 + 1e-3 / (t[0] * t[0] - 0.5)).Constraint(1, {1}),
          is_minimax);
    check(FORMULA(x[0] - 1.0 - log(abs(t[0] * t[0] - 0.5))).Constraint(1, {1}),
          is_minimax);
    // In doubles this pole is lower than the value at t = 1.
    check(
        FORMULA(x[0] - 1.0 + 100.0 * pow(t[0], 4) - log(abs(t[0] * t[0] - 0.5)))
            .Constraint(1, {1}),
        is_minimax);
    // So faint that doubles never show a violation.
    check(CERTIFIED(1, x[0] - 1.0 + 1e-18 / (t[0] * t[0] - 0.5)), is_minimax);
  }
}

BOOST_AUTO_TEST_CASE(ASharpPeakOrAPoleOnTheSafeSideIsNone) {
  for (const Formula& g : {FORMULA(x[0] / (1.0 + 1e18 * Square(t[0] - 0.3)) -
                                   1.0 - Square(t[0] - 0.3)),
                           FORMULA(x[0] - 1.0 - pow(abs(t[0] - 0.5), 0.7)),
                           FORMULA(x[0] - 1.0 + log(t[0]))}) {
    Pipeline fit(DENSE_SQP);
    Values x = {0.0};
    fit.Pull(&x, {3.0});
    fit.AddConstraint(g, 0.0, 1.0, {&x});
    fit.SolveTo(CONVERGENCE);
    BOOST_TEST(x[0] == 1.0, tt::tolerance(1e-6));
  }
}

// Data that fall, for a rising a + b exp(c u): b goes to its bound.
BOOST_AUTO_TEST_CASE(AParameterThatHasStoppedActingIsNamed) {
  ForEachRoute([](Pipeline& fit) {
    Values x = {0.0, 1.0, 1.0};
    for (int i = 0; i < 6; ++i)
      fit.AddResidual(FORMULA(x[0] + x[1] * exp(x[2] * (i / 5.0)) + i / 5.0),
                      {&x});
    fit.host.SetParameterLowerBound(x.data(), 1, 0.0);
    fit.host.SetParameterLowerBound(x.data(), 2, 0.5);
    fit.AddConstraint(FORMULA(x[0] * t[0] - 5.0), 0.0, 1.0, {&x});
    fit.SolveTo(CONVERGENCE);
    BOOST_TEST(Warns(fit.summary, "no effect at the result: entry 2 of"),
               fit.summary.BriefReport());
    BOOST_TEST(!Warns(fit.summary, "entry 1 of"));
  });
}

BOOST_AUTO_TEST_CASE(AGaugeAMinimumAndAnUnusedParameterAreOrdinary) {
  ForEachRoute([](Pipeline& fit) {
    Values x = {0.3, 2.0, 1.0, 7.0, 4.0};
    fit.AddResidual(FORMULA(x[0] - x[1] - 1.0), {&x});
    fit.AddResidual(FORMULA(x[2] * x[2] + 1.0), {&x});
    fit.AddObjective(FORMULA(Square(x[4] - 1.0)), {&x});
    fit.AddConstraint(FORMULA((x[0] - x[1]) * t[0] - 0.5), 0.0, 1.0, {&x});
    fit.SolveTo(CONVERGENCE);
    BOOST_TEST(fit.summary.warnings.empty(), fit.summary.BriefReport());
  });
}

// The cuts of the first grid miss a wall, which the first step jumps.
BOOST_AUTO_TEST_CASE(ACostAboveThatOfAFeasibleStartIsNamed) {
  Pipeline fit(DENSE_SQP);
  fit.options.method = CLASSICAL_EXCHANGE;
  Values x = {-0.6};
  fit.Pull(&x, {0.3});
  // Feasible outside (-0.5, 2), and falling from 0 on.
  fit.AddConstraint(FORMULA((x[0] + 0.5) * (2.0 - x[0]) * exp(-1.5 * x[0]) *
                                exp(-Square(t[0] - 0.44) * 1e4) -
                            1e-6),
                    0.0, 1.0, {&x});
  fit.SolveTo(CONVERGENCE);
  BOOST_TEST(x[0] == 2.0, tt::tolerance(1e-4));
  BOOST_TEST(Warns(fit.summary, "above that of the start"),
             fit.summary.BriefReport());
}

BOOST_AUTO_TEST_CASE(AMissingProofAndAnEarlyOverflowAreNamed) {
  Pipeline fit(DENSE_SQP);
  Values x = {0.0};
  fit.Pull(&x, {3.0});
  const BlockId block = fit.problem.AddConstraintBlock(
      CERTIFIED(1, x[0] * (sin(40.0 * t[0]) + cos(40.0 * t[0])) - 1.0),
      IndexSet::Interval(0.0, 1.0), x.data());
  fit.SolveTo(CONVERGENCE);
  BOOST_TEST(fit.summary.warnings.empty());
  fit.options.max_num_proof_boxes = 2;
  fit.SolveTo(CONVERGENCE);
  BOOST_TEST(
      Warns(fit.summary, "A proof was asked for and not achieved: block 0"));

  fit.problem.RemoveBlock(block);
  fit.problem.AddConstraintBlock(
      FORMULA(x[0] * sinh(t[0]) / cosh(t[0]) - 1.0).Constraint(1, {1}),
      IndexSet::HalfLine(0.0), x.data());
  fit.SolveTo(CONVERGENCE);
  BOOST_TEST(Warns(fit.summary, "beyond t = 710"), fit.summary.BriefReport());
}

// No series in 1 / t bounds the logarithm. The constraint is slack, and binds.
BOOST_AUTO_TEST_CASE(OnCeresTermsTheMessageNamesAMissingProof) {
  for (const double target : {1.0, 5.0}) {
    Pipeline fit(DENSE_SQP);
    Values x = {0.0};
    fit.Pull(&x, {target});
    fit.problem.AddConstraintBlock(
        CERTIFIED(1, x[0] * log(1.0 + t[0]) / (1.0 + t[0]) - 1.0),
        IndexSet::HalfLine(0.0), x.data());
    ceres::Solver::Summary summary;
    ceres_sip::Solve(fit.options.ceres_options, &fit.problem, &summary);
    BOOST_TEST(summary.termination_type == ceres::CONVERGENCE);
    BOOST_TEST(summary.message.find("A proof was asked for and not achieved") !=
                   std::string::npos,
               summary.message);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
