// Series of Chebyshev polynomials T_k(s), well conditioned for |s| <= 1.

#ifndef CERES_SIP_EXAMPLES_FIT_CHEBYSHEV_H_
#define CERES_SIP_EXAMPLES_FIT_CHEBYSHEV_H_

#include <cmath>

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

// The extrema of T_{count - 1}, from -1 to 1.
inline double ChebyshevPoint(int i, int count) {
  return count > 1 ? -std::cos(M_PI * i / (count - 1)) : 0.0;
}

// The series of polynomials with count coefficients, one to a column, from the
// row f(s) of their values. At Chebyshev's points the T_k are orthogonal:
//
//   a_k = 2 / n sum_i f(s_i) T_k(s_i),   n = count - 1,
//
// with the first and last of the terms, and of the a_k, halved.
template <typename Function>
Eigen::MatrixXd InterpolateChebyshev(int count, const Function& f) {
  if (count == 1) return f(0.0);
  const auto share = [&](int i) {
    return i == 0 || i == count - 1 ? 0.5 : 1.0;
  };
  Eigen::MatrixXd series = Eigen::MatrixXd::Zero(count, f(0.0).size());
  for (int i = 0; i < count; ++i) {
    const Eigen::RowVectorXd values = f(ChebyshevPoint(i, count));
    for (int k = 0; k < count; ++k) {
      // T_k(-cos a) = (-1)^k cos(k a).
      const double term = (k % 2 == 0 ? -1.0 : 1.0) *
                          ChebyshevPoint(k * i % (2 * count - 2), count);
      series.row(k) += 2.0 / (count - 1) * share(i) * share(k) * term * values;
    }
  }
  return series;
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
