#ifndef CERES_SIP_SUBPROBLEM_ALGEBRA_CHOICE_H_
#define CERES_SIP_SUBPROBLEM_ALGEBRA_CHOICE_H_

#include "ceres/solver.h"
#include "ceres_sip/types.h"
#include "problem/program.h"
#include "qp/qp_solver.h"

namespace ceres_sip::internal {

// The linear algebra of SQP, with the operations that a step is predicted to
// take.
struct AlgebraChoice {
  LinearAlgebra algebra;
  double step_work = 0.0;
  // Of one factor, sparse or dense, whichever is less.
  double factor_work = 0.0;
  // The entries of the sparse factor.
  double num_entries = 0.0;

  bool FitsInMemory() const;
};

// Dense or sparse algebra as the user asks, and otherwise by the work that each
// would take. Throws if dense algebra is asked for beyond its size.
AlgebraChoice ChooseAlgebra(const Program& program, SubproblemSolverType type);

// Whether dense algebra, which keeps twice the digits, can stand in for sparse.
bool CanAffordDenseAlgebra(const Program& program);

// Whether a least-squares program is less work if Ceres takes its steps.
bool IsCheaperInCeres(const Program& program, const AlgebraChoice& own,
                      const ceres::Solver::Options& options);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_ALGEBRA_CHOICE_H_
