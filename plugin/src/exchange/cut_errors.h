// How far the active cuts are from the constraints that they stand for.

#ifndef CERES_SIP_EXCHANGE_CUT_ERRORS_H_
#define CERES_SIP_EXCHANGE_CUT_ERRORS_H_

#include <vector>

#include "exchange/survey.h"

namespace ceres_sip::internal {

// What the violations are worth at the cuts' multipliers: the amount by which
// the cost may lie below the optimum. It needs no evaluation.
double WorthOfViolations(const Program& program, const Iterate& iterate,
                         const std::vector<Cut>& cuts);

// What the room left below the active cuts' peaks is worth: about the amount by
// which the cost lies above the optimum. It needs no evaluation either.
double WorthOfSlack(const Program& program, const Iterate& iterate,
                    const std::vector<Cut>& cuts);

// A differenced gradient is as noisy as g is. This is the change that a longer
// step makes in the Lagrangian's gradient, or empty if no active cut is
// differenced. The cuts must be expanded at the current point.
Vector ErrorOfDifferences(const Program& program, const std::vector<Cut>& cuts,
                          const Vector& multipliers);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_CUT_ERRORS_H_
