#include "ceres_sip/internal/adapter_parts.h"

#include <stdexcept>

namespace ceres_sip::internal {

void RequireArgument(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

}  // namespace ceres_sip::internal
