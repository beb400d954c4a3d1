#ifndef CERES_SIP_NUMERICS_HUGE_PAGES_H_
#define CERES_SIP_NUMERICS_HUGE_PAGES_H_

#include "numerics/linear_algebra.h"

namespace ceres_sip::internal {

// Resizes a vector that is about to be written in full, and asks the system to
// map it in huge pages. Faulting in a sparse factor by small ones can take
// longer than computing it.
void ResizeInHugePages(Eigen::Index size, Vector* vector);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NUMERICS_HUGE_PAGES_H_
