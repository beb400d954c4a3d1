#ifndef CERES_SIP_REPORT_ACTIVE_POINTS_H_
#define CERES_SIP_REPORT_ACTIVE_POINTS_H_

#include "exchange/ending.h"

namespace ceres_sip::internal {

// One cut for each place where the user's blocks bind at an outcome's point,
// where the host must be. They are ordered by term, component and t. Cuts on
// one peak are merged at their centre of force, and those whose multiplier is
// noise are left out.
Cuts DistinctPoints(const Program& program, const Outcome& outcome,
                    double feasibility_tolerance);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_REPORT_ACTIVE_POINTS_H_
