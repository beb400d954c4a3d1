// What saves the default method rounds.

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "plugin/pipeline.h"
#include "support/brute_force.h"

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

// The parabola of least integral above tan on [0, 1] touches it at 1 / 3 and 1,
// the nodes of Radau's rule.
struct AboveTangent : Pipeline {
  AboveTangent() : Pipeline(DENSE_SQP) {
    options.feasibility_tolerance = options.optimality_tolerance = 1e-8;
    AddObjective(FORMULA(x[0] + x[1] / 2.0 + x[2] / 3.0), {&p});
  }
  double Slack(double t) const {
    return p[0] + t * (p[1] + t * p[2]) - std::tan(t);
  }
  Values p = {0.0, 0.0, 0.0};
};

BOOST_AUTO_TEST_CASE(PeaksAreFollowedWithoutFurtherRounds) {
  AboveTangent a;
  a.AddConstraint(FORMULA(tan(t[0]) - x[0] - t[0] * (x[1] + t[0] * x[2])), 0.0,
                  1.0, {&a.p});
  a.SolveTo(CONVERGENCE);
  BOOST_TEST(a.summary.iterations.size() == 2U);
  BOOST_TEST(MaxOnInterval([&](double t) { return -a.Slack(t); }, 0.0, 1.0) <=
             1e-8);
  const double optimum = (3 * std::tan(1.0 / 3) + std::tan(1.0)) / 4;
  BOOST_TEST(std::abs(a.p[0] + a.p[1] / 2 + a.p[2] / 3 - optimum) <= 1e-8);
}

// The models come true, but know nothing of what only a thorough search meets.
BOOST_AUTO_TEST_CASE(TheSearchAheadHeedsANarrowBump) {
  for (int i = 0; i < 20; ++i) {
    const double place = 0.05 + 0.0431 * i;
    AboveTangent a;
    a.AddConstraint(FORMULA(tan(t[0]) - x[0] - t[0] * (x[1] + t[0] * x[2]) +
                            0.1 * exp(-1e6 * (t[0] - place) * (t[0] - place))),
                    0.0, 1.0, {&a.p});
    a.SolveTo(CONVERGENCE);
    BOOST_TEST(a.Slack(place) >= 0.1 - 1e-8);
  }
}

// A spike so narrow that most searches miss it. Once met, it must be heeded.
// With a loose feasibility tolerance the models come true a round too early.
BOOST_AUTO_TEST_CASE(NoViolationThatWasMetIsForgotten) {
  int num_met = 0;
  for (int i = 0; i < 300; ++i) {
    const double place = 0.05 + 0.003 * i;
    bool was_met = false;
    const auto spike = [place, met = &was_met](double t) {
      const bool is_inside = std::abs(t - place) < 2e-4;
      *met = *met || is_inside;
      return is_inside ? 0.1 : 0.0;
    };
    AboveTangent a;
    a.options.feasibility_tolerance = 1e-4;
    a.AddConstraint(FORMULA(tan(t[0]) - x[0] - t[0] * (x[1] + t[0] * x[2]) +
                            spike(Plain(t[0]))),
                    0.0, 1.0, {&a.p});
    a.Solve();
    if (!was_met || a.summary.termination_type != CONVERGENCE) continue;
    ++num_met;
    BOOST_TEST(a.Slack(place) >= 0.09, "spike at " << place);
  }
  BOOST_TEST(num_met >= 50);
}

BOOST_AUTO_TEST_CASE(TheSearchAheadHeedsANarrowHole) {
  for (int i = 0; i < 20; ++i) {
    const double place = 0.05 + 0.0431 * i;
    AboveTangent a;
    a.AddConstraint(
        FORMULA(tan(t[0]) - x[0] - t[0] * (x[1] + t[0] * x[2]) +
                (std::abs(Plain(t[0]) - place) < 1e-3 ? std::nan("") : 0.0)),
        0.0, 1.0, {&a.p});
    a.SolveTo(FAILURE);
    BOOST_TEST(a.Says("At the starting point g is NaN"));
  }
}

BOOST_AUTO_TEST_CASE(AQuadraticProgramTakesOneStep) {
  Pipeline p(DENSE_SQP);
  p.options.feasibility_tolerance = 1.5e-7;
  Values x = {0.0, 0.0};
  p.Pull(&x, {3.0, 4.0});
  p.AddConstraint(FORMULA(x[0] + t[0] * x[1] - 1.0), 0.0, 1.0, {&x});
  p.SolveTo(CONVERGENCE);
  BOOST_TEST(Distance(x, {0.0, 1.0}) <= 1e-8);
  BOOST_TEST_REQUIRE(p.summary.iterations.size() == 1U);
  BOOST_TEST(p.summary.iterations[0].num_subproblem_steps == 1);
  BOOST_TEST(p.Says(" <= 1.50e-07, optimality gap "));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
