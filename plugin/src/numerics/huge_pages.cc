#include "numerics/huge_pages.h"

#include <memory>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace ceres_sip::internal {

void AdviseHugePages([[maybe_unused]] void* start,
                     [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  // The usual size, and a multiple of every size of small page.
  constexpr std::size_t kHugePage = std::size_t{1} << 21;
  if (std::align(kHugePage, kHugePage, start, bytes) == nullptr) return;
  // A refusal costs only speed.
  madvise(start, bytes - bytes % kHugePage, MADV_HUGEPAGE);
#endif
}

}  // namespace ceres_sip::internal
