#ifndef CERES_SIP_REPORT_SUMMARIZE_H_
#define CERES_SIP_REPORT_SUMMARIZE_H_

#include "exchange/ending.h"

namespace ceres_sip::internal {

// Writes an outcome into the summary and the findings. Returns the distinct
// active points.
Cuts Summarize(const Program& program, const Outcome& outcome,
               const Solver::Options& options, Solver::Summary* summary,
               Findings* findings);

// Empty unless it is a matrix cut.
Coordinates DirectionOf(const Cut& cut);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_REPORT_SUMMARIZE_H_
