// The vectors, matrices and constants of floating point that all layers use.

#ifndef CERES_SIP_BASE_NUMERICS_H_
#define CERES_SIP_BASE_NUMERICS_H_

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

// The largest absolute entry, or 0 if there is none.
template <typename Derived>
double MaxNorm(const Eigen::MatrixBase<Derived>& a) {
  return a.size() == 0 ? 0.0 : a.cwiseAbs().maxCoeff();
}

template <typename Container>
int SizeOf(const Container& container) {
  return static_cast<int>(container.size());
}

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_BASE_NUMERICS_H_
