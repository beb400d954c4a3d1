#ifndef CERES_SIP_SUBPROBLEM_LAST_SOLVE_H_
#define CERES_SIP_SUBPROBLEM_LAST_SOLVE_H_

#include "problem/program.h"
#include "subproblem/cut.h"

namespace ceres_sip::internal {

// The active points that the program's blocks have kept from their last solve.
Cuts LastActiveCuts(const Program& program);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_LAST_SOLVE_H_
