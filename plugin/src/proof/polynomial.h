// Polynomials in u on the cube |u_i| <= 1, where t = middle + radius * u runs
// over a box. No monomial exceeds 1 there, so the sum of all |coefficients| is
// a bound.

#ifndef CERES_SIP_PROOF_POLYNOMIAL_H_
#define CERES_SIP_PROOF_POLYNOMIAL_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "proof/interval.h"

namespace ceres_sip::internal::proof {

inline constexpr int kMaxAxes = 6;
// The degree kept in each dimension, from 1. In one, a high degree lets a box
// span a whole ripple; in more, the count of monomials forbids it.
inline constexpr std::array<int, kMaxAxes> kOrders = {16, 6, 4, 4, 3, 3};
inline constexpr int kMaxOrder = kOrders[0];
inline constexpr int kMaxTerms = 84;  // Degree 3 in 6 variables.

using Point = std::array<double, kMaxAxes>;
using Box = std::array<Interval, kMaxAxes>;
using AxisSet = unsigned;  // Bit i stands for axis i.
inline constexpr AxisSet kAllAxes = ~0U;

// The monomials by rising degree: 1, u_0, ..., u_(dimension-1), u_0^2, ...
class Basis {
 public:
  static const Basis& Of(int dimension);

  int dimension() const { return dimension_; }
  int order() const { return kOrders[dimension_ - 1]; }
  // The number of monomials up to a degree, which may be -1.
  int size(int degree) const { return sizes_[degree + 1]; }
  int degree(int term) const { return degrees_[term]; }
  int exponent(int term, int axis) const { return exponents_[term][axis]; }
  // The product of two monomials whose degrees sum to at most order().
  int product(int i, int j) const { return products_[i][j]; }

 private:
  explicit Basis(int dimension);

  int dimension_;
  std::array<int, kMaxOrder + 2> sizes_{};
  std::array<int, kMaxTerms> degrees_{};
  std::array<std::array<int, kMaxAxes>, kMaxTerms> exponents_{};
  std::array<std::array<std::uint8_t, kMaxTerms>, kMaxTerms> products_{};
};

// Coefficients beyond the degree are not initialised, as most are never used.
struct Polynomial {
  void SetConstant(double value) {
    degree = 0;
    variation = 0.0;
    c[0] = value;
  }
  // A bound on |p|, short of the true one by one rounding at most.
  double Norm() const { return std::abs(c[0]) + variation; }

  int degree;
  double variation;  // At least the sum of all |c[i]| but the first.
  std::array<double, kMaxTerms> c;
};

// Sets the variation of new coefficients and drops negligible degrees. This and
// the next two return a bound on the error that they make, over the cube.
double Normalize(const Basis& basis, Polynomial* p);
// sum = a + weight * b. The sum may be a.
double AddScaled(const Basis& basis, const Polynomial& a, double weight,
                 const Polynomial& b, Polynomial* sum);
// product = a * b, cut at the basis's order. The product is neither a nor b.
double Multiply(const Basis& basis, const Polynomial& a, const Polynomial& b,
                Polynomial* product);

// p(u), with no bound on its rounding error.
double Estimate(const Basis& basis, const Polynomial& p, const Point& u);

// A Taylor model of a function f:  |f(u) - p(u)| <= error  wherever f is
// computed. The coefficients are finite; the error may not be.
struct Model {
  void SetRange(Interval range) {
    p.SetConstant(range.Middle());
    error = range.RadiusAbout(p.c[0]);
  }
  // The entry of t that runs over the range.
  void SetVariable(const Basis& basis, int axis, Interval range) {
    SetRange(range);
    if (range.IsPoint()) return;
    p.degree = 1;
    std::fill_n(&p.c[1], basis.dimension(), 0.0);
    p.variation = p.c[1 + axis] = range.Radius();
    error = 0.0;
  }
  Interval Range() const { return Around(p.c[0], AddUp(p.variation, error)); }

  double error;
  Polynomial p;
};

}  // namespace ceres_sip::internal::proof

#endif  // CERES_SIP_PROOF_POLYNOMIAL_H_
