#include "base/scans.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

namespace ceres_sip::internal {

CERES_SIP_VECTORIZED bool AreFinite(const double* values, std::ptrdiff_t size) {
  std::int64_t count = 0;
  for (std::ptrdiff_t i = 0; i < size; ++i) {
    count += std::abs(values[i]) <= std::numeric_limits<double>::max() ? 1 : 0;
  }
  return count == size;
}

// Each lane keeps extremes of its own, as the compiler may not reorder the
// comparisons. The last stretch may overlap the one before it.
CERES_SIP_VECTORIZED Extremes FindExtremes(const double* values,
                                           std::ptrdiff_t size) {
  constexpr std::ptrdiff_t kWidth = 8;  // Two registers of 256 bits.
  if (size < kWidth) {
    const auto [lowest, highest] = std::minmax_element(values, values + size);
    return {*lowest, *highest};
  }
  double lowest[kWidth];
  double highest[kWidth];
  for (int j = 0; j < kWidth; ++j)
    lowest[j] = highest[j] = values[size - kWidth + j];
  for (std::ptrdiff_t i = 0; i + kWidth < size; i += kWidth) {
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

}  // namespace ceres_sip::internal
