// The user's objects are borrowed, and survive any ending unchanged.

#include <atomic>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <memory>
#include <stdexcept>
#include <thread>
#include <tuple>

#include "ceres/manifold.h"
#include "plugin/pipeline.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(borrowing)

namespace tt = boost::test_tools;

struct UserError {};

// Throws at the chosen call.
struct Fuse {
  double Burn() {
    if (--remaining == 0) throw UserError();
    return 0.0;
  }
  std::atomic<int> remaining{0};
};

struct FusedLoss final : ceres::LossFunction {
  explicit FusedLoss(Fuse* f) : fuse(f) {}
  void Evaluate(double s, double rho[3]) const override {
    rho[0] = s;
    rho[1] = 1.0;
    rho[2] = fuse->Burn();
  }
  Fuse* fuse;
};

struct FusedPlane final : ceres::Manifold {
  explicit FusedPlane(Fuse* f) : fuse(f) {}
  int AmbientSize() const override { return 2; }
  int TangentSize() const override { return 2; }
  bool Plus(const double* x, const double* step, double* y) const override {
    fuse->Burn();
    return plane.Plus(x, step, y);
  }
  bool PlusJacobian(const double* x, double* jacobian) const override {
    fuse->Burn();
    return plane.PlusJacobian(x, jacobian);
  }
  bool Minus(const double*, const double*, double*) const override {
    return false;
  }
  bool MinusJacobian(const double*, double*) const override { return false; }
  Fuse* fuse;
  ceres::EuclideanManifold<2> plane;
};

auto Snapshot(const ceres::Problem& host, const double* x) {
  std::vector<ceres::ResidualBlockId> residuals;
  std::vector<double*> blocks;
  host.GetResidualBlocks(&residuals);
  host.GetParameterBlocks(&blocks);
  return std::make_tuple(
      residuals, blocks, host.GetManifold(x), host.IsParameterBlockConstant(x),
      host.GetParameterLowerBound(x, 0), host.GetParameterUpperBound(x, 0));
}

enum Thrower { kResidual, kLoss, kManifold, kConstraint, kStep, kRound };

void CheckException(Pipeline& p, Thrower thrower, int call) {
  Fuse fuses[kRound + 1];
  Fuse* const f = fuses;
  Values x = {0.1, 0.2};
  Values others[3] = {{0.0, 0.0}, {0.0, 0.0}, {0.0, 0.0}};
  p.AddResidual(FORMULA(x[0] - 3.0 + f[kResidual].Burn()), {&x});
  p.AddResidual(FORMULA(x[1] - 4.0), {&x}, new FusedLoss(&f[kLoss]));
  p.host.SetManifold(x.data(), new FusedPlane(&f[kManifold]));
  for (Values& other : others) {
    p.AddResidual(FORMULA(x[0] - 1e-3 + f[kResidual].Burn()), {&other});
    p.host.SetManifold(other.data(), new FusedPlane(&f[kManifold]));
  }
  p.AddConstraint(FORMULA(x[0] * cos(t[0]) + x[1] * sin(t[0]) - 1.0 +
                          f[kConstraint].Burn()),
                  0.0, 3.0, {&x});
  const auto burning = [](Fuse* fuse) {
    return Callback([fuse](const ceres::IterationSummary&) {
      fuse->Burn();
      return ceres::SOLVER_CONTINUE;
    });
  };
  Callback step = burning(&f[kStep]);
  Callback round = burning(&f[kRound]);
  p.options.ceres_options.callbacks = {&step};
  p.options.callbacks = {&round};
  const auto before = Snapshot(p.host, x.data());

  f[thrower].remaining = call;
  bool has_thrown = false;
  try {
    p.Solve();
  } catch (const UserError&) {
    has_thrown = true;
    BOOST_TEST(x == Values({0.1, 0.2}));
  }
  BOOST_TEST(has_thrown == (f[thrower].remaining <= 0));
  BOOST_TEST((Snapshot(p.host, x.data()) == before));
  f[thrower].remaining = 0;
  p.host.RemoveParameterBlock(others[0].data());
  p.SolveTo(CONVERGENCE);
  CheckOnDisc(x);
}

Values SolveDisc(SubproblemSolverType route) {
  Pipeline p(route);
  Values x = {0.0, 0.0};
  p.Pull(&x, {3.0, 4.0});
  p.AddResidual(FORMULA(sin(x[0] * x[1])), {&x});
  p.AddDisc(&x);
  p.Solve();
  return {x[0], x[1], p.summary.final_cost,
          static_cast<double>(p.summary.num_constraint_evaluations)};
}

BOOST_AUTO_TEST_CASE(HostIsUnchanged) {
  ForEachRoute([](Pipeline& p) {
    Values x = {0.0, 0.0};
    Values own = {0.0};
    p.Pull(&x, {3.0, 4.0});
    p.host.SetParameterUpperBound(x.data(), 0, 0.5);
    p.AddDisc(&x);
    p.AddConstraint(FORMULA(t[0] - x[0]), 0.0, 1.0, {&own});
    const auto before = Snapshot(p.host, x.data());
    p.SolveTo(CONVERGENCE);
    BOOST_TEST((Snapshot(p.host, x.data()) == before));
    p.AddDisc(&x, -1.0);
    p.SolveTo(INFEASIBLE);
    BOOST_TEST((Snapshot(p.host, x.data()) == before));
  });
}

BOOST_AUTO_TEST_CASE(ExceptionsPassThroughFromAnyThread) {
  for (const Thrower thrower :
       {kResidual, kLoss, kManifold, kConstraint, kStep, kRound}) {
    for (const int threads : {1, 2}) {
      for (const int call : {1, 2, 5, 9, 14, 23, 40, 77, 300}) {
        BOOST_TEST_INFO_SCOPE("thrower " << thrower << ", call " << call
                                         << ", threads " << threads);
        ForEachRoute([&](Pipeline& p) {
          p.options.ceres_options.num_threads = threads;
          // Only these call a manifold on a worker thread.
          p.options.ceres_options.use_inner_iterations = thrower == kManifold;
          CheckException(p, thrower, call);
        });
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(FunctionsLiveAsLongAsTheirOwnerSays) {
  for (const auto ownership :
       {ceres::TAKE_OWNERSHIP, ceres::DO_NOT_TAKE_OWNERSHIP}) {
    for (const SubproblemSolverType solver : kAllSolvers) {
      const bool is_owned = ownership == ceres::TAKE_OWNERSHIP;
      const auto one = std::make_shared<double>(1.0);
      ConstraintFunction* g = FORMULA(x[0] * t[0] - *one).Constraint(1, {1});
      ceres::CostFunction* r = FORMULA(x[0] - 3.0 * *one).Cost({1});
      const auto alive = one.use_count();
      {
        double x = 0.0;
        ceres::Problem::Options host_options;
        host_options.cost_function_ownership = ownership;
        ceres::Problem host(host_options);
        host.AddResidualBlock(r, nullptr, &x);
        Problem problem(&host, {ownership});
        const BlockId first =
            problem.AddConstraintBlock(g, IndexSet::Interval(0, 2), &x);
        const BlockId second =
            problem.AddConstraintBlock(g, IndexSet::Interval(0, 1), &x);
        problem.RemoveBlock(first);
        Solver::Summary summary;
        Solve(TightOptions(solver), &problem, &summary);
        BOOST_TEST(x == 1.0, tt::tolerance(1e-8));
        BOOST_TEST(one.use_count() == alive);
        problem.RemoveBlock(second);
        BOOST_TEST((one.use_count() < alive) == is_owned);
      }
      BOOST_TEST(one.use_count() == (is_owned ? 1 : alive));
      if (is_owned) continue;
      delete g;
      delete r;
    }
  }
}

BOOST_AUTO_TEST_CASE(SolvingAgainAfterChanges) {
  ForEachRoute([](Pipeline& p) {
    Values x = {0.0, 0.0};
    Values target = {-4.0, 3.0};
    const double* data = target.data();
    p.AddResidual(FORMULA(x[0] - data[0]), {&x});
    p.AddResidual(FORMULA(x[1] - data[1]), {&x});
    const BlockId outer = p.AddDisc(&x);
    const BlockId inner = p.AddDisc(&x, 0.5);
    p.SolveTo(CONVERGENCE);
    BOOST_TEST(Distance(x, {-0.4, 0.3}) < 1e-3);
    p.SolveTo(CONVERGENCE);
    BOOST_TEST(p.summary.num_iterations == 0);

    target[0] = 3.0;
    target[1] = 4.0;
    p.problem.RemoveBlock(inner);
    p.SolveTo(CONVERGENCE);
    CheckOnDisc(x);
    BOOST_TEST_REQUIRE(p.summary.active_points.size() == 1U);
    const ActivePoint& point = p.summary.active_points[0];
    BOOST_TEST(point.block == outer);
    BOOST_TEST(point.multiplier == 4.0, tt::tolerance(1e-3));
    BOOST_TEST(point.t[0] == std::atan2(4.0, 3.0), tt::tolerance(1e-3));

    const BlockId impossible = p.AddDisc(&x, -1.0);
    p.SolveTo(INFEASIBLE);
    p.problem.RemoveBlock(impossible);
    target[0] = target[1] = 0.25;
    p.SolveTo(CONVERGENCE);
    BOOST_TEST(Distance(x, target) < 1e-8);
    BOOST_TEST(p.summary.active_points.empty());
  });
}

BOOST_AUTO_TEST_CASE(EqualInputGivesEqualOutputAlsoConcurrently) {
  for (const SubproblemSolverType route : kAllRoutes) {
    const Values expected = SolveDisc(route);
    Values results[3];
    std::vector<std::thread> threads;
    for (Values& result : results)
      threads.emplace_back([&result, route] { result = SolveDisc(route); });
    for (std::thread& thread : threads) thread.join();
    for (const Values& result : results) BOOST_TEST(result == expected);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
