// Matrix inequalities.

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "ceres_sip/covariance.h"
#include "ceres_sip/numeric_diff_constraint_function.h"
#include "plugin/certified.h"
#include "plugin/pipeline.h"
#include "support/brute_force.h"
#include "support/noise.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(matrix)

namespace tt = boost::test_tools;

double LargestEigenvalue(double a, double b, double c) {
  return (a + c) / 2 + std::hypot((a - c) / 2, b);
}

// X - (1 + (t - 0.3)^2) I, for X = [x0 x1; x1 x2].
const auto kShifted = [](const auto* t, const auto* x, auto* g) {
  g[0] = x[0] - 1.0 - Square(t[0] - 0.3);
  g[1] = g[2] = x[1];
  g[3] = x[2] - 1.0 - Square(t[0] - 0.3);
};

// In the Frobenius norm, X nearest to [a b; b c] has its eigenvalues clipped.
void PullMatrix(Pipeline* pipeline, Values* x, double a, double b, double c) {
  pipeline->AddResidual(FORMULA(x[0] - a), {x});
  pipeline->AddResidual(FORMULA(std::sqrt(2.0) * (x[1] - b)), {x});
  pipeline->AddResidual(FORMULA(x[2] - c), {x});
}

BOOST_AUTO_TEST_CASE(TheSummaryGivesTheMatrixMultiplierWhereEigenvaluesMeet) {
  ForEachRoute([](Pipeline& pipeline) {
    Values x = {0.0, 0.0, 0.0};
    PullMatrix(&pipeline, &x, 4.0, 1.0, 4.0);
    pipeline.problem.AddMatrixConstraintBlock(
        Certified<4, 1, 3>(kShifted), IndexSet::Interval(0.0, 1.0), x.data());
    for (int pass = 0; pass < 2; ++pass) {
      pipeline.SolveTo(CONVERGENCE);
      BOOST_TEST(Distance(x, {1.0, 0.0, 1.0}) <= 1e-7);
      BOOST_TEST(pipeline.summary.certified, pipeline.summary.message);
      const std::vector<ActivePoint>& points = pipeline.summary.active_points;
      BOOST_TEST_REQUIRE(points.size() == 2U);
      for (int i = 0; i < 2; ++i) {
        BOOST_TEST(points[i].t[0] == 0.3, tt::tolerance(1e-3));
        BOOST_TEST(points[i].multiplier == 4.0 - 2 * i, tt::tolerance(1e-3));
        BOOST_TEST(points[i].direction.prod() == 0.5 - i, tt::tolerance(1e-3));
      }
    }
    BOOST_TEST(pipeline.summary.FullReport().find("direction (") !=
               std::string::npos);
  });
}

BOOST_AUTO_TEST_CASE(EveryMethodAdapterAndSolve) {
  const auto functor = [](const double* t, const double* x, double* g) {
    kShifted(t, x, g);
    return true;
  };
  using Functor = std::decay_t<decltype(functor)>;
  for (const MethodType method : {ADAPTIVE_REFINED_EXCHANGE, REFINED_EXCHANGE,
                                  CLASSICAL_EXCHANGE, DISCRETIZATION}) {
    for (const int variant : {0, 1, 2}) {
      BOOST_TEST_INFO_SCOPE(MethodTypeToString(method) << " " << variant);
      Pipeline pipeline(DENSE_SQP);
      pipeline.options = {};
      pipeline.options.method = method;
      pipeline.options.lipschitz_constant = 10.0;
      Values x = {0.0, 0.0, 0.0};
      PullMatrix(&pipeline, &x, 2.0, 2.0, -1.0);  // Eigenvalues 3 and -2.
      pipeline.problem.AddMatrixConstraintBlock(
          variant == 0 ? new NumericDiffConstraintFunction<Functor, 4, 1, 3>(
                             new Functor(functor))
                       : Certified<4, 1, 3>(kShifted),
          IndexSet::Interval(0.0, 1.0), x.data());
      if (variant < 2) {
        pipeline.SolveTo(CONVERGENCE);
      } else {
        ceres::Solver::Summary summary;
        Solve(ceres::Solver::Options(), &pipeline.problem, &summary);
        BOOST_TEST(summary.termination_type == ceres::CONVERGENCE);
      }
      BOOST_TEST(CeresCost(&pipeline.host) == 2.0, tt::tolerance(2e-6));
      BOOST_TEST(LargestEigenvalue(x[0], x[1], x[2]) <= 1.0 + 1e-6);
    }
  }
}

// The least bound on a spectral norm: the cost is linear, and the eigenvalues
// of
// [-s I, A; A', -s I] meet. A = [x0 + t, 1; -1, x1 - t] has a norm of at least
// sqrt(2) at t = -1 or 1.
BOOST_AUTO_TEST_CASE(ASpectralNormIsMinimised) {
  Pipeline pipeline(DENSE_SQP);
  Values x = {0.7, 0.2, 5.0};
  pipeline.AddObjective(FORMULA(x[2]), {&x});
  const Formula s = FORMULA(-x[2]);
  const Formula zero = FORMULA(0.0);
  pipeline.problem.AddMatrixConstraintBlock(
      SymmetricMatrix({s, zero, FORMULA(x[0] + t[0]), FORMULA(1.0), s,
                       FORMULA(-1.0), FORMULA(x[1] + t[0]), s, zero, s},
                      1, 3),
      IndexSet::Interval(-1.0, 1.0), x.data());
  pipeline.SolveTo(CONVERGENCE);
  BOOST_TEST(x[2] == std::sqrt(2.0), tt::tolerance(2e-8));
  BOOST_TEST(pipeline.summary.num_iterations <= 15);
}

// A quartic in two variables, with the Hessian's entries for each monomial.
template <typename T>
void AddHessian(const T* c, const T* p, T* h) {
  const auto power = [](const T& base, int n) {
    return n < 0 ? T(0.0) : T(pow(base, n));
  };
  for (int i = 0, k = 0; i <= 4; ++i) {
    for (int j = 0; i + j <= 4; ++j, ++k) {
      h[0] -= c[k] * (i * (i - 1.0)) * power(p[0], i - 2) * power(p[1], j);
      h[1] -= c[k] * (1.0 * i * j) * power(p[0], i - 1) * power(p[1], j - 1);
      h[3] -= c[k] * (j * (j - 1.0)) * power(p[0], i) * power(p[1], j - 2);
    }
  }
  h[2] = h[1];
}

BOOST_AUTO_TEST_CASE(ASurfaceIsConvexByItsHessian) {
  const Eigen::Vector2d corner(1.0, 1.0);
  const auto solve = [&](bool is_matrix, const IndexSet& set, double reach) {
    Pipeline fit(DENSE_SQP);
    Values x(15, 0.0);
    Noise noise(3);
    for (int n = 0; n < 60; ++n) {
      const double u = noise.Uniform();
      const double v = noise.Uniform();
      const double z = std::hypot(u, 0.5 * v) + 0.3 * std::sin(3 * v) +
                       0.05 * noise.Normal();
      const auto surface = [=](const auto* c) {
        auto sum = 0.0 * c[0];
        for (int i = 0, k = 0; i <= 4; ++i) {
          for (int j = 0; i + j <= 4; ++j)
            sum += c[k++] * std::pow(u, i) * std::pow(v, j);
        }
        return sum;
      };
      fit.AddResidual(FORMULA(surface(x) - z), {&x});
    }
    const auto hessian = [](const auto* p, const auto* c, auto* h) {
      std::fill_n(h, 4, 0.0 * c[0]);
      AddHessian(c, p, h);
    };
    if (is_matrix) {
      fit.problem.AddMatrixConstraintBlock(Certified<4, 2, 15>(hessian), set,
                                           x.data());
    } else {
      // The same constraint, with the direction's angle as a third index.
      const auto bend = [=](const auto* c, const auto* t) {
        std::decay_t<decltype(*c)> h[4];
        hessian(t, c, h);
        return h[0] * Square(cos(t[2])) + h[1] * sin(2.0 * t[2]) +
               h[3] * Square(sin(t[2]));
      };
      fit.problem.AddConstraintBlock(FORMULA(bend(x, t)).Constraint(3, {15}),
                                     set, x.data());
    }
    fit.SolveTo(CONVERGENCE);
    BOOST_TEST(fit.summary.certified == is_matrix, fit.summary.message);
    BOOST_TEST_MESSAGE(fit.summary.BriefReport()
                       << " " << fit.summary.proof_time_in_seconds);
    const Field concavity = [&](const Eigen::VectorXd& p) {
      double h[4];
      hessian(p.data(), x.data(), h);
      return LargestEigenvalue(h[0], h[1], h[3]);
    };
    BOOST_TEST(MaxOnRegion(
                   concavity, -corner, corner,
                   [&](const Eigen::VectorXd& p) { return p.norm() <= reach; },
                   10000) <= 1e-8);
    return CeresCost(&fit.host);
  };
  const double cost = solve(true, IndexSet::Box(-corner, corner), 2.0);
  BOOST_TEST(cost == solve(false,
                           IndexSet::Box(Eigen::Vector3d(-1, -1, -2),
                                         Eigen::Vector3d(1, 1, 2)),
                           2.0),
             tt::tolerance(1e-7));
  BOOST_TEST(solve(true, IndexSet::Ball(Eigen::Vector2d::Zero(), 1.0), 1.0) <
             cost);
}

BOOST_AUTO_TEST_CASE(TheProofCoversAHalfLineAndFindsASpike) {
  Pipeline pipeline(DENSE_SQP);
  Values x = {0.0, 0.0};
  pipeline.Pull(&x, {3.0, 3.0});
  const auto g = [](const auto* t, const auto* x, auto* m) {
    m[0] = x[0] * t[0] / (1.0 + t[0]) - 1.0;
    m[1] = m[2] = x[1] * exp(-Square((t[0] - 1.0) / 1e-7));
    m[3] = -1.0 - t[0] * t[0];
  };
  pipeline.problem.AddMatrixConstraintBlock(Certified<4, 1, 2>(g),
                                            IndexSet::HalfLine(0.0), x.data());
  pipeline.SolveTo(CONVERGENCE);
  BOOST_TEST(pipeline.summary.certified, pipeline.summary.message);
  // At t = 1 the determinant is 2 - x0 - x1^2.
  BOOST_TEST(Distance(x, {1.0, 1.0}) <= 1e-6);
}

BOOST_AUTO_TEST_CASE(AConflictIsInfeasible) {
  Pipeline pipeline(DENSE_SQP);
  Values x = {0.3, 0.1};
  pipeline.Pull(&x, {0.0, 1.0});
  pipeline.problem.AddMatrixConstraintBlock(
      SymmetricMatrix(
          {FORMULA(1.0 + x[0]), FORMULA(x[1] * t[0]), FORMULA(1.0 - x[0])}, 1,
          2),
      IndexSet::Interval(0.0, 1.0), x.data());
  pipeline.SolveTo(INFEASIBLE);
  BOOST_TEST(pipeline.summary.max_violation == 1.0, tt::tolerance(1e-6));
}

BOOST_AUTO_TEST_CASE(TheCovarianceIsThatOfClippingEigenvalues) {
  for (const double second : {-2.0, 2.0}) {
    Pipeline pipeline(DENSE_SQP);
    Values x = {0.0, 0.0, 0.0};
    PullMatrix(&pipeline, &x, 3.0, 0.0, second);
    pipeline.problem.AddMatrixConstraintBlock(
        Certified<4, 1, 3>(kShifted), IndexSet::Interval(0.0, 1.0), x.data());
    pipeline.SolveTo(CONVERGENCE);
    Covariance covariance({});
    BOOST_TEST_REQUIRE(
        covariance.Compute({{x.data(), x.data()}}, &pipeline.problem));
    Eigen::Matrix3d c;
    covariance.GetCovarianceBlock(x.data(), x.data(), c.data());
    // The entry between them moves by the ratio of the gaps, after and before.
    const double ratio = second < 1.0 ? (1.0 - second) / (3.0 - second) : 0.0;
    const Eigen::Vector3d expected(0.0, ratio * ratio / 2,
                                   second < 1.0 ? 1.0 : 0.0);
    BOOST_TEST((c.diagonal() - expected).norm() <= 1e-5,
               c.diagonal().transpose());
  }
}

BOOST_AUTO_TEST_CASE(OutputsThatAreNoSymmetricMatrixAreRefused) {
  const IndexSet set = IndexSet::Interval(0.0, 1.0);
  Values x = {0.5};
  const auto refuse = [&](ConstraintFunction* g, const std::string& words) {
    Pipeline pipeline(DENSE_SQP);
    pipeline.Pull(&x, {3.0});
    CheckRefused(
        [&] {
          pipeline.problem.AddMatrixConstraintBlock(g, set, x.data());
          pipeline.Solve();
        },
        words);
    BOOST_TEST(x[0] == 0.5);
  };
  refuse(Certified<3, 1, 1>([](const auto*, const auto* y, auto* g) {
           g[0] = g[1] = g[2] = *y;
         }),
         "3 outputs are not a square matrix");
  refuse(Certified<4, 1, 1>([](const auto* t, const auto* y, auto* g) {
           g[0] = g[3] = g[1] = *y - 1.0;
           g[2] = *y - 1.0 + 1e-5 * *t;
         }),
         "not symmetric at t = ");
  refuse(Certified<4, 1, 1>([](const auto*, const auto* y, auto* g) {
           g[0] = g[1] = g[3] = *y;
         }),
         "both triangles");
  refuse(Certified<9, 1, 1>([](const auto* t, const auto* y, auto* g) {
           std::fill_n(g, 9, 0.0 * *y);
           g[0] = g[4] = g[0] - 1.0;
           g[8] = g[8] - 1e10;
           g[1] = *y * *t;
         }),
         "not symmetric at t = ");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
