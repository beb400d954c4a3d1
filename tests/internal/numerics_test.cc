// The dense QP solver and the block Cholesky factor, against brute force.

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "numerics/block_cholesky.h"
#include "numerics/dense_qp.h"
#include "support/noise.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(numerics)

using internal::BlockCholesky;
using internal::BlockPattern;
using internal::Clique;
using internal::DenseQp;
using internal::InvertUpper;
using internal::LinearConstraints;
using internal::Matrix;
using internal::RowMatrix;
using internal::SymmetricEigen;
using internal::Vector;

struct Qp {
  // Rows repeat, oppose each other and meet in one point, as cuts do.
  explicit Qp(Noise* noise) {
    const int n = noise->Integer(1, 4);
    const int m = noise->Integer(0, 8);
    r = noise->Normals(n, n).triangularView<Eigen::Upper>();
    for (int j = 0; j < n; ++j) r(j, j) = noise->Uniform(0.5, 2.0);
    gradient = 3 * noise->Normals(n, 1);
    Matrix normals = noise->Normals(n, m);
    Vector offsets = noise->Normals(m, 1);
    if (noise->Chance(0.3))
      offsets = -normals.transpose().lazyProduct(noise->Normals(n, 1));
    for (int i = 1; i < m; ++i) {
      if (!noise->Chance(0.2)) continue;
      const double factor = noise->Chance(0.5) ? 2.0 : -1.0;
      normals.col(i) = factor * normals.col(i - 1);
      offsets[i] = factor * offsets[i - 1];
    }
    rows = LinearConstraints(normals, offsets);
    rows.tolerances.setConstant(1e-12);
    rows.leniencies.setConstant(1e-9);
    for (int i = 0; i < m; ++i) rows.is_equality[i] = noise->Chance(0.15);
  }

  double Cost(const Vector& p) const {
    return gradient.dot(p) + r.lazyProduct(p).squaredNorm() / 2;
  }

  bool IsFeasible(const Vector& p) const {
    for (int i = 0; i < rows.offsets.size(); ++i) {
      const double value = rows.normals.col(i).dot(p) + rows.offsets[i];
      if (!((rows.is_equality[i] ? std::abs(value) : value) <=
            1e-9 * (1.0 + p.norm())))
        return false;
    }
    return true;
  }

  // The best feasible minimiser over every choice of active rows, each found
  // by Gram-Schmidt in u = R p. Infinite if there is none.
  double Enumerate() const {
    const Matrix inverse = InvertUpper(r);
    double best = internal::kInfinity;
    for (int subset = 0; subset < 1 << rows.offsets.size(); ++subset) {
      Vector u = -inverse.transpose().lazyProduct(gradient);
      std::vector<Vector> basis;
      for (int i = 0; i < rows.offsets.size(); ++i) {
        if ((subset >> i & 1) == 0) continue;
        const Vector normal =
            inverse.transpose().lazyProduct(rows.normals.col(i));
        Vector rest = normal;
        for (int pass = 0; pass < 2; ++pass)
          for (const Vector& q : basis) rest -= q.dot(rest) * q;
        if (rest.norm() < 1e-9) continue;
        u -= (normal.dot(u) + rows.offsets[i]) / rest.squaredNorm() * rest;
        basis.push_back(rest.normalized());
      }
      const Vector p = inverse.lazyProduct(u);
      if (IsFeasible(p)) best = std::min(best, Cost(p));
    }
    return best;
  }

  Matrix r;
  Vector gradient;
  LinearConstraints rows;
};

// The same random matrix, in the factor's pattern and dense.
struct BlockSystem {
  explicit BlockSystem(Noise* noise)
      : sizes(noise->Integer(1, 14)), members(noise->Integer(0, 12)) {
    for (int& size : sizes) {
      size = noise->Integer(1, 10);
      starts.push_back(starts.back() + size);
    }
    for (std::vector<int>& clique : members) {
      for (int count = noise->Integer(1, 4); count > 0; --count) {
        const int block = noise->Integer(0, static_cast<int>(sizes.size()) - 1);
        if (std::count(clique.begin(), clique.end(), block) == 0)
          clique.push_back(block);
      }
      cliques.push_back({clique.data(), clique.data() + clique.size()});
    }
  }

  // Cameras, and points that a few of them see.
  BlockSystem(int camera_size, int point_size, Noise* noise)
      : sizes(kNumCameras, camera_size) {
    sizes.resize(kNumCameras + kNumPoints, point_size);
    for (const int size : sizes) starts.push_back(starts.back() + size);
    for (int point = kNumCameras; point < kNumCameras + kNumPoints; ++point) {
      for (int views = noise->Integer(1, 2); views > 0; --views) {
        members.push_back({noise->Integer(0, kNumCameras - 1), point});
      }
    }
    for (const std::vector<int>& clique : members) {
      cliques.push_back({clique.data(), clique.data() + clique.size()});
    }
  }

  static constexpr int kNumCameras = 3;
  static constexpr int kNumPoints = 70;

  std::vector<int> Columns(const std::vector<int>& blocks) const {
    std::vector<int> columns;
    for (const int block : blocks)
      for (int j = starts[block]; j < starts[block + 1]; ++j)
        columns.push_back(j);
    return columns;
  }

  Vector Fill(const BlockPattern& pattern, Noise* noise) {
    Vector matrix = Vector::Zero(pattern.num_values());
    dense = 0.1 * Matrix::Identity(starts.back(), starts.back());
    pattern.AddDiagonal(dense.diagonal(), &matrix);
    for (std::size_t c = 0; c < cliques.size(); ++c) {
      const std::vector<int> columns = Columns(members[c]);
      const int num_rows = noise->Integer(1, 5);
      const RowMatrix rows =
          noise->Normals(num_rows, static_cast<int>(columns.size()));
      const Matrix local = 0.7 * rows.transpose().lazyProduct(rows);
      if (noise->Chance(0.5)) {
        pattern.AddGram(cliques[c], rows.data(), num_rows, 0.7, &matrix);
      } else {
        pattern.AddSymmetric(cliques[c], local, &matrix);
      }
      dense(columns, columns) += local;
    }
    return matrix;
  }

  std::vector<int> sizes;
  std::vector<int> starts = {0};
  std::vector<std::vector<int>> members;
  std::vector<Clique> cliques;
  Matrix dense;
};

BOOST_AUTO_TEST_CASE(DenseQpAgreesWithEnumeration) {
  int num_infeasible = 0;
  for (int seed = 0; seed < 3000; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    Noise noise(seed);
    const Qp qp(&noise);
    const double best = qp.Enumerate();
    num_infeasible += static_cast<int>(std::isinf(best));
    DenseQp solver(qp.r);
    Vector p;
    Vector multipliers;
    // Cold, from its own answer, and from a wrong guess.
    for (int run = 0; run < 3; ++run) {
      if (run == 2)
        multipliers = noise.Normals(qp.rows.offsets.size(), 1).cwiseMax(0.0);
      const auto status = solver.Solve(qp.gradient, qp.rows, &p, &multipliers);
      BOOST_TEST(status ==
                 (std::isinf(best) ? DenseQp::kInfeasible : DenseQp::kOptimal));
      if (std::isinf(best)) continue;
      BOOST_TEST(qp.IsFeasible(p));
      BOOST_TEST(std::abs(qp.Cost(p) - best) <= 1e-7 * (1.0 + std::abs(best)));
      const Vector residual =
          qp.gradient + qp.r.transpose().lazyProduct(qp.r.lazyProduct(p)) +
          qp.rows.normals.lazyProduct(multipliers);
      BOOST_TEST(residual.norm() <= 1e-10 * (1.0 + multipliers.norm()));
      for (int i = 0; i < multipliers.size(); ++i)
        BOOST_TEST((qp.rows.is_equality[i] || multipliers[i] >= 0.0));
    }
  }
  BOOST_TEST((num_infeasible > 300 && num_infeasible < 2000));
}

// The unconstrained minimum is 1e14 away, and the vertex keeps its digits.
BOOST_AUTO_TEST_CASE(DenseQpOnNearlyLinearPrograms) {
  for (int seed = 0; seed < 300; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    Noise noise(seed);
    const int n = noise.Integer(1, 12);
    const Vector vertex = noise.Normals(n, 1);
    const Matrix normals = noise.Normals(n, 5 * n);
    Vector offsets = -normals.transpose().lazyProduct(vertex);
    offsets.tail(4 * n) -= noise.Normals(4 * n, 1).cwiseAbs();
    Vector p;
    Vector multipliers;
    DenseQp solver(1e-7 * Matrix::Identity(n, n));
    BOOST_TEST(solver.Solve(-normals.leftCols(n).rowwise().sum(),
                            {normals, offsets}, &p,
                            &multipliers) == DenseQp::kOptimal);
    BOOST_TEST((p - vertex).norm() < 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(BlockCholeskyAgreesWithDenseAlgebra) {
  for (int seed = 0; seed < 400; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    Noise noise(seed);
    BlockSystem system(&noise);
    const BlockPattern pattern(system.sizes, system.cliques,
                               std::vector<bool>(system.sizes.size(), true));
    Vector matrix = system.Fill(pattern, &noise);
    BlockCholesky cholesky(&pattern);
    cholesky.Assign(&matrix);
    const Vector x = noise.Normals(system.dense.rows(), 1);
    Vector product = system.dense.lazyProduct(x);
    BOOST_TEST(pattern.Diagonal(matrix).isApprox(system.dense.diagonal()));
    BOOST_TEST(cholesky.Multiply(x).isApprox(product));

    Vector values;
    Matrix vectors;
    SymmetricEigen(system.dense, &values, &vectors);
    pattern.AddDiagonal(Vector::Constant(x.size(), -1.1 * values[0]),
                        cholesky.StartChange());
    BOOST_TEST(!cholesky.Factorize());

    cholesky.StartChange();
    BOOST_TEST_REQUIRE(cholesky.Factorize());
    cholesky.Solve(&product);
    BOOST_TEST(product.isApprox(x, 1e-10));
  }
}

BOOST_AUTO_TEST_CASE(SteadyColumnsServeEveryChange) {
  for (int seed = 0; seed < 300; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    Noise noise(seed);
    const bool has_hubs = seed % 2 == 0;
    BlockSystem system =
        has_hubs ? BlockSystem(1 + seed / 2 % 11, noise.Integer(1, 4), &noise)
                 : BlockSystem(&noise);
    std::vector<bool> is_changing(system.sizes.size(), false);
    std::vector<int> changed;
    if (!system.members.empty() && noise.Chance(0.9))
      changed = system.members[0];
    for (const int block : changed) is_changing[block] = true;
    const BlockPattern pattern(system.sizes, system.cliques, is_changing);
    if (has_hubs) {
      BOOST_TEST(pattern.num_steady_columns() >= BlockSystem::kNumPoints - 1);
    }
    Vector matrix = system.Fill(pattern, &noise);
    BlockCholesky cholesky(&pattern);
    cholesky.Assign(&matrix);
    BOOST_TEST_REQUIRE(cholesky.EliminateSteadyColumns());

    const std::vector<int> columns = system.Columns(changed);
    for (int change = 0; change < 2; ++change) {
      const RowMatrix rows = noise.Normals(2, static_cast<int>(columns.size()));
      pattern.AddGram({changed.data(), changed.data() + changed.size()},
                      rows.data(), 2, 1.0, cholesky.StartChange());
      BOOST_TEST_REQUIRE(cholesky.Factorize());
      const Vector x = noise.Normals(system.dense.rows(), 1);
      Vector product = system.dense.lazyProduct(x);
      BOOST_TEST(cholesky.Multiply(x).isApprox(product));
      product(columns) +=
          rows.transpose().lazyProduct(rows.lazyProduct(x(columns)));
      cholesky.Solve(&product);
      BOOST_TEST(product.isApprox(x, 1e-10));
    }
  }
}

// Elimination leaves a singular block nothing but rounding, of either sign.
BOOST_AUTO_TEST_CASE(PivotsAreJudgedByTheDiagonalBeforeElimination) {
  const int pair[] = {0, 1};
  const Clique clique = {pair, pair + 2};
  for (const int changing : pair) {
    const BlockPattern pattern({1, 1}, {clique},
                               {changing == 0, changing == 1});
    for (const double deficit : {0.0, 1e-15, 1e-3}) {
      Vector matrix = Vector::Zero(pattern.num_values());
      pattern.AddSymmetric(
          clique, Matrix::Ones(2, 2) - deficit * Matrix::Identity(2, 2),
          &matrix);
      BlockCholesky cholesky(&pattern);
      cholesky.Assign(&matrix);
      BOOST_TEST_REQUIRE(cholesky.EliminateSteadyColumns());
      cholesky.StartChange();
      BOOST_TEST(cholesky.Factorize() == (deficit < 1e-6));
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
