#ifndef CERES_SIP_SUBPROBLEM_ALGEBRA_CHOICE_H_
#define CERES_SIP_SUBPROBLEM_ALGEBRA_CHOICE_H_

#include "ceres_sip/types.h"
#include "problem/program.h"
#include "qp/qp_solver.h"

namespace ceres_sip::internal {

// Dense or sparse algebra as the user asks, and otherwise by the work that each
// would take. Throws if dense algebra is asked for beyond its size.
LinearAlgebra ChooseAlgebra(const Program& program, SubproblemSolverType type);

// Whether dense algebra, which keeps twice the digits, can stand in for sparse.
bool CanAffordDenseAlgebra(const Program& program);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_ALGEBRA_CHOICE_H_
