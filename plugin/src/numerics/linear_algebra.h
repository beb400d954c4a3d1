// The dense factorisations in use, compiled once: Eigen's are slow to build.

#ifndef CERES_SIP_NUMERICS_LINEAR_ALGEBRA_H_
#define CERES_SIP_NUMERICS_LINEAR_ALGEBRA_H_

#include <limits>

#include "Eigen/Core"

// cmake/Isolation.cmake undoes such flags, unless they come after its own.
#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || \
    defined(__RECIPROCAL_MATH__) || defined(_M_FP_FAST) ||     \
    __FINITE_MATH_ONLY__
#error "The sources of ceres-sip need IEEE arithmetic, and no -ffast-math."
#endif

namespace ceres_sip::internal {

using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
using RowMatrix =
    Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

inline constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

// The relative error of a sum of a few dozen rounded terms.
inline constexpr double kRounding = 16 * kEpsilon;

// Finds the upper triangular R with R'R = a. False unless a is positive
// definite.
bool Cholesky(const Matrix& a, Matrix* r);

// Adds rows'rows to R'R, for a square upper triangular R, without forming
// either. The rows are overwritten.
void FoldRows(Matrix* rows, Matrix* r);

void InvertUpper(const Matrix& r, Matrix* inverse);
Matrix InvertUpper(const Matrix& r);

// a = vectors * diag(values) * vectors', with the values ascending.
void SymmetricEigen(const Matrix& a, Vector* values, Matrix* vectors);

// F such that F'F is a with its negative eigenvalues set to 0.
Matrix PositivePartFactor(const Matrix& a);

// An orthonormal basis of the vectors orthogonal to every column of a.
Matrix OrthogonalComplement(const Matrix& a);

// (a'a)^-1 a', for a of full column rank.
Matrix LeftInverse(const Matrix& a);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NUMERICS_LINEAR_ALGEBRA_H_
