#ifndef CERES_SIP_SOLVE_PROGRAM_H_
#define CERES_SIP_SOLVE_PROGRAM_H_

#include <optional>

#include "ceres_sip/internal/findings.h"
#include "exchange/ending.h"
#include "host/monitor.h"
#include "problem/problem_impl.h"

namespace ceres_sip::internal {

// What both kinds of Solve do with a problem's program: they minimise it from
// the user's values, fill the summary, and keep the active points for
// the next solve. After a FAILURE or an exception the values are as they were.
//
// `ceres_point` is plain Ceres's solution, if that is known already.
Outcome SolveProgram(const Program& program, ProblemImpl* problem,
                     std::optional<Vector> ceres_point, Monitor* monitor,
                     Solver::Summary* summary, Findings* findings);

// Replaces the blocks' active points.
void KeepForNextSolve(const Cuts& points, ProblemImpl* problem);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SOLVE_PROGRAM_H_
