#include "numerics/linear_algebra.h"

#include <cmath>
#include <utility>

#include "Eigen/Cholesky"
#include "Eigen/Eigenvalues"
#include "Eigen/QR"
#include "numerics/kernels.h"
#include "numerics/small_matrix.h"

namespace ceres_sip::internal {
namespace {

// Columns that agree to this many digits count as dependent. It is above the
// noise of differenced gradients.
constexpr double kRankThreshold = 1e-9;
// Beyond this a factor outgrows the cache, and Eigen's blocks pay.
constexpr int kMaxUnblockedSize = 256;

}  // namespace

bool Cholesky(const Matrix& a, Matrix* r) {
  const Eigen::Index n = a.rows();
  if (n > kMaxUnblockedSize) {
    const Eigen::LLT<Matrix> llt(a);
    *r = llt.matrixU();
    return llt.info() == Eigen::Success && r->diagonal().allFinite();
  }
  // The lower triangle holds R' meanwhile, so that all products run down
  // columns.
  r->resize(n, n);
  for (Eigen::Index j = 0; j < n; ++j) {
    double* column = &(*r)(j, j);
    Multiply(&(*r)(j, 0), n, j, &(*r)(0, j), n - j, column);
    const double pivot = a(j, j) - column[0];
    if (!(pivot > 0.0 && pivot < kInfinity)) return false;
    column[0] = std::sqrt(pivot);
    const double inverse = 1.0 / column[0];
    for (Eigen::Index i = j + 1; i < n; ++i) {
      (*r)(j, i) = (*r)(i, j) = (a(i, j) - (*r)(i, j)) * inverse;
    }
  }
  r->triangularView<Eigen::StrictlyLower>().setZero();
  return true;
}

// Each column of the rows is reflected onto R's diagonal. With
// v = [r_jj - beta; column], the reflection is I + v v' / (beta v1).
void FoldRows(Matrix* rows, Matrix* r) {
  const Eigen::Index n = r->cols();
  const Eigen::Index size = rows->rows();
  if (size == 0) return;
  SmallVector<double, kFewVariables> along(n);
  for (Eigen::Index j = 0; j < n; ++j) {
    double* column = &(*rows)(0, j);
    MultiplyTransposed(column, size, n - j, column, &along[j]);
    if (along[j] < std::numeric_limits<double>::min()) continue;
    double& pivot = (*r)(j, j);
    const double beta =
        -std::copysign(std::sqrt(pivot * pivot + along[j]), pivot);
    const double first = std::exchange(pivot, beta) - beta;
    const double factor = 1.0 / (beta * first);
    for (Eigen::Index k = j + 1; k < n; ++k) {
      along[k] += first * (*r)(j, k);
      (*r)(j, k) += factor * along[k] * first;
    }
    AddOuterProduct(factor, column, along.data() + j + 1, size, n - j - 1,
                    column + size);
  }
}

void InvertUpper(const Matrix& r, Matrix* inverse) {
  const Eigen::Index n = r.rows();
  inverse->setZero(n, n);
  for (Eigen::Index j = 0; j < n; ++j) {
    auto above = inverse->col(j).head(j);
    (*inverse)(j, j) = 1.0 / r(j, j);
    if (r.col(j).head(j).isZero(0.0)) continue;
    Multiply(inverse->data(), n, j, r.col(j).data(), j, above.data());
    above *= -(*inverse)(j, j);
  }
}

Matrix InvertUpper(const Matrix& r) {
  Matrix inverse;
  InvertUpper(r, &inverse);
  return inverse;
}

void SymmetricEigen(const Matrix& a, Vector* values, Matrix* vectors) {
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(a);
  *values = solver.eigenvalues();
  *vectors = solver.eigenvectors();
}

Matrix PositivePartFactor(const Matrix& a) {
  Vector values;
  Matrix vectors;
  SymmetricEigen(a, &values, &vectors);
  return values.cwiseMax(0.0).cwiseSqrt().asDiagonal() * vectors.transpose();
}

Matrix OrthogonalComplement(const Matrix& a) {
  if (a.cols() == 0) return Matrix::Identity(a.rows(), a.rows());
  Eigen::ColPivHouseholderQR<Matrix> qr(a);
  qr.setThreshold(kRankThreshold);
  const Matrix q = qr.householderQ();
  return q.rightCols(a.rows() - qr.rank());
}

Matrix LeftInverse(const Matrix& a) {
  if (a.cols() == 0) return Matrix(0, a.rows());
  if (a.cols() == 1) return a.transpose() / a.squaredNorm();
  // With a = Q R it is R^-1 Q'. Householder QR is blind to column scales.
  const Eigen::HouseholderQR<Matrix> qr(a);
  const Matrix q = qr.householderQ();
  return InvertUpper(qr.matrixQR().topRows(a.cols())) *
         q.leftCols(a.cols()).transpose();
}

}  // namespace ceres_sip::internal
