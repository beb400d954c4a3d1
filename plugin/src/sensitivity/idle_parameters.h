#ifndef CERES_SIP_SENSITIVITY_IDLE_PARAMETERS_H_
#define CERES_SIP_SENSITIVITY_IDLE_PARAMETERS_H_

#include <vector>

#include "subproblem/cut.h"
#include "subproblem/estimates.h"

namespace ceres_sip::internal {

// The tangent coordinates that acted on the cost at `start`, and that act on
// neither it nor an active constraint at `result`, or just beside it. The cost
// is flat in them, so the stop test says nothing of their values. A gauge is no
// such case: each of its parameters acts, and only their combination does not.
//
// The host is left at the result.
std::vector<int> FindIdleParameters(const Program& program, const Vector& start,
                                    const Vector& result, const Cuts& active,
                                    const Estimates& estimates);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SENSITIVITY_IDLE_PARAMETERS_H_
