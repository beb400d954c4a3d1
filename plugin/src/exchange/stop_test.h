#ifndef CERES_SIP_EXCHANGE_STOP_TEST_H_
#define CERES_SIP_EXCHANGE_STOP_TEST_H_

#include "exchange/lower_level.h"
#include "nlp/optimality.h"
#include "subproblem/hosted_solver.h"
#include "subproblem/subproblem_solver.h"

namespace ceres_sip::internal {

// The optimality of a point of the semi-infinite problem. Plain cuts relax that
// problem, so their gap is at least the true one. The test trusts no refined
// model, no extrapolated gradient and no solver's verdict, and it changes
// nothing.
struct Verdict : Optimality {
  Cuts active;  // The cuts on which the test has put a multiplier.
};

// The point must be within its limits. The test takes the working set's cuts as
// plain ones, and the peaks that are near their limits. A point that is lower
// only for want of cuts is cut off, and the test is repeated. If it
// `is_persistent`, so is one that only the model takes for lower.
Verdict TestPoint(const SubproblemSolver& solver, const SearchedPoint& point,
                  const Cuts& cuts, bool has_stalled, const LowerLevel& scout,
                  bool is_persistent);

// Where a factor of our own would be too dear, Ceres's last steps have measured
// the gap of the cuts. What the peaks miss their limits by is added.
Verdict JudgeHostedRound(const HostedSolver::Result& round,
                         const SearchedPoint& point, const Cuts& active);

// A cheap look at what TestPoint would find: whether the violations are worth
// less than the tolerances are.
bool SeemsOptimal(const SubproblemSolver& solver, const SearchedPoint& point,
                  const Cuts& active, bool counts_slack);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_STOP_TEST_H_
