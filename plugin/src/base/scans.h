// Passes over a search's samples, which take much of a small solve's time.

#ifndef CERES_SIP_BASE_SCANS_H_
#define CERES_SIP_BASE_SCANS_H_

#include <cstddef>

// GCC compiles a function with this mark twice, and the loader picks one. The
// thread sanitizer is not yet running at that time. Neither version fuses
// multiplications, so both round alike.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__AVX2__) && !defined(__SANITIZE_THREAD__)
#define CERES_SIP_VECTORIZED __attribute__((target_clones("default", "avx2")))
#else
#define CERES_SIP_VECTORIZED
#endif

namespace ceres_sip::internal {

bool AreFinite(const double* values, std::ptrdiff_t size);

// Of one or more finite values.
struct Extremes {
  double lowest;
  double highest;
};
Extremes FindExtremes(const double* values, std::ptrdiff_t size);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_BASE_SCANS_H_
