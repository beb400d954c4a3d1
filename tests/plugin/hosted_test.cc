// Large least-squares problems, whose steps Ceres takes. SQP is the reference.

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "ceres/manifold.h"
#include "plugin/pipeline.h"
#include "support/brute_force.h"
#include "support/large_fits.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(hosted)

namespace tt = boost::test_tools;

struct Adjustment {
  explicit Adjustment(double slope, ceres::LossFunction* loss = nullptr,
                      double noise = 1.0)
      : bundle({40, 10, 8, noise, loss != nullptr ? 0.05 : 0.0, -0.1}, slope) {
    bundle.AddResiduals(&host, loss);
    bundle.AddConstraints(&problem);
    options.ceres_options.linear_solver_type = ceres::ITERATIVE_SCHUR;
    options.ceres_options.preconditioner_type = ceres::SCHUR_JACOBI;
    options.ceres_options.logging_type = ceres::SILENT;
  }

  double* camera(int i) { return bundle.scene.cameras[i].data(); }
  double Violation() const {
    const Values values = bundle.WorstValues();
    return *std::max_element(values.begin(), values.end());
  }
  double SolveWith(SubproblemSolverType used) {
    Solve(options, &problem, &summary);
    BOOST_TEST(summary.termination_type == CONVERGENCE, summary.message);
    BOOST_TEST(summary.subproblem_solver_used == used);
    BOOST_TEST(Violation() <= 1e-6);
    return CeresCost(&host);
  }
  // SQP, at a tighter tolerance, finds no other cost from there.
  void Check() {
    const double cost = SolveWith(AUGMENTED_LAGRANGIAN);
    options.subproblem_solver = SPARSE_SQP;
    options.optimality_tolerance = 1e-8;
    BOOST_TEST(cost == SolveWith(SPARSE_SQP), tt::tolerance(1e-6));
  }

  LensBundle bundle;
  ceres::Problem host;
  Problem problem{&host};
  Solver::Options options;
  Solver::Summary summary;
};

constexpr double kSlack = 0.1;
constexpr double kBinding = 0.92;

BOOST_AUTO_TEST_CASE(EveryLinearSolverAndLoss) {
  for (const auto type : {ceres::ITERATIVE_SCHUR, ceres::SPARSE_SCHUR,
                          ceres::DENSE_SCHUR, ceres::CGNR}) {
    for (const double slope : {kSlack, kBinding}) {
      BOOST_TEST_INFO_SCOPE(ceres::LinearSolverTypeToString(type)
                            << " " << slope);
      Adjustment adjustment(slope, type == ceres::SPARSE_SCHUR
                                       ? new ceres::CauchyLoss(1.0)
                                       : nullptr);
      adjustment.options.ceres_options.linear_solver_type = type;
      if (type == ceres::CGNR)
        adjustment.options.ceres_options.preconditioner_type = ceres::JACOBI;
      adjustment.Check();
      BOOST_TEST(adjustment.summary.active_points.empty() == (slope == kSlack));
    }
  }
}

BOOST_AUTO_TEST_CASE(CeresLimitsDoNotDecideTheVerdict) {
  Adjustment adjustment(kSlack, new ceres::HuberLoss(1.0));
  adjustment.options.ceres_options.max_num_iterations = 1;
  adjustment.options.ceres_options.parameter_tolerance = 0.1;
  adjustment.options.ceres_options.num_threads = 2;
  adjustment.Check();
}

BOOST_AUTO_TEST_CASE(BoundsManifoldsAndEqualities) {
  Adjustment adjustment(kBinding);
  for (int i = 0; i < 30; ++i) {
    double* camera = adjustment.camera(i);
    // Some start on a bound that holds them, and some on one that does not.
    adjustment.host.SetParameterLowerBound(
        camera, bal::kFocalLength,
        camera[bal::kFocalLength] + (i % 3 - 1) * 10.0);
    if (i % 2 == 0)
      adjustment.host.SetManifold(camera,
                                  new ceres::SubsetManifold(9, {bal::kK2}));
  }
  adjustment.problem.AddEqualityBlock(FORMULA(x[6] - x[15]).Cost({9, 9}),
                                      adjustment.camera(38),
                                      adjustment.camera(39));
  adjustment.Check();
  BOOST_TEST(std::abs(adjustment.camera(38)[6] - adjustment.camera(39)[6]) <=
             1e-6);
}

BOOST_AUTO_TEST_CASE(NoiseFreeData) {
  Adjustment adjustment(kSlack, nullptr, 0.0);
  BOOST_TEST(adjustment.SolveWith(AUGMENTED_LAGRANGIAN) <= 1e-15);
}

BOOST_AUTO_TEST_CASE(StrictnessAndAWarmStart) {
  Adjustment adjustment(kBinding);
  adjustment.options.strictly_feasible = true;
  const double cost = adjustment.SolveWith(AUGMENTED_LAGRANGIAN);
  BOOST_TEST(adjustment.Violation() <= 0.0);
  adjustment.options.strictly_feasible = false;
  BOOST_TEST(adjustment.SolveWith(AUGMENTED_LAGRANGIAN) == cost,
             tt::tolerance(1e-6));
  BOOST_TEST(adjustment.summary.num_iterations <= 1);
}

BOOST_AUTO_TEST_CASE(AConflictIsInfeasible) {
  Adjustment adjustment(kBinding);
  adjustment.problem.AddInequalityBlock(FORMULA(x[7] + 5.0).Cost({9}),
                                        adjustment.camera(3));
  adjustment.host.SetParameterUpperBound(adjustment.camera(3), bal::kK2, 1.0);
  Solve(adjustment.options, &adjustment.problem, &adjustment.summary);
  BOOST_TEST(adjustment.summary.termination_type == INFEASIBLE,
             adjustment.summary.message);
}

BOOST_AUTO_TEST_CASE(APoseGraph) {
  double costs[2];
  for (const SubproblemSolverType solver : {AUTOMATIC, SPARSE_SQP}) {
    PoseGraph graph(1500, 1.01);
    Pipeline p(SPARSE_SQP);
    p.options = {};
    p.options.subproblem_solver = solver;
    p.options.ceres_options.dynamic_sparsity = true;
    graph.AddResiduals(&p.host);
    graph.AddConstraints(&p.problem);
    p.SolveTo(CONVERGENCE);
    BOOST_TEST((p.summary.subproblem_solver_used == AUGMENTED_LAGRANGIAN) ==
               (solver == AUTOMATIC));
    for (const double value : graph.WorstValues()) BOOST_TEST(value <= 1e-6);
    costs[solver == AUTOMATIC ? 0 : 1] = CeresCost(&p.host);
  }
  BOOST_TEST(costs[0] == costs[1], tt::tolerance(2e-6));
}

// Cameras that all see one another fill the factor.
BOOST_AUTO_TEST_CASE(AFactorThatCannotFitIsRefusedAtOnce) {
  constexpr int kSize = 60;
  constexpr int kNumBlocks = 1200;
  Pipeline p(SPARSE_SQP);
  std::vector<Values> blocks(kNumBlocks, Values(kSize, 0.0));
  ceres::CostFunction* link = FORMULA(x[0] - x[kSize]).Cost({kSize, kSize});
  for (int i = 0; i < kNumBlocks; ++i) {
    for (int k = 1; k <= 30; ++k) {
      const int other = (i * 37 + k * k * 13) % kNumBlocks;
      if (other != i)
        p.host.AddResidualBlock(link, nullptr, blocks[i].data(),
                                blocks[other].data());
    }
  }
  p.SolveTo(FAILURE);
  BOOST_TEST(p.Says("too large for memory"), p.summary.message);
  BOOST_TEST(p.summary.iterations.empty());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
