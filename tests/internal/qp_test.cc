// Quadratic programs, dense and sparse. A solution is judged by the KKT
// conditions, which in a convex program prove it optimal.

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "internal/dense_views.h"
#include "qp/qp_solver.h"
#include "support/noise.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(qp)

using internal::kInfinity;
using internal::Matrix;
using internal::Multipliers;
using internal::QpSolution;
using internal::QpStatus;
using internal::Vector;

struct Qp {
  Qp(Matrix factor, Matrix normals)
      : r(std::move(factor)),
        a(std::move(normals)),
        is_equality(a.rows(), false),
        lower(Vector::Constant(a.cols(), -kInfinity)),
        upper(-lower) {}

  QpSolution Solve(bool is_sparse, const Multipliers& guess,
                   double damping = 1e-14) const {
    const auto n = static_cast<int>(a.cols());
    internal::QpMatrices matrices{
        {},
        Vector::Ones(n),
        damping,
        std::make_shared<internal::SparseRows>(ToRows(a)),
        is_equality,
        penalties.size() > 0,
        Vector::Constant(a.rows(), 1e-13),
        Vector::Constant(a.rows(), 1e-9),
        lower,
        upper};
    matrices.hessian.Add(ToRows(r));
    const internal::Deadline deadline(kInfinity);
    return internal::QpSolver(matrices, {is_sparse, Iota(n)}, deadline)
        .Solve(gradient, values, guess, 1e-12, penalties);
  }
  Multipliers Zeros() const {
    return {Vector::Zero(a.rows()), Vector::Zero(a.cols())};
  }

  // The cost with the penalties, less the dual function at the multipliers.
  double DualityGap(const QpSolution& solution) const {
    const auto& [rows, bounds] = solution.multipliers;
    const Vector& p = solution.p;
    const Vector after = values + a.lazyProduct(p);
    double gap = 0.0;
    for (int i = 0; i < after.size(); ++i) {
      const double violation =
          is_equality[i] ? std::abs(after[i]) : std::max(after[i], 0.0);
      BOOST_TEST((is_equality[i] || rows[i] >= 0.0));
      if (penalties.size() == 0) {
        BOOST_TEST(violation <= 1e-8);
      } else {
        BOOST_TEST(std::abs(rows[i]) <= (1 + 1e-12) * penalties[i]);
        gap += penalties[i] * violation;
      }
      gap -= rows[i] * after[i];
    }
    for (int j = 0; j < p.size(); ++j) {
      BOOST_TEST((p[j] >= lower[j] - 1e-6 && p[j] <= upper[j] + 1e-6));
      if (bounds[j] != 0.0)
        gap += bounds[j] * ((bounds[j] > 0.0 ? upper : lower)[j] - p[j]);
    }
    const Vector residual = gradient + Gram(r).lazyProduct(p) +
                            a.transpose().lazyProduct(rows) + bounds;
    return gap + r.transpose()
                         .triangularView<Eigen::Lower>()
                         .solve(residual)
                         .squaredNorm() /
                     2;
  }

  Matrix r;
  Matrix a;
  Vector gradient;
  Vector values;
  std::vector<bool> is_equality;
  Vector lower;
  Vector upper;
  Vector penalties;
};

// Rows repeat, oppose each other and meet in one point, as cuts do. That point
// is feasible.
Qp FeasibleQp(Noise* noise) {
  const int n = noise->Integer(1, 6);
  const int m = noise->Integer(1, 10);
  Qp qp(Matrix(0.3 * noise->Normals(n, n)).triangularView<Eigen::Upper>(),
        noise->Normals(m, n));
  const Vector point = noise->Normals(n, 1);
  for (int j = 0; j < n; ++j) {
    qp.r(j, j) = noise->Uniform(0.5, 2.0);
    if (noise->Chance(0.3)) qp.lower[j] = std::min(point[j], 0.0) - 0.1;
    if (noise->Chance(0.3)) qp.upper[j] = std::max(point[j], 0.0) + 0.1;
  }
  qp.gradient = 3 * noise->Normals(n, 1);
  for (int i = 1; i < m; ++i) {
    if (noise->Chance(0.2))
      qp.a.row(i) = (noise->Chance(0.5) ? 2.0 : -1.0) * qp.a.row(i - 1);
  }
  qp.values = -qp.a.lazyProduct(point);
  for (int i = 0; i < m; ++i) {
    qp.is_equality[i] = noise->Chance(0.15);
    if (!qp.is_equality[i] && noise->Chance(0.6))
      qp.values[i] -= std::abs(noise->Normal());
  }
  return qp;
}

// Cold, from its own answer, and from a wrong guess. An interior step need only
// be accurate next to its own gain.
void CheckSolutions(const Qp& qp, Noise* noise) {
  for (const bool is_sparse : {false, true}) {
    Multipliers guess = qp.Zeros();
    for (int run = 0; run < 3; ++run) {
      BOOST_TEST_INFO_SCOPE("sparse " << is_sparse << ", run " << run);
      if (run == 2) guess.rows = noise->Normals(qp.a.rows(), 1).cwiseMax(0.0);
      const QpSolution solution = qp.Solve(is_sparse, guess);
      BOOST_TEST_REQUIRE((solution.status == QpStatus::kSolved));
      BOOST_TEST(qp.DualityGap(solution) <=
                 (is_sparse ? 1e-2 : 1e-9) * (1.0 + solution.gap));
      guess = solution.multipliers;
    }
  }
}

BOOST_AUTO_TEST_CASE(DegeneratePrograms) {
  for (int seed = 0; seed < 1000; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    Noise noise(seed);
    CheckSolutions(FeasibleQp(&noise), &noise);
  }
}

// The last row contradicts a positive sum of the others.
BOOST_AUTO_TEST_CASE(ConflictsAreFoundAndPaidFor) {
  for (int seed = 0; seed < 500; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    Noise noise(seed);
    Qp qp = FeasibleQp(&noise);
    const Eigen::Index last = qp.a.rows() - 1;
    const Vector weights = noise.Normals(last, 1).cwiseAbs();
    qp.a.row(last) = -weights.transpose().lazyProduct(qp.a.topRows(last));
    qp.values[last] = 0.1 - weights.dot(qp.values.head(last));
    for (const bool is_sparse : {false, true}) {
      QpSolution solution = qp.Solve(is_sparse, qp.Zeros());
      // The rounding of that sum can admit points 1e15 away. A box does not.
      if (solution.p.norm() > 1e13) {
        Qp boxed = qp;
        boxed.lower = qp.lower.cwiseMax(-1e6);
        boxed.upper = qp.upper.cwiseMin(1e6);
        solution = boxed.Solve(is_sparse, qp.Zeros());
      }
      BOOST_TEST((solution.status == QpStatus::kInconsistent),
                 "sparse " << is_sparse << ", step " << solution.p.norm());
    }
    qp.penalties = Vector::Constant(last + 1, noise.Chance(0.5) ? 1.0 : 1e3);
    CheckSolutions(qp, &noise);
  }
}

// The unconstrained minimum is 1e14 away, and the vertex keeps its digits.
BOOST_AUTO_TEST_CASE(NearlyLinearPrograms) {
  for (int seed = 0; seed < 300; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    Noise noise(seed);
    const int n = noise.Integer(1, 12);
    const Vector vertex = noise.Normals(n, 1);
    Qp qp(Matrix::Zero(0, n), noise.Normals(5 * n, n));
    qp.values = -qp.a.lazyProduct(vertex);
    qp.values.tail(4 * n) -= noise.Normals(4 * n, 1).cwiseAbs();
    qp.gradient = -qp.a.topRows(n).colwise().sum();
    const QpSolution solution = qp.Solve(false, qp.Zeros());
    BOOST_TEST_REQUIRE((solution.status == QpStatus::kSolved));
    BOOST_TEST((solution.p - vertex).norm() < 1e-9);
    BOOST_TEST(solution.multipliers.rows.head(n).isOnes(1e-8));
  }
}

// The balances of a network add up to 0, so one is redundant. H is nearly
// singular.
BOOST_AUTO_TEST_CASE(RedundantEqualitiesKeepSmallMultipliers) {
  for (int seed = 0; seed < 200; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    Noise noise(seed);
    constexpr int kNumNodes = 8;
    constexpr int kNumArcs = 24;
    Qp qp(Matrix::Zero(kNumArcs, kNumArcs), Matrix::Zero(kNumNodes, kNumArcs));
    for (int j = 0; j < kNumArcs; ++j) {
      const double scale = noise.Uniform(0.1, 1.0);
      qp.a(j % kNumNodes, j) = scale;
      qp.a((j + 1 + j / kNumNodes) % kNumNodes, j) = -scale;
      qp.r(j, j) = noise.Chance(0.5) ? 1.0 : 0.0;
    }
    qp.is_equality.assign(kNumNodes, true);
    qp.values = qp.a.lazyProduct(noise.Normals(kNumArcs, 1));
    qp.gradient = noise.Normals(kNumArcs, 1);
    qp.lower.setConstant(-5.0);
    qp.upper.setConstant(5.0);
    const QpSolution solution = qp.Solve(false, qp.Zeros(), 1e-10);
    BOOST_TEST_REQUIRE((solution.status == QpStatus::kSolved));
    BOOST_TEST(internal::MaxNorm(solution.multipliers.rows) < 1e3);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
