// Covariances against Ceres's, against formulas, and against refits.

#include "ceres_sip/covariance.h"

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "ceres/manifold.h"
#include "ceres/sphere_manifold.h"
#include "plugin/pipeline.h"
#include "support/noise.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(covariance)

using Eigen::MatrixXd;

// The transpose, as Eigen's matrices are column-major.
MatrixXd BlockOf(Problem* problem, const Values& a, const Values& b,
                 const ceres::Covariance::Options& options = {}) {
  Covariance covariance(options);
  BOOST_TEST_REQUIRE(covariance.Compute({{a.data(), b.data()}}, problem));
  MatrixXd block(b.size(), a.size());
  BOOST_TEST_REQUIRE(
      covariance.GetCovarianceBlock(a.data(), b.data(), block.data()));
  return block;
}

// A fit whose residuals read their errors, of this deviation, from `errors`.
struct NoisyFit : Pipeline {
  NoisyFit() : Pipeline(DENSE_SQP) { errors.reserve(100); }

  const double* NewError() { return &errors.emplace_back(0.0); }

  // Refits of resampled data scatter as predicted, to within their own error.
  void CheckAgainstRefits(double deviation) {
    constexpr int kNumRefits = 600;
    SolveTo(CONVERGENCE);
    BOOST_TEST(!summary.active_points.empty());
    const MatrixXd predicted = BlockOf(&problem, x, x);
    const auto size = static_cast<int>(x.size());
    const Eigen::VectorXd center = Eigen::VectorXd::Map(x.data(), size);
    MatrixXd sampled = MatrixXd::Zero(size, size);
    Noise noise(1);
    options.ceres_options.function_tolerance = 1e-14;
    for (int i = 0; i < kNumRefits; ++i) {
      for (double& error : errors) error = deviation * noise.Normal();
      Solve();
      const Eigen::VectorXd move =
          (Eigen::VectorXd::Map(x.data(), size) - center) / deviation;
      sampled += move.lazyProduct(move.transpose()) / kNumRefits;
    }
    for (int j = 0; j < size; ++j) {
      BOOST_TEST(
          std::abs(std::sqrt(sampled(j, j)) - std::sqrt(predicted(j, j))) <=
              0.1 * std::sqrt(sampled(j, j)) + 0.01,
          j << ": " << sampled(j, j) << " sampled, " << predicted(j, j)
            << " predicted");
    }
  }

  Values x;
  Values errors;
};

BOOST_AUTO_TEST_CASE(AMonotoneFitWithAMovingPeak) {
  NoisyFit fit;
  fit.x = {0.0, 1.0, 0.0, 0.0};
  for (int i = 0; i <= 20; ++i) {
    const double u = i / 10.0 - 1.0;
    const double* error = fit.NewError();
    fit.AddResidual(
        FORMULA(Horner(x, 4, u) - (u * u * u - 0.8 * u + 0.2 * u * u) + *error),
        {&fit.x});
  }
  fit.AddConstraint(FORMULA(-(x[1] + t[0] * (2.0 * x[2] + 3.0 * t[0] * x[3]))),
                    -1.0, 1.0, {&fit.x});
  fit.CheckAgainstRefits(1e-3);
}

BOOST_AUTO_TEST_CASE(ACapOnANonlinearModel) {
  NoisyFit fit;
  fit.x = {1.0, 1.0, 0.0};
  for (int i = 0; i <= 20; ++i) {
    const double u = i / 5.0;
    const double* error = fit.NewError();
    fit.AddResidual(FORMULA(x[0] * u * exp(-x[1] * u) + x[2] -
                            3.0 * u * std::exp(-u) + *error),
                    {&fit.x});
  }
  fit.AddConstraint(FORMULA(x[0] * t[0] * exp(-x[1] * t[0]) + x[2] - 0.8), 0.0,
                    4.0, {&fit.x});
  fit.CheckAgainstRefits(1e-3);
}

BOOST_AUTO_TEST_CASE(ADirectionHeldInACap) {
  NoisyFit fit;
  fit.x = {0.0, 0.0, 1.0};
  for (const int j : {0, 1, 2}) {
    const double* error = fit.NewError();
    fit.AddResidual(FORMULA(x[j] - Values{0.7, 0.6, 0.39}[j] + *error),
                    {&fit.x});
  }
  fit.host.SetManifold(fit.x.data(), new ceres::SphereManifold<3>);
  fit.AddDisc(&fit.x, 0.4);
  fit.CheckAgainstRefits(1e-3);

  Covariance covariance({});
  BOOST_TEST_REQUIRE(
      covariance.Compute({{fit.x.data(), fit.x.data()}}, &fit.problem));
  Eigen::Matrix2d tangent;
  BOOST_TEST(covariance.GetCovarianceBlockInTangentSpace(
      fit.x.data(), fit.x.data(), tangent.data()));
  BOOST_TEST(tangent.trace() > 0.1);
  BOOST_TEST(std::abs(tangent(0, 0) * tangent(1, 1) -
                      tangent(0, 1) * tangent(1, 0)) <= 1e-9);
}

// A chain of points, of which each third is held by a bound or a constraint.
// Ceres gives the same if those coordinates are fixed by manifolds.
BOOST_AUTO_TEST_CASE(FixedRowsMatchCeresDenseAndSparse) {
  for (const int size : {12, 600}) {
    Pipeline p(AUTOMATIC);
    std::vector<Values> points(size, {0.0, 0.0});
    for (int i = 0; i < size; ++i) {
      p.AddResidual(FORMULA(x[0] + 0.1 * x[1] * x[1] - 2.0), {&points[i]},
                    new ceres::SoftLOneLoss(1.0));
      p.AddResidual(FORMULA(x[1] - 0.3 * x[0] - 1.0), {&points[i]});
      if (i > 0)
        p.AddResidual(FORMULA(x[0] - x[2] + 0.5 * x[3]),
                      {&points[i], &points[i - 1]});
      if (i % 6 == 0) p.host.SetParameterUpperBound(points[i].data(), 0, 0.2);
      if (i % 6 == 3)
        p.AddConstraint(FORMULA(x[0] * t[0] - 0.2), 0.0, 1.0, {&points[i]});
    }
    p.SolveTo(CONVERGENCE);
    for (const bool applies_loss : {true, false}) {
      ceres::Covariance::Options options;
      options.apply_loss_function = applies_loss;
      const MatrixXd ours = BlockOf(&p.problem, points[4], points[3], options);
      for (int i = 0; i < size; i += 3)
        p.host.SetManifold(points[i].data(), new ceres::SubsetManifold(2, {0}));
      ceres::Covariance reference(options);
      const std::vector<Covariance::Pair> pairs = {
          {points[4].data(), points[3].data()}};
      BOOST_TEST_REQUIRE(reference.Compute(pairs, &p.host));
      MatrixXd theirs(2, 2);
      reference.GetCovarianceBlock(points[4].data(), points[3].data(),
                                   theirs.data());
      BOOST_TEST((ours - theirs).norm() <= 1e-9 * theirs.norm(),
                 size << ":\n"
                      << ours << "\n"
                      << theirs);
      for (int i = 0; i < size; i += 3)
        p.host.SetManifold(points[i].data(), nullptr);
    }
  }
}

BOOST_AUTO_TEST_CASE(AFreeDirectionFailsUntilAnEqualityHoldsIt) {
  for (const int size : {3, 500}) {
    Pipeline p(SPARSE_SQP);
    std::vector<Values> heights(size, {0.0});
    for (int i = 1; i < size; ++i)
      p.AddResidual(FORMULA(x[0] - x[1] - 1.0), {&heights[i], &heights[i - 1]});
    p.SolveTo(CONVERGENCE);
    const Values& last = heights.back();
    BOOST_TEST(
        !Covariance({}).Compute({{last.data(), last.data()}}, &p.problem));
    p.problem.AddEqualityBlock(FORMULA(x[0]).Cost({1}), heights[0].data());
    p.SolveTo(CONVERGENCE);
    BOOST_TEST(BlockOf(&p.problem, last, last)(0, 0) == size - 1.0,
               boost::test_tools::tolerance(1e-8));
  }
}

BOOST_AUTO_TEST_CASE(PseudoInverseConstantBlocksAndMisuse) {
  Pipeline p(DENSE_SQP);
  Values x = {0.0, 0.0};
  Values fixed = {1.0};
  Values stranger = {0.0};
  p.AddResidual(FORMULA(x[0] + x[1] - x[2]), {&x, &fixed});
  p.host.SetParameterBlockConstant(fixed.data());
  ceres::Covariance::Options options;
  options.algorithm_type = ceres::DENSE_SVD;
  options.null_space_rank = 1;
  BOOST_TEST(BlockOf(&p.problem, x, x, options).isConstant(0.25));
  BOOST_TEST(BlockOf(&p.problem, x, fixed, options).isZero(0.0));

  Covariance covariance(options);
  BOOST_TEST(
      !covariance.GetCovarianceBlock(x.data(), x.data(), stranger.data()));
  CheckRefused(
      [&] {
        covariance.Compute({{x.data(), stranger.data()}}, &p.problem);
      },
      "unknown");
  CheckRefused([&] { covariance.Compute({}, nullptr); }, "null");
  p.AddObjective(FORMULA(x[0]), {&x});
  CheckRefused([&] { covariance.Compute({}, &p.problem); }, "objective");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
