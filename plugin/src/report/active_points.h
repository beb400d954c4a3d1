#ifndef CERES_SIP_REPORT_ACTIVE_POINTS_H_
#define CERES_SIP_REPORT_ACTIVE_POINTS_H_

#include <vector>

#include "model/cut.h"
#include "model/program.h"

namespace ceres_sip::internal {

// One cut for each place where the active cuts, which are in the order of their
// terms, bind at the current point, ordered by term, component and t. Cuts on
// one peak are merged at their centre of force, and those whose multiplier is
// noise are left out.
std::vector<Cut> DistinctPoints(const Program& program,
                                const std::vector<Cut>& active);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_REPORT_ACTIVE_POINTS_H_
