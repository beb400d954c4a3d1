#ifndef CERES_SIP_QP_PRIMAL_DUAL_ACTIVE_SET_H_
#define CERES_SIP_QP_PRIMAL_DUAL_ACTIVE_SET_H_

#include <optional>

#include "linalg/kkt_system.h"
#include "qp/linear_constraints.h"

namespace ceres_sip::internal {

// Corrects a guess of the active set by the primal-dual active-set method
// (Hintermüller, Ito and Kunisch 2002): it solves with the guessed rows as
// equalities, and then changes all rows that are wrong at once. From a good
// guess that takes a factor or two. From a bad one it may cycle, so it gives up
// early, and returns nothing.
std::optional<QpMethod::Solution> CorrectActiveSet(
    const Vector& gradient, const LinearConstraints& constraints,
    const Vector& guess, double accuracy, KktSystem* kkt);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_QP_PRIMAL_DUAL_ACTIVE_SET_H_
