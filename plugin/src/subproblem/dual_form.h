#ifndef CERES_SIP_SUBPROBLEM_DUAL_FORM_H_
#define CERES_SIP_SUBPROBLEM_DUAL_FORM_H_

#include "subproblem/subproblem_solver.h"

namespace ceres_sip::internal {

// Solves the published method's subproblem with no projection. On T = {A t <=
// b} each refined cut gets variables eta >= 0 and reads
//
//   g(x, s) + |d - A' eta|^2 / (2 L) + eta . (b - A s) <= 0,
//
// whose least value over eta is ghat(x, s). A ball keeps its projection.
SubproblemResult SolveDualForm(const SubproblemSolver& primal, const Vector& x,
                               Cuts* cuts, const NlpOptions& options,
                               Monitor* monitor);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_DUAL_FORM_H_
