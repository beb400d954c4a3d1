#ifndef CERES_SIP_EXCHANGE_STEP_BOUND_H_
#define CERES_SIP_EXCHANGE_STEP_BOUND_H_

#include "exchange/searched_point.h"
#include "subproblem/subproblem_solver.h"

namespace ceres_sip::internal {

// Finitely many cuts may bound the cost badly, or not at all, and they describe
// a curved g only near the point. So each round's step stays within a box, as
// in the boxstep method (Marsten, Hogan and Blankenship 1975). A round whose
// point is rejected is a null step: x stays, and the working set gains the
// violated peaks.
class StepBound {
 public:
  explicit StepBound(const SubproblemSolver& solver);

  // Half the box's width, in units.
  double radius() const { return radius_; }

  // Judges the step to `trial`, which is the solution searched, and sets the
  // radius.
  bool Accepts(const SearchedPoint& point, const SearchedPoint& trial,
               const SubproblemResult& solution, const Cuts& active);
  // Whether a minimax error has grown so much that the units must be far too
  // large, as they are if the first cuts lay where g hardly depends on x.
  bool RefutesUnits(const SearchedPoint& trial) const;

 private:
  bool Outgrows(const SearchedPoint& point, const SearchedPoint& trial,
                bool is_at_limit) const;
  bool Reject(double distance);

  const SubproblemSolver& solver_;
  double radius_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_STEP_BOUND_H_
