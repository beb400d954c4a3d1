// The inner loops of the dense solver and of the search. At their sizes Eigen
// spends more on setting up than on arithmetic, and it cannot choose the
// processor's wider instructions at run time.

#ifndef CERES_SIP_NUMERICS_KERNELS_H_
#define CERES_SIP_NUMERICS_KERNELS_H_

#include <cstddef>

// GCC compiles a function with one of these marks twice, and the loader picks
// one. The thread sanitizer is not yet running at that time. An exact kernel
// fuses no multiplications, and so rounds alike on every processor.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__FMA__) && !defined(__SANITIZE_THREAD__)
#define CERES_SIP_KERNEL __attribute__((target_clones("default", "fma")))
#define CERES_SIP_EXACT_KERNEL __attribute__((target_clones("default", "avx2")))
#else
#define CERES_SIP_KERNEL
#define CERES_SIP_EXACT_KERNEL
#endif

namespace ceres_sip::internal {

bool AreFinite(const double* values, std::ptrdiff_t size);

// Of one or more finite values.
struct Extremes {
  double lowest;
  double highest;
};
Extremes FindExtremes(const double* values, std::ptrdiff_t size);

// Matrices are `count` columns of `size` entries, one after the other.

// products = a' v
void MultiplyTransposed(const double* a, std::ptrdiff_t size,
                        std::ptrdiff_t count, const double* v,
                        double* products);

// sum = a weights, for the leading `rows` of a.
void Multiply(const double* a, std::ptrdiff_t size, std::ptrdiff_t count,
              const double* weights, std::ptrdiff_t rows, double* sum);

// a += factor u v'
void AddOuterProduct(double factor, const double* u, const double* v,
                     std::ptrdiff_t size, std::ptrdiff_t count, double* a);

// An affine function with the gradient a: its change a . (x - from), and
// sum |a_j x_j|, the size of what cancels in it.
struct AffineChange {
  double change;
  double summands;
};
AffineChange ChangeAlong(const double* a, const double* from, const double* x,
                         std::ptrdiff_t size);

// (u, v) = (c u + s v, c v - s u)
void Rotate(double c, double s, std::ptrdiff_t size, double* u, double* v);

// v = T^-1 v and v = T'^-1 v, for the upper triangle T of the leading `count`
// rows and columns of t.
void SolveUpper(const double* t, std::ptrdiff_t size, std::ptrdiff_t count,
                double* v);
void SolveUpperTransposed(const double* t, std::ptrdiff_t size,
                          std::ptrdiff_t count, double* v);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NUMERICS_KERNELS_H_
