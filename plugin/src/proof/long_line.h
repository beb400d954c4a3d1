#ifndef CERES_SIP_PROOF_LONG_LINE_H_
#define CERES_SIP_PROOF_LONG_LINE_H_

#include "proof/branch_and_bound.h"

namespace ceres_sip::internal {

// As Prove, on an interval that has no end, or too many magnitudes for one box.
// It proves ever longer pieces, from the middle outwards, until a series in
// 1 / t covers all the rest.
Proof ProveOnLongLine(const Claim& claim);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_PROOF_LONG_LINE_H_
