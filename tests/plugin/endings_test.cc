// Every ending other than CONVERGENCE tells the truth.

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "plugin/pipeline.h"
#include "support/brute_force.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(endings)

namespace tt = boost::test_tools;

// x t <= 1, which refuses to be evaluated where a rule says so.
struct Partial final : ConstraintFunction {
  explicit Partial(std::function<bool(double x, double t)> rule)
      : ConstraintFunction(1, 1, {1}), is_defined(std::move(rule)) {}
  bool Evaluate(const double* t, double const* const* x, double* g,
                double* slope, double** jacobians) const override {
    *g = **x * *t - 1.0;
    if (slope != nullptr) *slope = **x;
    if (jacobians != nullptr && *jacobians != nullptr) **jacobians = *t;
    return is_defined(**x, *t);
  }
  std::function<bool(double, double)> is_defined;
};

// The summary describes the point that is returned.
void CheckDiscSummary(Pipeline& p, const Values& x) {
  BOOST_TEST(std::abs(p.summary.max_violation -
                      std::max(std::hypot(x[0], x[1]) - 1.0, 0.0)) < 1e-8);
  BOOST_TEST(p.summary.final_cost == CeresCost(&p.host), tt::tolerance(1e-12));
  if (p.summary.IsSolutionUsable())
    BOOST_TEST(std::hypot(x[0], x[1]) <= 1.0 + 1e-8);
}

BOOST_AUTO_TEST_CASE(InfeasibleNamesTheConflict) {
  ForEachRoute([](Pipeline& p) {
    Values x = {5.0, 0.0};
    p.Pull(&x, {3.0, 4.0});
    p.problem.SetBlockName(
        p.AddConstraint(FORMULA(1.0 - Square(t[0] - 0.25) - x[0]), 0, 1, {&x}),
        "floor");
    p.problem.SetBlockName(
        p.AddConstraint(FORMULA(x[0] - Square(t[0] - 0.75)), 0, 1, {&x}),
        "ceiling");
    p.problem.SetBlockName(p.AddDisc(&x, 100.0), "bystander");
    p.SolveTo(INFEASIBLE);
    BOOST_TEST(x[0] == 0.5, tt::tolerance(1e-7));
    BOOST_TEST(p.summary.max_violation == 0.5, tt::tolerance(1e-7));
    BOOST_TEST(!p.summary.IsSolutionUsable());
    for (const char* word : {"floor", "0.25", "ceiling", "0.75"})
      BOOST_TEST(p.Says(word), p.summary.message);
    BOOST_TEST(!p.Says("bystander"));
    BOOST_TEST(p.summary.active_points.size() == 2U);
    BOOST_TEST(p.summary.FullReport().find("floor") != std::string::npos);
  });
}

BOOST_AUTO_TEST_CASE(InfeasibleByAHairAgainstABound) {
  for (const double gap : {1.0, 1e-3, 1e-6}) {
    BOOST_TEST_INFO_SCOPE(gap);
    ForEachRoute([&](Pipeline& p) {
      Values x = {2.0, 1.0};
      p.Pull(&x, {3.0, 4.0});
      p.host.SetParameterLowerBound(x.data(), 0, 1.0 + gap);
      p.AddDisc(&x);
      p.SolveTo(INFEASIBLE);
      BOOST_TEST(x[0] >= 1.0 + gap);
      BOOST_TEST(std::hypot(x[0], x[1]) - 1.0 <= gap + 2e-8);
    });
  }
}

// The least violation is sought again from points nearby, where g is undefined.
BOOST_AUTO_TEST_CASE(InfeasibleAtTheEdgeOfTheDomain) {
  ForEachRoute([](Pipeline& p) {
    Values x = {-1.0};
    p.AddConstraint(
        FORMULA(1.0 + t[0] + Square(x[0] + 0.01) + 0.0 * sqrt(-x[0])), 0, 1,
        {&x});
    p.SolveTo(INFEASIBLE);
    BOOST_TEST(std::abs(x[0] + 0.01) <= 1e-3);
  });
}

BOOST_AUTO_TEST_CASE(InfeasibleEqualitiesAndCurvedSets) {
  for (const SubproblemSolverType solver : kAllSolvers) {
    BOOST_TEST_INFO_SCOPE(SubproblemSolverTypeToString(solver));
    GeneralProblem lines{{0.0, 0.0}, {FORMULA(x[0] - x[1])}};
    lines.equalities = {FORMULA(x[0] + x[1] - 1.0), FORMULA(x[0] + x[1] - 2.0)};
    BOOST_TEST(lines.Solve(TightOptions(solver)).termination_type ==
               INFEASIBLE);
    BOOST_TEST(lines.Violation() == 0.5, tt::tolerance(1e-7));
    GeneralProblem discs{{0.3, 1.0}, {FORMULA(x[1])}};
    discs.constraints = {
        {FORMULA(Square(x[0] - t[0]) + x[1] * x[1] - 1.0), {-2.0}, {2.0}}};
    BOOST_TEST(discs.Solve(TightOptions(solver)).termination_type ==
               INFEASIBLE);
    BOOST_TEST(discs.Violation() == 3.0, tt::tolerance(1e-7));
  }
}

BOOST_AUTO_TEST_CASE(Unbounded) {
  ForEachRoute([](Pipeline& p) {
    Values x = {0.0, 0.0};
    p.AddObjective(FORMULA(-x[0] - x[1]), {&x});
    p.AddConstraint(FORMULA(x[0] * t[0] - x[1] - 1.0), 0.0, 1.0, {&x});
    p.SolveTo(UNBOUNDED);
    BOOST_TEST(std::isfinite(x[0] + x[1]));
    BOOST_TEST(!p.summary.IsSolutionUsable());
  });
}

// The constraint binds only near t = 0.37, and the optimum may be far away.
BOOST_AUTO_TEST_CASE(SmallFirstWorkingSetIsNotUnbounded) {
  for (const double limit : {1.0, 1e9}) {
    BOOST_TEST_INFO_SCOPE(limit);
    ForEachRoute([&](Pipeline& p) {
      Values x = {0.0};
      p.options.num_initial_points = 2;
      p.AddObjective(FORMULA(-x[0]), {&x});
      p.AddConstraint(
          FORMULA(x[0] / limit * (1.0 - 400.0 * Square(t[0] - 0.37)) - 1.0),
          0.0, 1.0, {&x});
      p.SolveTo(CONVERGENCE);
      BOOST_TEST(x[0] == limit, tt::tolerance(1e-8));
    });
  }
}

// It falls ever more slowly, but without limit.
BOOST_AUTO_TEST_CASE(LogarithmHasNoOptimum) {
  ForEachRoute([](Pipeline& p) {
    Values x = {1.0};
    p.AddObjective(FORMULA(-log(x[0])), {&x});
    p.AddConstraint(FORMULA(t[0] - x[0]), 0.0, 1.0, {&x});
    p.Solve();
    BOOST_TEST(p.summary.termination_type != CONVERGENCE, x[0]);
    BOOST_TEST(std::isfinite(x[0]));
  });
}

BOOST_AUTO_TEST_CASE(UndefinedAtTheStart) {
  for (const bool returns_false : {false, true}) {
    ForEachRoute([&](Pipeline& p) {
      Values x = {0.5};
      p.Pull(&x, {3.0});
      const BlockId id =
          returns_false ? p.problem.AddConstraintBlock(
                              new Partial([](double, double t) {
                                return t < 7.0 || t >= 8.0;
                              }),
                              IndexSet::Interval(0, 10), x.data())
                        : p.AddConstraint(
                              FORMULA(x[0] - sqrt((t[0] - 7.0) * (t[0] - 7.9))),
                              0, 10, {&x});
      p.problem.SetBlockName(id, "holed");
      p.SolveTo(FAILURE);
      BOOST_TEST((p.Says("holed") && p.Says("t = 7")), p.summary.message);
      BOOST_TEST(x[0] == 0.5);
    });
  }
}

BOOST_AUTO_TEST_CASE(UndefinedCostOrParameterAtTheStart) {
  ForEachRoute([](Pipeline& p) {
    Values x = {-1.0};
    p.AddResidual(FORMULA(sqrt(x[0]) - 1.0), {&x});
    // No value, no derivative, and no point.
    for (const double start : {-1.0, 0.0, std::nan("")}) {
      x[0] = start;
      p.SolveTo(FAILURE);
      BOOST_TEST(!p.summary.IsSolutionUsable());
    }
  });
}

BOOST_AUTO_TEST_CASE(UndefinedAtATrialPointShortensTheStep) {
  ForEachRoute([](Pipeline& p) {
    Values x = {0.0};
    Values y = {5.0};
    p.Pull(&x, {30.0});
    p.Pull(&y, {-30.0});
    p.problem.AddConstraintBlock(
        new Partial([](double v, double) { return v < 1.5; }),
        IndexSet::Interval(0, 1), x.data());
    p.AddConstraint(FORMULA(-log(x[0] - t[0])), 0.0, 1.0, {&y});
    p.SolveTo(CONVERGENCE);
    BOOST_TEST(Distance({x[0], y[0]}, {1.0, 2.0}) < 1e-6);
  });
}

BOOST_AUTO_TEST_CASE(UndefinedBeforeTheOptimumIsNoConvergence) {
  ForEachRoute([](Pipeline& p) {
    Values x = {0.0};
    p.Pull(&x, {3.0});
    p.problem.AddConstraintBlock(new Partial([](double v, double t) {
                                   return v < 0.5 || t < 0.3 || t > 0.4;
                                 }),
                                 IndexSet::Interval(0, 1), x.data());
    p.SolveTo(NO_CONVERGENCE);
    BOOST_TEST(x[0] < 0.5);
  });
}

BOOST_AUTO_TEST_CASE(IterationAndTimeLimits) {
  for (const int limit : {-1, 0, 1, 2}) {
    BOOST_TEST_INFO_SCOPE(limit);
    ForEachRoute([&](Pipeline& p) {
      Values x = {2.0, -1.0};
      p.Pull(&x, {3.0, 4.0});
      p.AddDisc(&x);
      p.options.method = CLASSICAL_EXCHANGE;
      p.options.max_num_iterations = std::max(limit, 0);
      if (limit < 0) p.options.max_solver_time_in_seconds = 0.0;
      p.SolveTo(NO_CONVERGENCE);
      BOOST_TEST(p.Says(limit < 0 ? "time" : "iterations"));
      BOOST_TEST(p.summary.num_iterations == std::max(limit, 0));
      CheckDiscSummary(p, x);
      for (const IterationSummary& round : p.summary.iterations)
        BOOST_TEST(p.summary.max_violation <= round.max_violation + 1e-8);
    });
  }
}

BOOST_AUTO_TEST_CASE(CallbacksStopAtOnce) {
  for (const bool aborts : {false, true}) {
    for (const bool is_per_step : {false, true}) {
      for (const int last : {0, 1}) {
        BOOST_TEST_INFO_SCOPE(aborts << is_per_step << last);
        ForEachRoute([&](Pipeline& p) {
          Values x = {0.1, 0.1};
          p.Pull(&x, {3.0, 4.0});
          p.AddDisc(&x);
          int count = 0;
          Callback callback([&](const ceres::IterationSummary&) {
            if (count++ < last) return ceres::SOLVER_CONTINUE;
            return aborts ? ceres::SOLVER_ABORT
                          : ceres::SOLVER_TERMINATE_SUCCESSFULLY;
          });
          (is_per_step ? p.options.ceres_options.callbacks
                       : p.options.callbacks) = {&callback};
          p.SolveTo(aborts ? USER_FAILURE : USER_SUCCESS);
          BOOST_TEST(count == last + 1);
          CheckDiscSummary(p, x);
          // The start was feasible, so the best point is.
          BOOST_TEST(std::hypot(x[0], x[1]) <= 1.0 + 1e-8);
        });
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(UnresolvableConstraint) {
  ForEachRoute([](Pipeline& p) {
    Values x = {0.0};
    p.Pull(&x, {3.0});
    p.AddConstraint(FORMULA(x[0] + sin(1e9 * t[0] * t[0]) * t[0]), 0, 1, {&x});
    p.options.max_num_search_samples = 4096;
    p.SolveTo(NO_CONVERGENCE);
    BOOST_TEST(p.Says("max_num_search_samples"), p.summary.message);
    BOOST_TEST(!p.summary.IsSolutionUsable());
    BOOST_TEST(p.summary.num_constraint_evaluations < 100 * 4096);
  });
}

BOOST_AUTO_TEST_CASE(StrictlyFeasible) {
  for (const double tolerance : {1e-3, 1e-8}) {
    ForEachRoute([&](Pipeline& p) {
      Values x = {2.0, 2.0};
      p.Pull(&x, {3.0, 4.0});
      p.AddDisc(&x);
      p.options.strictly_feasible = true;
      p.options.feasibility_tolerance = tolerance;
      p.SolveTo(CONVERGENCE);
      BOOST_TEST(std::hypot(x[0], x[1]) <= 1.0);
      CheckOnDisc(x);
    });
  }
}

BOOST_AUTO_TEST_CASE(StrictlyFeasibleWithNoInterior) {
  // g is 0 at t = 0 whatever x is.
  ForEachRoute([](Pipeline& p) {
    Values x = {0.0};
    p.Pull(&x, {3.0});
    p.AddConstraint(FORMULA(t[0] * (x[0] - 1.0)), 0.0, 1.0, {&x});
    p.options.strictly_feasible = true;
    p.Solve();
    BOOST_TEST(x[0] == 1.0, tt::tolerance(1e-7));
    BOOST_TEST(p.summary.termination_type ==
               (x[0] <= 1.0 ? CONVERGENCE : NO_CONVERGENCE));
  });
  // No double has the square 2.
  ForEachRoute([](Pipeline& p) {
    Values x = {1.0};
    p.Pull(&x, {3.0});
    p.AddConstraint(FORMULA(t[0] * (x[0] * x[0] - 2.0)), -1.0, 1.0, {&x});
    p.options.strictly_feasible = true;
    p.SolveTo(NO_CONVERGENCE);
    BOOST_TEST(p.Says("no interior"), p.summary.message);
    BOOST_TEST(std::abs(x[0] * x[0] - 2.0) <= 1e-8);
  });
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
