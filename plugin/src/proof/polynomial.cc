#include "proof/polynomial.h"

#include <algorithm>
#include <functional>
#include <mutex>
#include <optional>

namespace ceres_sip::internal::proof {
namespace {

double DegreeNorm(const Basis& basis, const Polynomial& p, int degree) {
  double sum = 0.0;
  for (int i = basis.size(degree - 1); i < basis.size(degree); ++i) {
    sum += std::abs(p.c[i]);
  }
  return sum;
}

// The terms of a * b above the order: sum over i + j > order of |a_i| |b_j|,
// where a_i is the part of a that has degree i.
double Truncation(const Basis& basis, const Polynomial& a,
                  const Polynomial& b) {
  double sum = 0.0;
  double tail = 0.0;
  for (int i = basis.order() + 1 - b.degree; i <= a.degree; ++i) {
    tail += DegreeNorm(basis, b, basis.order() + 1 - i);
    sum += DegreeNorm(basis, a, i) * tail;
  }
  return sum;
}

}  // namespace

// Built on first use: the larger ones take longer than a whole proof in 1-D.
const Basis& Basis::Of(int dimension) {
  static std::array<std::once_flag, kMaxAxes> flags;
  static std::array<std::optional<Basis>, kMaxAxes> bases;
  std::optional<Basis>& basis = bases[dimension - 1];
  std::call_once(flags[dimension - 1], [&] { basis = Basis(dimension); });
  return *basis;  // NOLINT(bugprone-unchecked-optional-access)
}

Basis::Basis(int dimension) : dimension_(dimension) {
  int count = 1;
  const auto find = [&](const std::array<int, kMaxAxes>& exponents) {
    const auto first = exponents_.begin();
    return static_cast<int>(std::find(first, first + count, exponents) - first);
  };
  sizes_[1] = 1;
  for (int degree = 1; degree <= order(); ++degree) {
    for (int i = size(degree - 2); i < size(degree - 1); ++i) {
      for (int axis = 0; axis < dimension; ++axis) {
        std::array<int, kMaxAxes> raised = exponents_[i];
        ++raised[axis];
        if (find(raised) < count) continue;
        degrees_[count] = degree;
        exponents_[count++] = raised;
      }
    }
    sizes_[degree + 1] = count;
  }
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < size(order() - degree(i)); ++j) {
      std::array<int, kMaxAxes> sum{};
      std::transform(exponents_[i].begin(), exponents_[i].end(),
                     exponents_[j].begin(), sum.begin(), std::plus<>());
      products_[i][j] = static_cast<std::uint8_t>(find(sum));
    }
  }
}

double Normalize(const Basis& basis, Polynomial* p) {
  double variation = 0.0;
  for (int i = 1; i < basis.size(p->degree); ++i) {
    variation += std::abs(p->c[i]);
  }
  // Less than the rounding error that is in the polynomial already.
  constexpr double kNegligibleShare = 0.25 * kRoundoff;
  const double negligible = kNegligibleShare * (std::abs(p->c[0]) + variation);
  double dropped = 0.0;
  for (; p->degree > 0; --p->degree) {
    const double top = DegreeNorm(basis, *p, p->degree);
    if (!(dropped + top <= negligible)) break;
    dropped += top;
  }
  p->variation = p->degree == 0 ? 0.0 : Inflate(variation);
  return Inflate(dropped);
}

double AddScaled(const Basis& basis, const Polynomial& a, double weight,
                 const Polynomial& b, Polynomial* sum) {
  const int size_a = basis.size(a.degree);
  const int size_b = basis.size(b.degree);
  const double scaling_error =
      std::abs(weight) == 1.0 ? 0.0 : kRoundoff * (std::abs(weight) * b.Norm());
  for (int i = 0; i < std::min(size_a, size_b); ++i) {
    sum->c[i] = a.c[i] + weight * b.c[i];
  }
  for (int i = size_b; i < size_a; ++i) sum->c[i] = a.c[i];
  for (int i = size_a; i < size_b; ++i) sum->c[i] = weight * b.c[i];
  sum->degree = std::max(a.degree, b.degree);
  const double dropped = Normalize(basis, sum);
  return Inflate(dropped + scaling_error + kRoundoff * sum->Norm());
}

double Multiply(const Basis& basis, const Polynomial& a, const Polynomial& b,
                Polynomial* product) {
  if (a.degree > b.degree) return Multiply(basis, b, a, product);
  product->degree = std::min(a.degree + b.degree, basis.order());
  double* out = product->c.data();
  const int size_b = basis.size(b.degree);
  for (int j = 0; j < size_b; ++j) out[j] = a.c[0] * b.c[j];
  std::fill(out + size_b, out + basis.size(product->degree), 0.0);
  int num_summands = 1;
  for (int i = 1; i < basis.size(a.degree); ++i) {
    const double factor = a.c[i];
    if (factor == 0.0) continue;
    ++num_summands;
    const int count =
        std::min(size_b, basis.size(basis.order() - basis.degree(i)));
    if (basis.dimension() == 1) {  // Contiguous, so it vectorises.
      for (int j = 0; j < count; ++j) out[i + j] += factor * b.c[j];
    } else {
      for (int j = 0; j < count; ++j) {
        out[basis.product(i, j)] += factor * b.c[j];
      }
    }
  }
  // A sum of n products errs by n roundoffs times the sum of their sizes, fused
  // or not. The constant term, which dominates on a small box, has n = 1.
  const double rounding =
      kRoundoff * (std::abs(a.c[0] * b.c[0]) +
                   num_summands * (std::abs(a.c[0]) * b.variation +
                                   a.variation * b.Norm()));
  return Inflate(rounding + Truncation(basis, a, b) +
                 Normalize(basis, product));
}

double Estimate(const Basis& basis, const Polynomial& p, const Point& u) {
  double sum = 0.0;
  for (int i = 0; i < basis.size(p.degree); ++i) {
    double term = p.c[i];
    for (int axis = 0; term != 0.0 && axis < basis.dimension(); ++axis) {
      for (int k = 0; k < basis.exponent(i, axis); ++k) term *= u[axis];
    }
    sum += term;
  }
  return sum;
}

}  // namespace ceres_sip::internal::proof
