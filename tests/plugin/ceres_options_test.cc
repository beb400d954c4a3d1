// The user's ceres::Solver::Options keep working, and are left as they were.

#include <array>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <memory>

#include "ceres/evaluation_callback.h"
#include "ceres/sized_cost_function.h"
#include "plugin/pipeline.h"
#include "support/brute_force.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(ceres_options)

namespace tt = boost::test_tools;

// Like a bundle adjustment: points that meet only through a camera. One point
// is held in a disc, and another constraint couples two points.
struct Bundle {
  explicit Bundle(Pipeline& p) : pipeline(p) {
    p.Pull(&camera, {0.0, 0.0});
    for (Values& point : points) {
      point = {0.0, 0.0};
      p.Pull(&point, {3.0, 4.0});
      p.AddResidual(FORMULA(x[0] - x[2] + 0.1 * x[1] * x[3]),
                    {&point, &camera});
    }
    p.AddDisc(&points[0]);
    p.AddConstraint(
        FORMULA((x[0] + x[2]) * cos(t[0]) + (x[1] + x[3]) * sin(t[0]) - 3.0),
        0.0, 3.0, {&points[1], &points[2]});
  }

  std::shared_ptr<ceres::ParameterBlockOrdering> Ordering(int camera_group) {
    auto ordering = std::make_shared<ceres::ParameterBlockOrdering>();
    for (Values& point : points) ordering->AddElementToGroup(point.data(), 0);
    for (double& value : pipeline.padding)
      ordering->AddElementToGroup(&value, 0);
    ordering->AddElementToGroup(camera.data(), camera_group);
    return ordering;
  }

  double Solve() {
    pipeline.SolveTo(CONVERGENCE);
    BOOST_TEST(std::hypot(points[0][0], points[0][1]) <= 1.0 + 1e-8);
    BOOST_TEST(std::hypot(points[1][0] + points[2][0],
                          points[1][1] + points[2][1]) <= 3.0 + 1e-8);
    return CeresCost(&pipeline.host);
  }

  Pipeline& pipeline;
  Values camera = {0.0, 0.0};
  std::array<Values, 4> points;
};

void CheckBundle(Bundle& bundle) {
  static const double reference = [] {
    Pipeline p(DENSE_SQP);
    return Bundle(p).Solve();
  }();
  BOOST_TEST(bundle.Solve() == reference, tt::tolerance(2e-8));
}

// Keeps a copy of x, as a user's callback would keep what it derives from x.
struct Cache final : ceres::EvaluationCallback {
  void PrepareForEvaluation(bool jacobians, bool is_new_point) override {
    if (is_new_point) values = x;
    has_jacobians = jacobians || (has_jacobians && !is_new_point);
  }
  void Check(const double* seen, bool needs_jacobians) {
    num_stale += static_cast<int>(Values(seen, seen + 2) != values ||
                                  (needs_jacobians && !has_jacobians));
  }

  Values x = {0.0, 0.0};
  Values values = {-1.0, -1.0};
  bool has_jacobians = false;
  int num_stale = 0;
};

struct CachedDisc final : ConstraintFunction {
  explicit CachedDisc(Cache* c) : ConstraintFunction(1, 1, {2}), cache(c) {}
  bool Evaluate(const double* t, double const* const* x, double* g,
                double* slope, double** jacobians) const override {
    cache->Check(*x, jacobians != nullptr);
    return disc->Evaluate(t, x, g, slope, jacobians);
  }
  Cache* cache;
  std::unique_ptr<ConstraintFunction> disc{
      FORMULA(Square(x[0] * cos(t[0]) + x[1] * sin(t[0])) - 1.0)
          .Constraint(1, {2})};
};

struct WrongSlope final : ceres::SizedCostFunction<1, 2> {
  bool Evaluate(double const* const* x, double* r,
                double** jacobians) const override {
    r[0] = x[0][0] + x[0][1];
    if (jacobians != nullptr && jacobians[0] != nullptr) {
      jacobians[0][0] = 1.0;
      jacobians[0][1] = 2.0;
    }
    return true;
  }
};

BOOST_AUTO_TEST_CASE(EveryLinearSolverAndOrdering) {
  for (const auto type :
       {ceres::DENSE_QR, ceres::DENSE_NORMAL_CHOLESKY,
        ceres::SPARSE_NORMAL_CHOLESKY, ceres::DENSE_SCHUR, ceres::SPARSE_SCHUR,
        ceres::ITERATIVE_SCHUR, ceres::CGNR}) {
    for (const int num_groups : {0, 1, 2}) {
      BOOST_TEST_INFO_SCOPE(ceres::LinearSolverTypeToString(type)
                            << ", groups: " << num_groups);
      ForEachRoute([&](Pipeline& p) {
        Bundle bundle(p);
        p.options.ceres_options.linear_solver_type = type;
        if (num_groups == 0) return CheckBundle(bundle);
        const auto ordering = bundle.Ordering(num_groups - 1);
        const auto before = ordering->group_to_elements();
        p.options.ceres_options.linear_solver_ordering = ordering;
        CheckBundle(bundle);
        BOOST_TEST((ordering->group_to_elements() == before));
      });
    }
  }
}

BOOST_AUTO_TEST_CASE(MinimizersAndThreads) {
  using Options = ceres::Solver::Options;
  const std::function<void(Options&)> changes[] = {
      [](Options& o) { o.trust_region_strategy_type = ceres::DOGLEG; },
      [](Options& o) { o.minimizer_type = ceres::LINE_SEARCH; },
      [](Options& o) { o.use_nonmonotonic_steps = true; },
      [](Options& o) { o.jacobi_scaling = false; },
      [](Options& o) { o.dynamic_sparsity = true; },
      [](Options& o) { o.num_threads = 2; },
      [](Options& o) { o.use_inner_iterations = true; },
      [](Options& o) { o.max_num_iterations = 0; },
      [](Options& o) { o.function_tolerance = o.parameter_tolerance = 0.5; },
      [](Options& o) {
        o.function_tolerance = o.parameter_tolerance = o.gradient_tolerance =
            0.0;
      },
      // Ceres validates these only for the minimiser that is chosen.
      [](Options& o) {
        o.minimizer_type = ceres::LINE_SEARCH;
        o.linear_solver_type = ceres::CGNR;
        o.trust_region_strategy_type = ceres::DOGLEG;
      }};
  for (const auto& change : changes) {
    BOOST_TEST_INFO_SCOPE("change " << &change - changes);
    ForEachRoute([&](Pipeline& p) {
      Bundle bundle(p);
      change(p.options.ceres_options);
      CheckBundle(bundle);
    });
  }
}

// The coupling constraint makes the ordering invalid, on which Ceres crashes.
BOOST_AUTO_TEST_CASE(InnerIterationOrdering) {
  ForEachRoute([](Pipeline& p) {
    Bundle bundle(p);
    const auto ordering = bundle.Ordering(1);
    const auto before = ordering->group_to_elements();
    p.options.ceres_options.linear_solver_type = ceres::DENSE_SCHUR;
    p.options.ceres_options.use_inner_iterations = true;
    p.options.ceres_options.inner_iteration_ordering = ordering;
    CheckBundle(bundle);
    BOOST_TEST((ordering->group_to_elements() == before));
  });
}

BOOST_AUTO_TEST_CASE(OrderingWithConstantAndUnlistedBlocks) {
  ForEachRoute([](Pipeline& p) {
    Values x = {0.0, 0.0};
    Values fixed = {1.0};
    Values unused = {5.0};
    Values unlisted = {0.0};
    p.Pull(&x, {3.0, 4.0});
    p.Pull(&fixed, {1.0});
    p.host.SetParameterBlockConstant(fixed.data());
    p.host.AddParameterBlock(unused.data(), 1);
    p.AddDisc(&x);
    p.AddConstraint(FORMULA(x[0] * t[0] - x[2]), 0.0, 1.0, {&x, &unlisted});
    const auto ordering = std::make_shared<ceres::ParameterBlockOrdering>();
    ordering->AddElementToGroup(unused.data(), 0);
    ordering->AddElementToGroup(fixed.data(), 0);
    ordering->AddElementToGroup(x.data(), 1);
    for (double& value : p.padding) ordering->AddElementToGroup(&value, 2);
    const int size = ordering->NumElements();
    p.options.ceres_options.linear_solver_type = ceres::DENSE_SCHUR;
    p.options.ceres_options.linear_solver_ordering = ordering;
    p.SolveTo(CONVERGENCE);
    CheckOnDisc(x);
    BOOST_TEST(unlisted[0] >= x[0] - 1e-8);
    BOOST_TEST(unused[0] == 5.0);
    BOOST_TEST(ordering->NumElements() == size);
  });
}

BOOST_AUTO_TEST_CASE(SubsetPreconditioner) {
  ForEachRoute([](Pipeline& p) {
    Bundle bundle(p);
    std::vector<ceres::ResidualBlockId> ids;
    p.host.GetResidualBlocks(&ids);
    ceres::Solver::Options& options = p.options.ceres_options;
    options.linear_solver_type = ceres::CGNR;
    options.preconditioner_type = ceres::SUBSET;
    options.residual_blocks_for_subset_preconditioner.insert(ids.begin(),
                                                             ids.end() - 1);
    CheckBundle(bundle);
  });
}

BOOST_AUTO_TEST_CASE(EvaluationCallbackPrecedesEveryEvaluation) {
  for (const SubproblemSolverType route : kAllRoutes) {
    for (const bool check_gradients : {false, true}) {
      BOOST_TEST_INFO_SCOPE(SubproblemSolverTypeToString(route)
                            << " " << check_gradients);
      Cache cache;
      ceres::Problem::Options host_options;
      host_options.evaluation_callback = &cache;
      Pipeline p(route, host_options);
      p.options.ceres_options.check_gradients = check_gradients;
      // Ceres's own check of gradients bypasses the callback.
      const auto watch = [&](double a, double b) {
        if (!check_gradients) cache.Check(Values{a, b}.data(), false);
        return 0.0;
      };
      p.AddResidual(FORMULA(x[0] - 3.0 + watch(Plain(x[0]), Plain(x[1]))),
                    {&cache.x});
      p.AddResidual(FORMULA(x[1] - 4.0), {&cache.x});
      p.problem.AddConstraintBlock(new CachedDisc(&cache),
                                   IndexSet::Interval(0, 3), cache.x.data());
      p.SolveTo(CONVERGENCE);
      CheckOnDisc(cache.x);
      BOOST_TEST(cache.num_stale == 0);
    }
  }
}

BOOST_AUTO_TEST_CASE(StepCallbacksAreNumberedAsOneRun) {
  ForEachRoute([](Pipeline& p) {
    Bundle bundle(p);
    int count = 0;
    bool has_moved = false;
    Callback callback([&](const ceres::IterationSummary& step) {
      BOOST_TEST(step.iteration == count++);
      has_moved |= bundle.camera[0] != 0.0;
      return ceres::SOLVER_CONTINUE;
    });
    p.options.ceres_options.callbacks = {&callback};
    p.options.ceres_options.update_state_every_iteration = true;
    CheckBundle(bundle);
    BOOST_TEST(count > 1);
    BOOST_TEST(has_moved);
  });
}

BOOST_AUTO_TEST_CASE(CheckGradientsBlamesOnlyTheUser) {
  ForEachRoute([](Pipeline& p) {
    Values x = {0.6, 0.8};  // On the kink of a penalty.
    p.options.ceres_options.check_gradients = true;
    p.Pull(&x, {3.0, 4.0});
    p.AddDisc(&x);
    p.SolveTo(CONVERGENCE);
    CheckOnDisc(x);
    p.host.AddResidualBlock(new WrongSlope, nullptr, x.data());
    p.SolveTo(FAILURE);
    BOOST_TEST(p.Says("Gradient"), p.summary.message);
  });
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
