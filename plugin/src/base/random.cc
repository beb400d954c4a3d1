#include "base/random.h"

#include "base/scans.h"

namespace ceres_sip::internal {
namespace {

// The finaliser of Appleby's MurmurHash3, in which each bit stirs all others.
CERES_SIP_VECTORIZED void HashCounters(std::uint32_t first, int count,
                                       double* values) {
  for (int i = 0; i < count; ++i) {
    std::uint32_t bits = first + i;
    bits = (bits ^ (bits >> 16U)) * 0x85ebca6bU;
    bits = (bits ^ (bits >> 13U)) * 0xc2b2ae35U;
    values[i] = static_cast<std::int32_t>(bits ^ (bits >> 16U)) * 0x1p-31;
  }
}

}  // namespace

void Random::FillSymmetric(int count, double* values) {
  HashCounters(engine_() >> 32U, count, values);
}

}  // namespace ceres_sip::internal
