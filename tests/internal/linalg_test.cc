// The factorisations, against dense algebra.

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <memory>
#include <vector>

#include "internal/dense_views.h"
#include "linalg/block_graph.h"
#include "linalg/dense.h"
#include "linalg/kkt_system.h"
#include "support/noise.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(linalg)

using internal::kInfinity;
using internal::Matrix;
using internal::Vector;

// A few entries near one place in each row, and now and then a full row.
Matrix Banded(int num_rows, int n, Noise* noise) {
  Matrix rows = Matrix::Zero(num_rows, n);
  for (int i = 0; i < num_rows; ++i) {
    const int width =
        noise->Chance(0.03) ? n : std::min(noise->Integer(1, 4), n);
    rows.block(i, noise->Integer(0, n - width), 1, width) =
        noise->Normals(1, width).normalized();
  }
  return rows;
}

double LeastEigenvalue(const Matrix& a) {
  Vector values;
  Matrix vectors;
  internal::SymmetricEigen(a, &values, &vectors);
  return values[0];
}

BOOST_AUTO_TEST_CASE(DenseFactors) {
  Noise noise(2);
  for (int n = 1; n <= 37; ++n) {
    BOOST_TEST_INFO_SCOPE(n);
    const Matrix rows = noise.Normals(3 * n + 3, n);
    Matrix a = Gram(rows);
    Matrix r;
    BOOST_TEST_REQUIRE(internal::Cholesky(a, &r));
    BOOST_TEST(r.isUpperTriangular(0.0));
    BOOST_TEST(Gram(r).isApprox(a, 1e-13));
    BOOST_TEST(Gram(internal::TriangularFactor(rows)).isApprox(a, 1e-13));
    BOOST_TEST(r.lazyProduct(internal::InvertUpper(r)).isIdentity(1e-13));
    a(n - 1, n - 1) = -1.0;
    BOOST_TEST(!internal::Cholesky(a, &r));
  }
}

// H is indefinite in half of the cases. Rows are hard, soft or left out, and
// the order of elimination is random.
BOOST_AUTO_TEST_CASE(KktSystemSolvesAndKnowsItsInertia) {
  int num_minima = 0;
  constexpr int kNumSeeds = 300;
  for (int seed = 0; seed < kNumSeeds; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    Noise noise(seed);
    const int n = noise.Integer(1, 70);
    const int m = noise.Integer(0, n / 2);
    const Matrix factor = Banded(2 * n, n, &noise);
    const Matrix element =
        (noise.Chance(0.5) ? -0.3 : 0.3) * Gram(Banded(3, n, &noise));
    const Matrix a = Banded(m, n, &noise);
    internal::Hessian hessian;
    hessian.Add(ToRows(factor));
    hessian.elements =
        std::make_shared<internal::ElementHessians>(ToElements(element));
    const Matrix h = Gram(factor) + element + 0.01 * Matrix::Identity(n, n);
    std::vector<int> ranks = Iota(n);
    for (int j = 0; j < n; ++j) std::swap(ranks[j], ranks[noise.Integer(0, j)]);
    internal::KktSystem kkt(hessian, Vector::Ones(n), 0.01, ToRows(a), ranks);

    Vector d(m);
    for (double& entry : d)
      entry = noise.Chance(0.2) ? kInfinity : noise.Chance(0.5) ? 1e-8 : 2.0;
    BOOST_TEST_REQUIRE(kkt.Factor(d));
    const double least = LeastEigenvalue(
        h + Gram(d.cwiseInverse().cwiseSqrt().asDiagonal() * a));
    BOOST_TEST(kkt.has_minimum_inertia() == (least > 0.0));
    num_minima += static_cast<int>(least > 0.0);

    const Vector r = noise.Normals(n, 1);
    const Vector s = a.lazyProduct(noise.Normals(n, 1));
    Vector x = r;
    Vector y = s;
    kkt.Solve(&x, &y);
    const double accuracy = 1e-7 * (1.0 + x.norm() + y.norm());
    BOOST_TEST(kkt.MultiplyHessian(x).isApprox(h.lazyProduct(x)));
    BOOST_TEST((h.lazyProduct(x) + a.transpose().lazyProduct(y) - r).norm() <=
               accuracy);
    for (int i = 0; i < m; ++i)
      BOOST_TEST(std::abs(d[i] == kInfinity ? y[i]
                                            : a.row(i).dot(x) - d[i] * y[i] -
                                                  s[i]) <= accuracy);
  }
  BOOST_TEST((num_minima > kNumSeeds / 3 && num_minima < kNumSeeds - 20));
}

// A hub that came first would couple all the others.
BOOST_AUTO_TEST_CASE(AHubIsEliminatedLast) {
  constexpr int kNumBlocks = 50;
  std::vector<int> pairs;
  for (int block = 1; block < kNumBlocks; ++block)
    pairs.insert(pairs.end(), {0, block});
  std::vector<internal::Clique> cliques;
  for (std::size_t i = 0; i < pairs.size(); i += 2)
    cliques.push_back({&pairs[i], &pairs[i] + 2});
  const std::vector<int> order =
      EliminationOrder(internal::BlockGraph(kNumBlocks, cliques));
  BOOST_TEST((std::is_permutation(order.begin(), order.end(),
                                  Iota(kNumBlocks).begin())));
  BOOST_TEST((order.back() == 0 || order[kNumBlocks - 2] == 0));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
