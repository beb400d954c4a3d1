// The kernels and the factorisations built on them, against Eigen, at every
// size that ends a loop differently.

#include <boost/test/unit_test.hpp>
#include <vector>

#include "numerics/kernels.h"
#include "numerics/linear_algebra.h"
#include "numerics/small_matrix.h"
#include "support/noise.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(dense_algebra)

using internal::Matrix;
using internal::Vector;

constexpr int kMaxSize = 37;

void CheckEqual(const Matrix& actual, const Matrix& expected) {
  BOOST_TEST((actual - expected).norm() <= 1e-13 * (1.0 + expected.norm()));
}

Matrix Gram(const Matrix& a) { return a.transpose().lazyProduct(a); }

BOOST_AUTO_TEST_CASE(Products) {
  Noise noise(1);
  for (int size = 1; size <= kMaxSize; ++size) {
    for (int count = 0; count <= 9; ++count) {
      BOOST_TEST_INFO_SCOPE(size << " by " << count);
      Matrix a = noise.Normals(size, count);
      const Vector u = noise.Normals(size, 1);
      const Vector v = noise.Normals(count, 1);

      Vector products(count);
      internal::MultiplyTransposed(a.data(), size, count, u.data(),
                                   products.data());
      CheckEqual(products, a.transpose().lazyProduct(u));

      const int rows = noise.Integer(0, size);
      Vector sum = u;
      Vector expected = u;
      expected.head(rows) = a.topRows(rows).lazyProduct(v);
      internal::Multiply(a.data(), size, count, v.data(), rows, sum.data());
      CheckEqual(sum, expected);

      const Matrix updated = a + 3 * u.lazyProduct(v.transpose());
      internal::AddOuterProduct(3, u.data(), v.data(), size, count, a.data());
      CheckEqual(a, updated);
    }
    Matrix pair = noise.Normals(size, 2);
    const Matrix rotated = pair.lazyProduct(Matrix{{0.6, -0.8}, {0.8, 0.6}});
    internal::Rotate(0.6, 0.8, size, &pair(0, 0), &pair(0, 1));
    CheckEqual(pair, rotated);

    const Eigen::ArrayX3d line = noise.Normals(size, 3);
    const auto [change, summands] =
        internal::ChangeAlong(&line(0, 0), &line(0, 1), &line(0, 2), size);
    CheckEqual(
        Eigen::Vector2d(change, summands),
        Eigen::Vector2d((line.col(0) * (line.col(2) - line.col(1))).sum(),
                        (line.col(0) * line.col(2)).abs().sum()));
  }
}

BOOST_AUTO_TEST_CASE(ScansSeeEveryEntry) {
  Noise noise(2);
  for (int size = 1; size <= kMaxSize; ++size) {
    for (int i = 0; i < size; ++i) {
      for (const double outlier : {-1e308, 1e308}) {
        Vector v = noise.Normals(size, 1);
        v[i] = outlier;
        const internal::Extremes found = internal::FindExtremes(v.data(), size);
        BOOST_TEST(found.lowest == v.minCoeff());
        BOOST_TEST(found.highest == v.maxCoeff());
        BOOST_TEST(internal::AreFinite(v.data(), size));
        for (const double bad :
             {outlier * internal::kInfinity, internal::kNaN}) {
          v[i] = bad;
          BOOST_TEST(!internal::AreFinite(v.data(), size));
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(SmallVectorsKeepTheirEntriesAsTheyGrow) {
  internal::SmallVector<int, 3> small;
  std::vector<int> expected;
  for (int i = 0; i < kMaxSize; ++i) {
    small.push_back(i);
    expected.push_back(i);
    BOOST_CHECK_EQUAL_COLLECTIONS(small.begin(), small.end(), expected.begin(),
                                  expected.end());
  }
}

BOOST_AUTO_TEST_CASE(SmallMatricesKeepTheirEntriesOnAndOffTheHeap) {
  Noise noise(3);
  using Small = internal::SmallMatrix<Matrix, 6>;
  for (int before = 0; before <= 5; ++before) {
    for (int size = 0; size <= 5; ++size) {
      const Matrix entries = noise.Normals(size, 2);
      Small source;
      source.Assign(entries);
      Small copy;
      Small moved;
      for (Small* old : {&copy, &moved}) old->Assign(noise.Normals(before, 2));
      copy = source;
      moved = std::move(source);
      CheckEqual(copy.map(), entries);
      CheckEqual(moved.map(), entries);
      CheckEqual(Small(std::move(copy)).map(), entries);
    }
  }
}

BOOST_AUTO_TEST_CASE(Factors) {
  Noise noise(2);
  for (int n = 1; n <= kMaxSize; ++n) {
    BOOST_TEST_INFO_SCOPE(n);
    Matrix a = Gram(noise.Normals(3 * n + 3, n));
    Matrix r;
    BOOST_TEST_REQUIRE(internal::Cholesky(a, &r));
    BOOST_TEST(r.isUpperTriangular(0.0));
    CheckEqual(Gram(r), a);
    CheckEqual(r.lazyProduct(internal::InvertUpper(r)), Matrix::Identity(n, n));

    const Vector v = noise.Normals(n, 1);
    Vector solved = r.lazyProduct(v);
    internal::SolveUpper(r.data(), n, n, solved.data());
    CheckEqual(solved, v);
    solved = r.transpose().lazyProduct(v);
    internal::SolveUpperTransposed(r.data(), n, n, solved.data());
    CheckEqual(solved, v);

    Matrix rows = noise.Normals(noise.Integer(0, 2 * n), n);
    rows.col(n / 2).setZero();
    a += Gram(rows);
    internal::FoldRows(&rows, &r);
    BOOST_TEST(r.isUpperTriangular(0.0));
    CheckEqual(Gram(r), a);

    a(n - 1, n - 1) = -1.0;
    BOOST_TEST(!internal::Cholesky(a, &r));
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
