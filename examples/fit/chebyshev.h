// Series of Chebyshev polynomials T_k(s), well conditioned for |s| <= 1.

#ifndef CERES_SIP_EXAMPLES_FIT_CHEBYSHEV_H_
#define CERES_SIP_EXAMPLES_FIT_CHEBYSHEV_H_

#include "Eigen/Core"

namespace fit {

// Writes T_0(s) ... T_{count - 1}(s), by
//
//   T_{2k} = 2 T_k^2 - 1,   T_{2k+1} = 2 T_k T_{k+1} - s.
//
// On intervals this widens like k^2, as T_k itself does. The three-term
// recurrence widens like 2.4^k, which would defeat the proof.
template <typename T>
void EvaluateChebyshev(const T& s, int count, T* values) {
  values[0] = T(1.0);
  if (count > 1) values[1] = s;
  for (int k = 2; k < count; ++k) {
    values[k] = 2.0 * values[k / 2] * values[k - k / 2] - values[k % 2];
  }
}

// Maps the coefficients of a series to those of its derivative:
//
//   T_k' = 2 k (T_{k-1} + T_{k-3} + ...), with a last term T_0 halved.
inline Eigen::MatrixXd ChebyshevDerivative(int count) {
  Eigen::MatrixXd derivative = Eigen::MatrixXd::Zero(count, count);
  for (int k = 1; k < count; ++k) {
    for (int j = k - 1; j >= 0; j -= 2) derivative(j, k) = j == 0 ? k : 2 * k;
  }
  return derivative;
}

// The coefficients of z^0, z^1, ... of a series in s = offset + slope * z, by
//
//   T_{k+1} = 2 s T_k - T_{k-1}.
inline Eigen::VectorXd ToPowers(const Eigen::VectorXd& series, double offset,
                                double slope) {
  const int count = series.size();
  Eigen::MatrixXd powers = Eigen::MatrixXd::Identity(count, count);
  for (int k = 1; k < count; ++k) {
    powers.col(k) = offset * powers.col(k - 1);
    powers.col(k).tail(count - 1) += slope * powers.col(k - 1).head(count - 1);
    if (k > 1) powers.col(k) = 2.0 * powers.col(k) - powers.col(k - 2);
  }
  return powers * series;
}

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_CHEBYSHEV_H_
