#include "numerics/kernels.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

#include "Eigen/Core"

namespace ceres_sip::internal {
namespace {

using Index = std::ptrdiff_t;

// The doubles in a register of 256 bits.
constexpr Index kLanes = 4;
#ifdef __GNUC__
using Pack [[gnu::vector_size(kLanes * sizeof(double)),
             gnu::aligned(alignof(double)), gnu::may_alias]] = double;
#else
using Pack = Eigen::Array<double, kLanes, 1, Eigen::DontAlign>;
#endif

EIGEN_ALWAYS_INLINE const Pack& At(const double* p) {
  return *reinterpret_cast<const Pack*>(p);
}
EIGEN_ALWAYS_INLINE Pack& At(double* p) { return *reinterpret_cast<Pack*>(p); }

// Calls visit(i) for the entries that fill no pack. A loop would be vectorised
// in its turn, at a cost.
template <typename Visit>
EIGEN_ALWAYS_INLINE void ForRemainder(Index size, Visit visit) {
  const Index first = size & -kLanes;
  if (first == size) return;
  visit(first);
  if (first + 1 < size) visit(first + 1);
  if (first + 2 < size) visit(first + 2);
}

// The last pack of a vector overlaps the one before it. Times this, it keeps
// only the entries that are its own.
EIGEN_ALWAYS_INLINE const Pack& TailMask(Index size) {
  static constexpr double kMasks[] = {0, 0, 0, 0, 1, 1, 1, 1};
  return At(kMasks + (size - 1) % kLanes + 1);
}

EIGEN_ALWAYS_INLINE double Total(const Pack& pack) {
  return (pack[0] + pack[1]) + (pack[2] + pack[3]);
}

// The products of v with kCount columns, which share its loads.
template <int kCount>
EIGEN_ALWAYS_INLINE void Dot(const double* a, Index size, const double* v,
                             double* products) {
  if (size < kLanes) {
    double totals[kCount] = {};
    ForRemainder(size, [&](Index i) {
      for (int j = 0; j < kCount; ++j) totals[j] += a[j * size + i] * v[i];
    });
    std::copy_n(totals, kCount, products);
    return;
  }
  const Index last = size - kLanes;
  const Pack tail = At(v + last) * TailMask(size);
  Pack sums[kCount];
  for (int j = 0; j < kCount; ++j) sums[j] = At(a + j * size + last) * tail;
  for (Index i = 0; i < last; i += kLanes) {
    for (int j = 0; j < kCount; ++j)
      sums[j] += At(a + j * size + i) * At(v + i);
  }
  if constexpr (kCount == kLanes) {
    // Total of each, side by side.
    const auto& [p, q, r, s] = sums;
    const Pack pq = Pack{p[0], q[0], p[2], q[2]} + Pack{p[1], q[1], p[3], q[3]};
    const Pack rs = Pack{r[0], s[0], r[2], s[2]} + Pack{r[1], s[1], r[3], s[3]};
    At(products) =
        Pack{pq[0], pq[1], rs[0], rs[1]} + Pack{pq[2], pq[3], rs[2], rs[3]};
  } else {
    for (int j = 0; j < kCount; ++j) products[j] = Total(sums[j]);
  }
}

// Adds factor weights[j] v to each of kCount columns.
template <int kCount>
EIGEN_ALWAYS_INLINE void AddScaled(double factor, const double* weights,
                                   const double* v, Index size, double* a) {
  double scaled[kCount];
  for (int j = 0; j < kCount; ++j) scaled[j] = factor * weights[j];
  for (Index i = 0; i + kLanes <= size; i += kLanes) {
    const Pack pack = At(v + i);
    for (int j = 0; j < kCount; ++j) At(a + j * size + i) += scaled[j] * pack;
  }
  ForRemainder(size, [&](Index i) {
    const double entry = v[i];
    for (int j = 0; j < kCount; ++j) a[j * size + i] += scaled[j] * entry;
  });
}

// Takes kCount packs of rows at a time, whose sums stay in registers. The last
// of them may overlap those before.
template <int kCount>
EIGEN_ALWAYS_INLINE void MultiplyRows(const double* a, Index size, Index count,
                                      const double* weights, Index rows,
                                      double* sum) {
  for (Index i = 0; i < rows; i += kCount * kLanes) {
    const Index first = std::min(i, rows - kCount * kLanes);
    Pack sums[kCount];
    for (Pack& pack : sums) pack = Pack{0.0, 0.0, 0.0, 0.0};
    const double* column = a + first;
    for (Index j = 0; j < count; ++j, column += size) {
      for (int k = 0; k < kCount; ++k)
        sums[k] += weights[j] * At(column + k * kLanes);
    }
    for (int k = 0; k < kCount; ++k) At(sum + first + k * kLanes) = sums[k];
  }
}

// Independent sums that hide the latency of an addition.
constexpr int kInFlight = 4;

}  // namespace

CERES_SIP_EXACT_KERNEL bool AreFinite(const double* values, Index size) {
  std::int64_t count = 0;
  for (Index i = 0; i < size; ++i) {
    count += std::abs(values[i]) <= std::numeric_limits<double>::max() ? 1 : 0;
  }
  return count == size;
}

// Each lane keeps extremes of its own, as the compiler may not reorder the
// comparisons. The last stretch may overlap the one before it.
CERES_SIP_EXACT_KERNEL Extremes FindExtremes(const double* values, Index size) {
  constexpr Index kWidth = 2 * kLanes;
  if (size < kWidth) {
    const auto [lowest, highest] = std::minmax_element(values, values + size);
    return {*lowest, *highest};
  }
  double lowest[kWidth];
  double highest[kWidth];
  for (int j = 0; j < kWidth; ++j)
    lowest[j] = highest[j] = values[size - kWidth + j];
  for (Index i = 0; i + kWidth < size; i += kWidth) {
#pragma GCC unroll 1
    for (int j = 0; j < kWidth; ++j) {
      const double value = values[i + j];
      lowest[j] = value < lowest[j] ? value : lowest[j];
      highest[j] = value > highest[j] ? value : highest[j];
    }
  }
  return {*std::min_element(lowest, lowest + kWidth),
          *std::max_element(highest, highest + kWidth)};
}

CERES_SIP_KERNEL void MultiplyTransposed(const double* a, Index size,
                                         Index count, const double* v,
                                         double* products) {
  Index j = 0;
  for (; j + kInFlight <= count; j += kInFlight) {
    Dot<kInFlight>(a + j * size, size, v, products + j);
  }
  for (; j < count; ++j) Dot<1>(a + j * size, size, v, products + j);
}

CERES_SIP_KERNEL void Multiply(const double* a, Index size, Index count,
                               const double* weights, Index rows, double* sum) {
  if (rows < kLanes) {
    ForRemainder(rows, [&](Index i) {
      double total = 0.0;
      for (Index j = 0; j < count; ++j) total += weights[j] * a[j * size + i];
      sum[i] = total;
    });
    return;
  }
  if (rows >= kInFlight * kLanes) {
    MultiplyRows<kInFlight>(a, size, count, weights, rows, sum);
  } else if (rows >= 2 * kLanes) {
    MultiplyRows<2>(a, size, count, weights, rows, sum);
  } else {
    MultiplyRows<1>(a, size, count, weights, rows, sum);
  }
}

CERES_SIP_KERNEL void AddOuterProduct(double factor, const double* u,
                                      const double* v, Index size, Index count,
                                      double* a) {
  Index j = 0;
  for (; j + kInFlight <= count; j += kInFlight) {
    AddScaled<kInFlight>(factor, v + j, u, size, a + j * size);
  }
  for (; j < count; ++j) AddScaled<1>(factor, v + j, u, size, a + j * size);
}

CERES_SIP_KERNEL AffineChange ChangeAlong(const double* a, const double* from,
                                          const double* x, Index size) {
  if (size < kLanes) {
    AffineChange result{0.0, 0.0};
    ForRemainder(size, [&](Index i) {
      result.change += a[i] * (x[i] - from[i]);
      result.summands += std::abs(a[i] * x[i]);
    });
    return result;
  }
  Pack changes{0.0, 0.0, 0.0, 0.0};
  Pack summands = changes;
  const auto add = [&](Index i, const Pack& slopes) {
    changes += slopes * (At(x + i) - At(from + i));
    const Pack terms = slopes * At(x + i);
    summands += Pack{std::abs(terms[0]), std::abs(terms[1]), std::abs(terms[2]),
                     std::abs(terms[3])};
  };
  const Index last = size - kLanes;
  for (Index i = 0; i < last; i += kLanes) add(i, At(a + i));
  add(last, At(a + last) * TailMask(size));
  return {Total(changes), Total(summands)};
}

CERES_SIP_KERNEL void Rotate(double c, double s, Index size, double* u,
                             double* v) {
  for (Index i = 0; i + kLanes <= size; i += kLanes) {
    const Pack old = At(u + i);
    At(u + i) = c * old + s * At(v + i);
    At(v + i) = c * At(v + i) - s * old;
  }
  ForRemainder(size, [&](Index i) {
    const double old = u[i];
    u[i] = c * old + s * v[i];
    v[i] = c * v[i] - s * old;
  });
}

CERES_SIP_KERNEL void SolveUpper(const double* t, Index size, Index count,
                                 double* v) {
  for (Index k = count - 1; k >= 0; --k) {
    if (v[k] == 0.0) continue;
    v[k] *= 1.0 / t[k * size + k];  // The division need not wait for v.
    AddScaled<1>(-1.0, v + k, t + k * size, k, v);
  }
}

CERES_SIP_KERNEL void SolveUpperTransposed(const double* t, Index size,
                                           Index count, double* v) {
  for (Index k = 0; k < count; ++k, t += size) {
    double known = 0.0;
    Dot<1>(t, k, v, &known);
    v[k] = (v[k] - known) / t[k];
  }
}

}  // namespace ceres_sip::internal
