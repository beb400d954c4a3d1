#include "exchange/starts.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ceres_sip::internal {
namespace {

// On a convex problem the solution minimises the exact penalty function
//
//   cost + sum multiplier * violation,
//
// so a point where that is lower lies in another basin.
bool IsPromising(const Outcome& outcome, double optimality_tolerance) {
  const SearchedPoint& other = outcome.other_start;
  if (!other.is_defined()) return false;
  if (outcome.ending != Ending::kOptimal) {
    return outcome.ending == Ending::kStalled ||
           outcome.ending == Ending::kPole ||
           outcome.ending == Ending::kNoFeasiblePoint ||
           outcome.ending == Ending::kDegenerate;
  }
  double penalized = other.cost;
  for (const Cut& cut : outcome.verdict.active)
    penalized +=
        std::abs(cut.multiplier) * std::max(other.Excess(*cut.term), 0.0);
  return penalized < (1.0 - optimality_tolerance) * outcome.point.cost -
                         outcome.verdict.allowed;
}

bool IsBetter(const Outcome& a, const Outcome& b) {
  if (a.point.is_feasible != b.point.is_feasible) return a.point.is_feasible;
  const bool is_lower =
      a.point.is_feasible && a.point.cost < b.point.cost - b.verdict.allowed;
  // A descent from b's own level refutes b's verdict.
  if (b.revived_start && is_lower) return true;
  if ((a.ending == Ending::kOptimal) != (b.ending == Ending::kOptimal))
    return a.ending == Ending::kOptimal;
  return is_lower;
}

}  // namespace

Outcome Minimize(const Program& program, Start start, Monitor* monitor) {
  Outcome first = Minimizer(program, monitor).Minimize(std::move(start));
  if (monitor->ShouldStop() || monitor->IsOutOfSteps() ||
      !(first.revived_start ||
        IsPromising(first, monitor->options().optimality_tolerance)))
    return first;
  Start other{first.revived_start.value_or(first.other_start.x)};
  other.is_second = true;
  Outcome second = Minimizer(program, monitor).Minimize(std::move(other));
  second.start_seems_feasible = first.start_seems_feasible;
  if (IsBetter(second, first)) return second;
  if (second.ending == Ending::kUserFailure) first.ending = second.ending;
  program.host().MoveTo(first.point.x);
  return first;
}

}  // namespace ceres_sip::internal
