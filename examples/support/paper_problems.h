// The two experiments of the paper that docs/paper.md describes.

#ifndef CERES_SIP_EXAMPLES_SUPPORT_PAPER_PROBLEMS_H_
#define CERES_SIP_EXAMPLES_SUPPORT_PAPER_PROBLEMS_H_

#include <cmath>
#include <random>

#include "Eigen/Core"
#include "ceres/jet.h"

namespace paper {

template <typename T, typename Coefficient>
T Polynomial(const Coefficient* c, int size, const T& t) {
  T sum(0.0);
  for (int k = size - 1; k >= 0; --k) sum = sum * t + c[k];
  return sum;
}

// |p(t) - h(t)| <= bound on [-5, 5]. x holds the 8 coefficients of p, then
// the bound, which is minimised.
struct Chebyshev {
  static constexpr int kSize = 9;
  static constexpr int kNumValues = 2;
  static constexpr double kEnd = 5.0;

  template <typename T>
  static T Target(const T& t) {
    const double a = 5.0 * M_PI / 6.0;
    const double r = std::sqrt(3.0);
    const double r_e2 = r * std::exp(2.0);
    if (t <= -a) return t + a;
    if (t <= 0.0) return ceres::sin(t + a);
    if (t <= 2.0) return (1.0 + r - r * ceres::exp(t)) / 2.0;
    return 5.0 * t * t - (40.0 + r_e2) * t / 2.0 + (41.0 + r + r_e2) / 2.0;
  }

  template <typename T>
  bool operator()(const T* t, const T* x, T* g) const {
    const T error = Polynomial(x, kSize - 1, *t) - Target(*t);
    g[0] = error - x[kSize - 1];
    g[1] = -error - x[kSize - 1];
    return true;
  }
};

// minimise |N x|^2 / 2 + c . x  subject to  a(t) . x <= b(t) on [-1, 1],
// where a_i and b are polynomials with the coefficients alpha_i and beta.
struct RandomProgram {
  static constexpr int kSize = 20;
  static constexpr int kNumValues = 1;
  static constexpr int kNumTerms = 6;

  explicit RandomProgram(unsigned seed) {
    // The standard fixes this generator's output, but not a distribution's.
    std::mt19937 generator(seed);
    const auto uniform = [&] {
      return 2.0 * generator() / generator.max() - 1.0;
    };
    for (Eigen::MatrixXd* matrix : {&N, &c, &alpha, &beta}) {
      for (double& entry : matrix->reshaped()) entry = uniform();
    }
    beta(0) = 6.0;
  }

  template <typename T>
  bool operator()(const T* t, const T* x, T* g) const {
    g[0] = -Polynomial(beta.data(), kNumTerms, *t);
    for (int i = 0; i < kSize; ++i) {
      g[0] += Polynomial(&alpha(0, i), kNumTerms, *t) * x[i];
    }
    return true;
  }

  Eigen::MatrixXd N{kSize, kSize};
  Eigen::MatrixXd c{kSize, 1};
  Eigen::MatrixXd alpha{kNumTerms, kSize};
  Eigen::MatrixXd beta{kNumTerms, 1};
};

}  // namespace paper

#endif  // CERES_SIP_EXAMPLES_SUPPORT_PAPER_PROBLEMS_H_
