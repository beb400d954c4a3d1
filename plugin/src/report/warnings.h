#ifndef CERES_SIP_REPORT_WARNINGS_H_
#define CERES_SIP_REPORT_WARNINGS_H_

#include <string>
#include <vector>

#include "ceres_sip/solver.h"
#include "exchange/ending.h"

namespace ceres_sip::internal {

// What a user should know of the outcome of a solve from `start`. The summary
// and the findings are complete but for these. The host stays at the outcome.
std::vector<std::string> Warnings(const Program& program, const Vector& start,
                                  const Outcome& outcome,
                                  const Solver::Options& options,
                                  const Solver::Summary& summary,
                                  const Findings& findings);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_REPORT_WARNINGS_H_
