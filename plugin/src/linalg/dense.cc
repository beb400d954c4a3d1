#include "linalg/dense.h"

#include <algorithm>
#include <cmath>

#include "Eigen/Eigenvalues"

namespace ceres_sip::internal {
namespace {

// Columns that agree to this many digits count as dependent. It is above the
// noise of differenced gradients.
constexpr double kRankThreshold = 1e-9;

// Fewer columns than this take less time than reading the clock for each.
constexpr int kColumnsPerClockReading = 16;

bool IsLate(const Deadline* deadline, Eigen::Index column) {
  return (column + 1) % kColumnsPerClockReading == 0 && deadline != nullptr &&
         deadline->HasPassed();
}

// Reflects the columns from k on so that column k ends at row k, and applies
// the same reflection to the rows of `other`. Eigen's QR classes would do this
// too, and take several times as long to compile as this whole folder.
void Reflect(Eigen::Index k, Matrix* a, Matrix* other = nullptr) {
  const Eigen::Index height = a->rows() - k;
  auto v = a->col(k).tail(height);
  const double norm = v.norm();
  if (!(norm > 0.0)) return;
  // With v = a_k - beta e_1, the reflection is I + v v' / (beta v_1).
  const double beta = -std::copysign(norm, v[0]);
  v[0] -= beta;
  const double factor = 1.0 / (beta * v[0]);
  const auto apply = [&](Matrix* to, Eigen::Index first) {
    for (Eigen::Index j = first; j < to->cols(); ++j) {
      auto column = to->col(j).tail(height);
      column += (factor * v.dot(column)) * v;
    }
  };
  apply(a, k + 1);
  if (other != nullptr) apply(other, 0);
  v.setZero();
  v[0] = beta;
}

}  // namespace

bool Cholesky(const Matrix& a, Matrix* r, const Deadline* deadline) {
  const Eigen::Index n = a.rows();
  Matrix lower = Matrix::Zero(n, n);
  Vector row(n);
  for (Eigen::Index j = 0; j < n; ++j) {
    auto column = lower.col(j).tail(n - j);
    column = a.col(j).tail(n - j);
    row.head(j) = lower.row(j).head(j);
    column.noalias() -= lower.bottomLeftCorner(n - j, j) * row.head(j);
    if (!(column[0] > 0.0 && column[0] < kInfinity) || IsLate(deadline, j))
      return false;
    column /= std::sqrt(column[0]);
  }
  *r = lower.transpose();
  return true;
}

Matrix TriangularFactor(Matrix rows, const Deadline* deadline) {
  const Eigen::Index size = std::min(rows.rows(), rows.cols());
  for (Eigen::Index k = 0; k < size && !IsLate(deadline, k); ++k)
    Reflect(k, &rows);
  return rows.topRows(size);
}

Matrix InvertUpper(const Matrix& r, const Deadline* deadline) {
  const Eigen::Index n = r.rows();
  Matrix inverse = Matrix::Zero(n, n);
  for (Eigen::Index j = 0; j < n && !IsLate(deadline, j); ++j) {
    inverse(j, j) = 1.0 / r(j, j);
    if (r.col(j).head(j).isZero(0.0)) continue;
    inverse.col(j).head(j).noalias() =
        -inverse(j, j) * (inverse.topLeftCorner(j, j) * r.col(j).head(j));
  }
  return inverse;
}

void SymmetricEigen(const Matrix& a, Vector* values, Matrix* vectors) {
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(a);
  *values = solver.eigenvalues();
  *vectors = solver.eigenvectors();
}

double LargestEigenvalue(const Matrix& a) {
  if (!a.allFinite()) return kNaN;
  return Eigen::SelfAdjointEigenSolver<Matrix>(a, Eigen::EigenvaluesOnly)
      .eigenvalues()
      .maxCoeff();
}

// By QR with column pivoting. The rows of Q' beyond the rank are the basis.
Matrix OrthogonalComplement(const Matrix& a) {
  const Eigen::Index n = a.rows();
  Matrix r = a;
  Matrix q_transposed = Matrix::Identity(n, n);
  double first_norm = 0.0;
  Eigen::Index rank = 0;
  for (; rank < std::min(n, a.cols()); ++rank) {
    Eigen::Index longest = 0;
    const double norm = r.bottomRightCorner(n - rank, a.cols() - rank)
                            .colwise()
                            .norm()
                            .maxCoeff(&longest);
    first_norm = std::max(first_norm, norm);
    if (!(norm > kRankThreshold * first_norm)) break;
    r.col(rank).swap(r.col(rank + longest));
    Reflect(rank, &r, &q_transposed);
  }
  return q_transposed.bottomRows(n - rank).transpose();
}

// With a = Q R it is R^-1 Q'. Householder's QR is blind to column scales.
Matrix LeftInverse(const Matrix& a) {
  const Eigen::Index k = a.cols();
  if (k == 1) return a.transpose() / a.squaredNorm();
  Matrix r = a;
  Matrix q_transposed = Matrix::Identity(a.rows(), a.rows());
  for (Eigen::Index j = 0; j < k; ++j) Reflect(j, &r, &q_transposed);
  return InvertUpper(r.topRows(k)).lazyProduct(q_transposed.topRows(k));
}

void AddLowerProduct(double factor, const Eigen::Ref<const Matrix>& a,
                     const Eigen::Ref<const Matrix>& b,
                     Eigen::Ref<Matrix> sum) {
  sum.triangularView<Eigen::Lower>() += factor * a * b;
}

}  // namespace ceres_sip::internal
