#ifndef CERES_SIP_EXCHANGE_STARTS_H_
#define CERES_SIP_EXCHANGE_STARTS_H_

#include "exchange/minimizer.h"

namespace ceres_sip::internal {

// Minimises a program. If plain Ceres's solution violates a constraint, there
// are two points to go on from: that one, and the user's start. The second gets
// its turn if it promises a lower cost than the first has led to.
//
// The host is left at the outcome's point.
Outcome Minimize(const Program& program, Start start, Monitor* monitor);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_STARTS_H_
