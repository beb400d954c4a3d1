#ifndef CERES_SIP_REPORT_SUMMARIZE_H_
#define CERES_SIP_REPORT_SUMMARIZE_H_

#include "exchange/exchange_loop.h"

namespace ceres_sip::internal {

// Writes an outcome into the summary, and its active points into the blocks for
// the next solve.
void Summarize(const Program& program, const Outcome& outcome,
               Solver::Summary* summary, Findings* findings);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_REPORT_SUMMARIZE_H_
