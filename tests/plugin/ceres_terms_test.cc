// The Solve that takes Ceres's options, and what both Solves owe to plain
// Ceres.

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <mutex>
#include <set>
#include <thread>

#include "ceres/evaluation_callback.h"
#include "ceres/sized_cost_function.h"
#include "plugin/pipeline.h"
#include "support/brute_force.h"
#include "support/large_fits.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(ceres_terms)

namespace tt = boost::test_tools;

// Rosenbrock's valley, from its usual start, inside a disc.
struct Valley : Pipeline {
  explicit Valley(double radius) : Pipeline(DENSE_SQP) {
    options = {};
    AddResidual(FORMULA(30.0 * (x[1] - x[0] * x[0])), {&x});
    AddResidual(FORMULA(1.0 - x[0]), {&x});
    AddResidual(FORMULA(0.1 * x[1]), {&x});
    if (radius > 0.0) AddDisc(&x, radius);
  }
  void SolveAsCeres() {
    ceres_sip::Solve(options.ceres_options, &problem, &theirs);
  }

  Values x = {-1.2, 1.0};
  ceres::Solver::Summary theirs;
};

BOOST_AUTO_TEST_CASE(ASlackConstraintLeavesCeresResult) {
  for (const int limit : {0, 3, 50}) {
    Valley plain(0.0);
    Valley slack(5.0);
    plain.options.ceres_options.max_num_iterations =
        slack.options.ceres_options.max_num_iterations = limit;
    ceres::Solve(plain.options.ceres_options, &plain.host, &plain.theirs);
    slack.SolveAsCeres();
    BOOST_TEST(slack.x == plain.x);
    BOOST_TEST(slack.theirs.termination_type == plain.theirs.termination_type);
    BOOST_TEST(slack.theirs.message == plain.theirs.message);
    BOOST_TEST(slack.theirs.iterations.size() ==
               plain.theirs.iterations.size());
  }
}

BOOST_AUTO_TEST_CASE(ShortSolvesAddUpAndAReleasedConstraintLeavesCeresResult) {
  Valley whole(1.0);
  whole.SolveTo(CONVERGENCE);
  Valley valley(0.0);
  Values radius = {1.0};
  valley.host.AddParameterBlock(radius.data(), 1);
  valley.host.SetParameterBlockConstant(radius.data());
  valley.AddConstraint(FORMULA(x[0] * cos(t[0]) + x[1] * sin(t[0]) - x[2]),
                       -4.0, 4.0, {&valley.x, &radius});
  valley.SolveAsCeres();
  valley.x = {0.5, 0.0};
  valley.options.ceres_options.max_num_iterations = 2;
  for (int call = 0; call < 10; ++call) valley.SolveAsCeres();
  BOOST_TEST(CeresCost(&valley.host) == CeresCost(&whole.host),
             tt::tolerance(1e-5));

  Valley plain(0.0);
  std::copy_n(valley.x.begin(), 2, plain.x.begin());
  ceres::Solve(plain.options.ceres_options, &plain.host, &plain.theirs);
  radius[0] = 5.0;
  valley.options = {};
  valley.SolveAsCeres();
  BOOST_TEST(valley.x == plain.x);
}

BOOST_AUTO_TEST_CASE(ACallbackThatStopsWhereGIsUndefinedGetsTheFeasibleStart) {
  Valley valley(0.0);
  valley.AddConstraint(FORMULA(sqrt(-1.1 - x[0]) - 1.0 - t[0]), 0.0, 1.0,
                       {&valley.x});
  Callback callback([](const ceres::IterationSummary& step) {
    return step.iteration < 20 ? ceres::SOLVER_CONTINUE
                               : ceres::SOLVER_TERMINATE_SUCCESSFULLY;
  });
  valley.options.ceres_options.callbacks = {&callback};
  valley.SolveAsCeres();
  BOOST_TEST(valley.theirs.termination_type == ceres::USER_SUCCESS);
  BOOST_TEST(valley.x[0] == -1.2);
}

BOOST_AUTO_TEST_CASE(ABindingConstraintGivesTheSameOptimumAndOneRunOfSteps) {
  Valley ours(1.0);
  ours.SolveTo(CONVERGENCE);
  Valley valley(1.0);
  int count = 0;
  Callback callback([&](const ceres::IterationSummary& step) {
    BOOST_TEST(step.iteration == count++);
    return ceres::SOLVER_CONTINUE;
  });
  valley.options.ceres_options.callbacks = {&callback};
  const double initial_cost = CeresCost(&valley.host);
  valley.SolveAsCeres();
  const ceres::Solver::Summary& summary = valley.theirs;
  BOOST_TEST(summary.termination_type == ceres::CONVERGENCE, summary.message);
  BOOST_TEST(std::hypot(valley.x[0], valley.x[1]) <= 1.0 + 1e-6);
  BOOST_TEST(CeresCost(&valley.host) == CeresCost(&ours.host),
             tt::tolerance(2e-6));
  BOOST_TEST(summary.final_cost == CeresCost(&valley.host),
             tt::tolerance(1e-12));
  BOOST_TEST(summary.initial_cost == initial_cost, tt::tolerance(1e-12));
  BOOST_TEST(static_cast<int>(summary.iterations.size()) == count);
  BOOST_TEST(summary.num_successful_steps + summary.num_unsuccessful_steps ==
             count);
}

BOOST_AUTO_TEST_CASE(LimitsAndCallbacksStillEndFeasible) {
  Callback stop([](const ceres::IterationSummary& step) {
    return step.iteration < 2 ? ceres::SOLVER_CONTINUE
                              : ceres::SOLVER_TERMINATE_SUCCESSFULLY;
  });
  for (int way = 0; way < 4; ++way) {
    BOOST_TEST_INFO_SCOPE(way);
    Valley valley(0.5);
    ceres::Solver::Options& options = valley.options.ceres_options;
    if (way < 2) options.max_num_iterations = 3 * way;
    if (way == 2) options.max_solver_time_in_seconds = 0.0;
    if (way == 3) options.callbacks = {&stop};
    valley.SolveAsCeres();
    BOOST_TEST(valley.theirs.termination_type ==
                   (way == 3 ? ceres::USER_SUCCESS : ceres::NO_CONVERGENCE),
               valley.theirs.message);
    BOOST_TEST(std::hypot(valley.x[0], valley.x[1]) <= 0.5 + 1e-6);
    BOOST_TEST(valley.theirs.final_cost == CeresCost(&valley.host),
               tt::tolerance(1e-12));
    BOOST_TEST(valley.theirs.iterations.size() <= 18U);
  }
}

BOOST_AUTO_TEST_CASE(NoFeasiblePointIsAFailureThatKeepsTheStart) {
  for (const int limit : {1, 50}) {
    Valley valley(1.0);
    valley.problem.AddInequalityBlock(FORMULA(2.0 - x[0]).Cost({2}),
                                      valley.x.data());
    valley.options.ceres_options.max_num_iterations = limit;
    valley.SolveAsCeres();
    BOOST_TEST(valley.theirs.termination_type == ceres::FAILURE);
    BOOST_TEST(valley.theirs.message.find("In conflict") != std::string::npos,
               valley.theirs.message);
    BOOST_TEST(valley.x == (Values{-1.2, 1.0}));
  }
}

BOOST_AUTO_TEST_CASE(ObjectivesAndEqualitiesOnCeresTerms) {
  Pipeline p(DENSE_SQP);
  Values x = {0.0, 0.0, 0.0};
  p.AddObjective(FORMULA(x[2] - x[0] - x[1]), {&x});
  p.AddDisc(&x);
  p.problem.AddEqualityBlock(FORMULA(x[2] - 1.0).Cost({3}), x.data());
  ceres::Solver::Summary summary;
  Solve(ceres::Solver::Options(), &p.problem, &summary);
  BOOST_TEST(summary.termination_type == ceres::CONVERGENCE, summary.message);
  BOOST_TEST(x[2] - x[0] - x[1] == 1.0 - std::sqrt(2.0), tt::tolerance(1e-5));
  BOOST_TEST(summary.final_cost == x[2] - x[0] - x[1], tt::tolerance(1e-12));
  CheckRefused([&] { Solve({}, &p.problem, nullptr); }, "summary is null");
  CheckRefused([&] { ceres_sip::Solve({}, nullptr, &summary); },
               "problem is null");
}

BOOST_AUTO_TEST_CASE(ABundleWithFewStepsEndsFeasibleAndNearItsOptimum) {
  double costs[2];
  for (const int limit : {2, 100}) {
    LensBundle bundle({40, 10, 8, 1.0, 0.05, -0.1}, 0.92);
    Pipeline p(AUTOMATIC);
    bundle.AddResiduals(&p.host, new ceres::HuberLoss(1.0));
    bundle.AddConstraints(&p.problem);
    ceres::Solver::Options options;
    options.linear_solver_type = ceres::ITERATIVE_SCHUR;
    options.max_num_iterations = limit;
    ceres::Solver::Summary summary;
    Solve(options, &p.problem, &summary);
    BOOST_TEST(summary.termination_type ==
               (limit == 2 ? ceres::NO_CONVERGENCE : ceres::CONVERGENCE));
    for (const double value : bundle.WorstValues()) BOOST_TEST(value <= 1e-6);
    costs[limit == 2 ? 0 : 1] = CeresCost(&p.host);
  }
  BOOST_TEST(costs[0] == costs[1], tt::tolerance(1e-2));
}

BOOST_AUTO_TEST_CASE(TerminationTypesCompareByName) {
  for (const TerminationType ours :
       {CONVERGENCE, NO_CONVERGENCE, INFEASIBLE, UNBOUNDED, FAILURE,
        USER_SUCCESS, USER_FAILURE}) {
    for (const auto theirs :
         {ceres::CONVERGENCE, ceres::NO_CONVERGENCE, ceres::FAILURE,
          ceres::USER_SUCCESS, ceres::USER_FAILURE}) {
      const bool is_same = std::string(TerminationTypeToString(ours)) ==
                           ceres::TerminationTypeToString(theirs);
      BOOST_TEST((ours == theirs) == is_same);
      BOOST_TEST((theirs != ours) != is_same);
    }
  }
}

// From 0 the wall at 1 stops a constrained descent, and Ceres's step passes it.
// Where the far side is only just violated, it is still the better one.
BOOST_AUTO_TEST_CASE(CeresBasinIsKept) {
  for (const double limit : {4.0, 2.99}) {
    Pipeline p(DENSE_SQP);
    p.options.subproblem_solver = AUTOMATIC;
    Values x = {0.0};
    p.Pull(&x, {3.0});
    p.AddResidual(FORMULA(1.0), {&x});
    p.AddConstraint(FORMULA(0.25 - Square(x[0] - 1.5) - t[0]), 0.0, 1.0, {&x});
    p.AddConstraint(FORMULA(x[0] * t[0] - limit), 0.0, 1.0, {&x});
    p.SolveTo(CONVERGENCE);
    BOOST_TEST(x[0] == std::min(limit, 3.0), tt::tolerance(1e-3));
  }
}

BOOST_AUTO_TEST_CASE(ATightFunctionToleranceBuysDigits) {
  for (const double radius : {100.0, 1.0}) {
    Pipeline p(DENSE_SQP);
    p.options = {};
    p.options.ceres_options.function_tolerance =
        p.options.ceres_options.parameter_tolerance =
            p.options.ceres_options.gradient_tolerance = 1e-15;
    Values x = {0.0, 0.0};
    // Large residuals make Gauss-Newton's steps converge only linearly.
    for (const double sign : {-1.0, 1.0}) {
      p.AddResidual(
          FORMULA(x[0] - 3.0 + sign * (1.0 + 0.2 * Square(x[0] - 3.0))), {&x});
      p.AddResidual(
          FORMULA(x[1] - 4.0 + sign * (1.0 + 0.2 * Square(x[1] - 4.0))), {&x});
    }
    p.AddDisc(&x, radius);
    p.SolveTo(CONVERGENCE);
    const auto slope = [](double e) { return e * (1.4 + 0.08 * e * e); };
    // The gradient vanishes, or is normal to the circle.
    const double error =
        radius > 5.0 ? Distance(x, {3.0, 4.0})
                     : slope(x[0] - 3.0) * x[1] - slope(x[1] - 4.0) * x[0];
    BOOST_TEST(std::abs(error) <= 1e-6, radius << ": " << error);
  }
}

BOOST_AUTO_TEST_CASE(ResidualsUseTheThreadsAndDoNotDependOnThem) {
  for (const SubproblemSolverType solver : {DENSE_SQP, SPARSE_SQP}) {
    Values results[2];
    for (const int num_threads : {1, 2}) {
      std::mutex mutex;
      std::set<std::thread::id> threads;
      const auto watch = [&mutex, &threads] {
        std::this_thread::sleep_for(std::chrono::microseconds(20));
        const std::lock_guard<std::mutex> lock(mutex);
        threads.insert(std::this_thread::get_id());
        return 0.0;
      };
      Pipeline p(solver);
      p.options.ceres_options.num_threads = num_threads;
      Values& x = results[num_threads - 1] = {0.0, 0.0};
      for (int i = 0; i < 64; ++i)
        p.AddResidual(FORMULA(exp(x[i % 2] / (i + 1.0)) - 2.0 + watch()), {&x});
      p.AddDisc(&x);
      p.SolveTo(CONVERGENCE);
      BOOST_TEST((threads.size() > 1) == (num_threads > 1));
    }
    BOOST_TEST(results[0] == results[1]);
  }
}

// Doubles x, as a user's callback would derive something from it.
struct Doubler final : ceres::EvaluationCallback {
  void PrepareForEvaluation(bool jacobians, bool /*is_new_point*/) override {
    twice = 2 * x[0];
    ++(jacobians ? num_with_jacobians : num_without);
  }
  Values x = {0.0, 0.0};
  double twice = 0.0;
  int num_with_jacobians = 0;
  int num_without = 0;
};

BOOST_AUTO_TEST_CASE(
    TheEvaluationCallbackOutranksInnerIterationsAndSparesJacobians) {
  for (const SubproblemSolverType route : kAllRoutes) {
    BOOST_TEST_INFO_SCOPE(SubproblemSolverTypeToString(route));
    Doubler doubler;
    ceres::Problem::Options host_options;
    host_options.evaluation_callback = &doubler;
    Pipeline p(route, host_options);
    p.options.ceres_options.use_inner_iterations = true;
    int num_stale = 0;
    const auto check = [&](double value) {
      num_stale += static_cast<int>(2 * value != doubler.twice);
      return 0.0;
    };
    p.AddResidual(FORMULA(x[0] - 3.0 + check(Plain(x[0]))), {&doubler.x});
    p.AddResidual(FORMULA(x[1] - 4.0), {&doubler.x});
    p.AddDisc(&doubler.x);
    p.SolveTo(CONVERGENCE);
    CheckOnDisc(doubler.x);
    BOOST_TEST(num_stale == 0);
    BOOST_TEST(doubler.num_without > 0);
  }
}

BOOST_AUTO_TEST_CASE(ResidualsOfConstantBlocksLoosenNoTolerance) {
  ForEachRoute([](Pipeline& p) {
    Values x = {0.0, 0.0};
    Values fixed = {0.0};
    p.Pull(&x, {3.0, 4.0});
    p.Pull(&fixed, {1e6});
    p.host.SetParameterBlockConstant(fixed.data());
    p.AddDisc(&x);
    p.SolveTo(CONVERGENCE);
    CheckOnDisc(x);
    BOOST_TEST(p.summary.final_cost == 5e11 + 8.0, tt::tolerance(1e-15));
  });
}

// With rho'' > 0 left out, the model's curvature is a third of the true one.
BOOST_AUTO_TEST_CASE(AConvexLossIsCorrectedFromTheFirstStep) {
  struct Quartic final : ceres::LossFunction {
    void Evaluate(double s, double rho[3]) const override {
      rho[0] = s * s;
      rho[1] = 2 * s;
      rho[2] = 2.0;
    }
  };
  Pipeline p(DENSE_SQP);
  Values x = {3.0};
  p.AddResidual(FORMULA(x[0]), {&x}, new Quartic);
  Callback stop([](const ceres::IterationSummary& step) {
    return step.iteration < 1 ? ceres::SOLVER_CONTINUE
                              : ceres::SOLVER_TERMINATE_SUCCESSFULLY;
  });
  p.options.ceres_options.callbacks = {&stop};
  p.SolveTo(USER_SUCCESS);
  BOOST_TEST(x[0] == 2.0, tt::tolerance(1e-6));
}

// One pixel of an image that is a single block.
struct Pixel final : ceres::CostFunction {
  Pixel(int size, int index) : place(index) {
    set_num_residuals(1);
    mutable_parameter_block_sizes()->push_back(size);
  }
  bool Evaluate(double const* const* x, double* residual,
                double** jacobians) const override {
    *residual = x[0][place] - std::sin(place);
    if (jacobians == nullptr) return true;
    std::fill_n(*jacobians, parameter_block_sizes()[0], 0.0);
    jacobians[0][place] = 1.0;
    return true;
  }
  int place;
};

BOOST_AUTO_TEST_CASE(AnImageThatStartsOnItsBoundsMovesInCeresFirstStep) {
  constexpr int kSize = 600;
  Pipeline p(DENSE_SQP);
  p.options = {};
  Values image(kSize, 0.0);
  for (int i = 0; i < kSize; ++i) {
    p.host.AddResidualBlock(new Pixel(kSize, i), nullptr, image.data());
    p.host.SetParameterLowerBound(image.data(), i, 0.0);
  }
  p.options.ceres_options.dynamic_sparsity = true;
  p.SolveTo(CONVERGENCE);
  BOOST_TEST(p.summary.subproblem_solver_used == AUGMENTED_LAGRANGIAN);
  BOOST_TEST(p.summary.iterations.front().cost == p.summary.final_cost,
             tt::tolerance(1e-4));
  for (int i = 0; i < kSize; ++i)
    BOOST_TEST(std::abs(image[i] - std::max(std::sin(i), 0.0)) <= 1e-3);
}

BOOST_AUTO_TEST_CASE(TheTimeLimitEndsTheFirstSearch) {
  Pipeline p(DENSE_SQP);
  Values x = {0.0};
  const auto wait = [] {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    return 0.0;
  };
  p.Pull(&x, {1.0});
  constexpr int kNumBlocks = 1000;
  for (int i = 0; i < kNumBlocks; ++i)
    p.AddConstraint(FORMULA(x[0] * t[0] - 2.0 + wait()), 0.0, 1.0, {&x});
  p.options.max_solver_time_in_seconds = 0.0;
  p.SolveTo(NO_CONVERGENCE);
  BOOST_TEST(p.Says("time"));
  BOOST_TEST(!p.summary.IsSolutionUsable());
  BOOST_TEST(p.summary.num_constraint_evaluations < kNumBlocks);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
