// The parts of the exchange method, each on the tangents of the unit disc.

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "exchange/adaptive_rule.h"
#include "exchange/discretization_rule.h"
#include "exchange/published_rule.h"
#include "exchange/stop_test.h"
#include "exchange/working_set.h"
#include "problem/problem_impl.h"
#include "support/formula.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(exchange)

using internal::Cut;
using internal::Cuts;
using internal::SearchedPoint;
using internal::Vector;

// The point of the disc nearest to 5 (cos 1, sin 1). It costs 8, and its
// tangent at t = 1 has the multiplier 4.
struct Disc {
  internal::Program::Statement Statement() {
    host.AddResidualBlock(FORMULA(x[0] - 5 * std::cos(1.0)).Cost({2}), nullptr,
                          values);
    host.AddResidualBlock(FORMULA(x[1] - 5 * std::sin(1.0)).Cost({2}), nullptr,
                          values);
    problem.AddConstraintBlock(
        FORMULA(x[0] * cos(t[0]) + x[1] * sin(t[0]) - 1.0).Constraint(1, {2}),
        IndexSet::Interval(0.0, 3.0), values);
    return internal::Program::Of(&internal::ProblemImpl::Of(problem));
  }
  Cut CutAt(double t, double multiplier = 0.0) const {
    return {
        program.constraints().data(), {}, Vector::Constant(1, t), multiplier};
  }
  SearchedPoint SearchAt(double radius, double angle) {
    SearchedPoint point = lower_level.Search(
        radius * Eigen::Vector2d(std::cos(angle), std::sin(angle)), {}, false);
    Cuts cuts = {CutAt(0.0), CutAt(2.0)};
    BOOST_TEST_REQUIRE(solver.Calibrate(point.x, point.cost, &cuts));
    solver.mutable_estimates()->terms[0].range = point.results[0].range;
    program.host().MoveTo(point.x);
    return point;
  }

  double values[2] = {};
  ceres::Problem host;
  Problem problem{&host};
  internal::EvaluationCount count{0};
  internal::Program program{&host, Statement(), &count};
  Solver::Options options;
  internal::Monitor monitor{options};
  internal::Limits limits = {{0.0, 1e-9}};
  internal::SubproblemSolver solver{program, limits, DENSE_SQP, &monitor};
  internal::LowerLevel lower_level{program, limits, solver.estimates(),
                                   &monitor};
};

BOOST_FIXTURE_TEST_CASE(ACutThatIsThereOnlyAddsItsMultiplier, Disc) {
  Cuts cuts = {CutAt(0.5, 1.0)};
  AddCuts({CutAt(0.7), CutAt(0.5, 2.0)}, &cuts);
  BOOST_TEST_REQUIRE(cuts.size() == 2U);
  BOOST_TEST(cuts[0].multiplier == 3.0);
}

BOOST_FIXTURE_TEST_CASE(TheSearchFindsThePeak, Disc) {
  const SearchedPoint point = SearchAt(1.5, 2.0);
  BOOST_TEST(std::abs(point.violation - 0.5) <= 1e-3);
  BOOST_TEST(std::abs(point.results[0].peaks[0].t[0] - 2.0) <= 0.05);
  BOOST_TEST((!point.is_feasible && !point.is_within_limits));
}

// Two tangents meet outside the disc, and share the force by symmetry.
BOOST_FIXTURE_TEST_CASE(ASubproblemSetsTheMultipliers, Disc) {
  const SearchedPoint start = SearchAt(0.0, 0.0);
  Cuts cuts = {CutAt(0.5), CutAt(1.5), CutAt(3.0)};
  const internal::SubproblemResult solution = solver.Solve(start.x, &cuts, {});
  const double radius = 1.0 / std::cos(0.5);
  BOOST_TEST(std::abs(solution.x.norm() - radius) <= 1e-9);
  for (const int i : {0, 1})
    BOOST_TEST(std::abs(cuts[i].multiplier - (5 - radius) * radius / 2) <=
               1e-8);
  BOOST_TEST(cuts[2].multiplier == 0.0);
}

BOOST_FIXTURE_TEST_CASE(TheAdaptiveRuleHandsMultipliersToThePeak, Disc) {
  const SearchedPoint point = SearchAt(1.1, 1.0);
  const Cuts cuts = *internal::AdaptiveRule(solver, 0).Exchange(
      point, {CutAt(0.5, 1.0), CutAt(1.5, 2.0)}, {});
  BOOST_TEST_REQUIRE(cuts.size() == 3U);
  BOOST_TEST((cuts[0].multiplier == 0.0 && cuts[1].multiplier == 0.0));
  BOOST_TEST((cuts[2].model != nullptr && cuts[2].multiplier == 3.0));
  BOOST_TEST(std::abs(cuts[2].t[0] - 1.0) <= 0.05);
}

BOOST_FIXTURE_TEST_CASE(ThePublishedRuleDropsIdlePointsAfterTheFirstRound,
                        Disc) {
  options.method = CLASSICAL_EXCHANGE;
  const SearchedPoint point = SearchAt(1.1, 1.0);
  internal::PublishedRule rule(program, solver.estimates(), options);
  const Cuts old = {CutAt(0.5, 1.0), CutAt(3.0)};
  BOOST_TEST(rule.Exchange(point, old, {})->size() == 3U);
  const Cuts cuts = *rule.Exchange(point, old, {});
  BOOST_TEST_REQUIRE(cuts.size() == 2U);
  BOOST_TEST(
      (cuts[0].t == old[0].t && cuts[1].t == point.results[0].peaks[0].t));
}

BOOST_FIXTURE_TEST_CASE(GridsAreNestedAndKeepTheirMultipliers, Disc) {
  const SearchedPoint point = SearchAt(1.1, 1.0);
  internal::DiscretizationRule rule(program, 3);
  Cuts cuts = rule.FirstCuts(point, {});
  cuts.at(1).multiplier = 2.0;
  cuts = *rule.Exchange(point, cuts, {});
  BOOST_TEST_REQUIRE(cuts.size() == 5U);
  BOOST_TEST((cuts[2].t[0] == 1.5 && cuts[2].multiplier == 2.0));
}

BOOST_FIXTURE_TEST_CASE(TheStopTestFindsItsOwnMultipliers, Disc) {
  const Cuts misleading = {CutAt(0.0, 1e9), CutAt(1.0)};
  const internal::Verdict verdict = TestPoint(
      solver, SearchAt(1.0, 1.0), misleading, false, lower_level, false);
  BOOST_TEST(verdict.holds());
  double total = 0.0;
  for (const Cut& cut : verdict.active) total += cut.multiplier;
  BOOST_TEST(std::abs(total - 4.0) <= 1e-6);

  // Plain cuts relax the problem, so the gap is at least the true one.
  const SearchedPoint beside = SearchAt(1.0, 1.2);
  BOOST_TEST(
      TestPoint(solver, beside, misleading, false, lower_level, false).gap >=
      beside.cost - 8.0 - 1e-12);
}

BOOST_FIXTURE_TEST_CASE(ProgressPrefersFeasiblePointsAndSeesAStall, Disc) {
  internal::Progress progress;
  const SearchedPoint inside = SearchAt(0.5, 1.0);
  progress.Note(inside, {}, 1e-9);
  for (int i = 0; i < 3; ++i) progress.Note(SearchAt(2.0, 1.0), {}, 1e-9);
  BOOST_TEST(progress.best().cost == inside.cost);
  BOOST_TEST(progress.num_stalled() == 2);
  BOOST_TEST(!progress.may_drop_cuts());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
