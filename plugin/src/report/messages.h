#ifndef CERES_SIP_REPORT_MESSAGES_H_
#define CERES_SIP_REPORT_MESSAGES_H_

#include <string>

#include "exchange/ending.h"

namespace ceres_sip::internal {

TerminationType TerminationOf(const Outcome& outcome);

// The summary's message. `points` are the distinct active ones.
std::string Describe(const Outcome& outcome, const Cuts& points,
                     const Solver::Options& options);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_REPORT_MESSAGES_H_
