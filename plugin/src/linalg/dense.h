// The dense factorisations in use, compiled once: Eigen's are slow to build.

#ifndef CERES_SIP_LINALG_DENSE_H_
#define CERES_SIP_LINALG_DENSE_H_

#include "base/deadline.h"
#include "base/numerics.h"

namespace ceres_sip::internal {

// A function that takes a deadline gives up at it, with a result of no use.

// Finds the upper triangular R with R'R = a. False unless a is positive
// definite.
bool Cholesky(const Matrix& a, Matrix* r, const Deadline* deadline = nullptr);

// The upper triangular or trapezoidal R with R'R = rows' rows, by Householder
// reflections. It has no more rows than columns.
Matrix TriangularFactor(Matrix rows, const Deadline* deadline = nullptr);

Matrix InvertUpper(const Matrix& r, const Deadline* deadline = nullptr);

// a = vectors * diag(values) * vectors', with the values ascending.
void SymmetricEigen(const Matrix& a, Vector* values, Matrix* vectors);
double LargestEigenvalue(const Matrix& a);

// An orthonormal basis of the vectors orthogonal to every column of a.
Matrix OrthogonalComplement(const Matrix& a);

// (a'a)^-1 a', for a of full column rank.
Matrix LeftInverse(const Matrix& a);

// The lower triangle of sum gains factor * a b.
void AddLowerProduct(double factor, const Eigen::Ref<const Matrix>& a,
                     const Eigen::Ref<const Matrix>& b, Eigen::Ref<Matrix> sum);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_LINALG_DENSE_H_
