#include "report/messages.h"

#include <cmath>

#include "base/format.h"
#include "problem/problem_impl.h"

namespace ceres_sip::internal {
namespace {

// A message lists this many conflicting points. The summary has them all.
constexpr std::size_t kMaxListed = 8;

std::string WhereTroubleIs(const SearchedPoint& point) {
  const Term& term = *point.trouble_term;
  return At(point.results[term.number].trouble_t) + " in " +
         term.block->Label();
}

std::string DescribeUndefinedStart(const SearchedPoint& point) {
  if (point.status != SearchStatus::kUndefined)
    return "The cost cannot be evaluated at the starting point.";
  return "At the starting point g is NaN or infinite, or its function returns "
         "false," +
         WhereTroubleIs(point) + ".";
}

std::string DescribeConflict(double violation, const Cuts& points) {
  std::string text =
      Format("The violation has a minimum of %.6g. In conflict:", violation);
  for (std::size_t i = 0; i < points.size() && i < kMaxListed; ++i)
    text += (i == 0 ? " " : "; ") + points[i].term->block->Label() +
            At(points[i].t);
  if (points.size() > kMaxListed)
    text += Format("; and %zu more", points.size() - kMaxListed);
  return text + ".";
}

std::string DescribePole(const Pole& pole) {
  const std::string name =
      (pole.term->has_level() ? "The error of " : "g of ") +
      pole.term->block->Label();
  if (pole.is_overflow) {
    return name + " is still rising" + At(pole.t) +
           ", where it overflows. Write it so that it does not, or end the set "
           "there.";
  }
  const std::string what = name + " is unbounded";
  if (!pole.t.allFinite()) {
    return what + " as t tends to " + FormatIndex(pole.t) +
           ". Constrain the coefficient of its fastest growing term, or divide "
           "g by that growth.";
  }
  return what + ": it has a pole" + At(pole.t) +
         ". Add a constraint that keeps the denominator away from 0 on the "
         "whole "
         "set, such as q(t) >= 0.01, and start from a point that meets it.";
}

std::string DescribeStall(const Outcome& outcome) {
  const Verdict& verdict = outcome.verdict;
  const std::string causes =
      " The problem may be ill-conditioned, not smooth or undefined just "
      "beyond this point, or its derivatives may be wrong or noisy.";
  if (!outcome.point.is_feasible)
    return "Progress stopped before the constraints were met." + causes;
  if (verdict.is_untestable) {
    return "Progress stopped at a feasible point whose optimality cannot be "
           "tested: the factor of its Hessian is too large or not finite.";
  }
  if (!std::isfinite(verdict.gap) || verdict.holds())
    return "Progress stopped at a feasible point that was not found to be "
           "optimal." +
           causes;
  return Format(
             "Progress stopped at a feasible point with an optimality gap of "
             "%.2e, where %.2e is allowed.",
             verdict.gap, verdict.allowed) +
         causes;
}

}  // namespace

TerminationType TerminationOf(const Outcome& outcome) {
  switch (outcome.ending) {
    case Ending::kOptimal:
    case Ending::kNoInterior:
      return outcome.point.is_feasible ? CONVERGENCE : NO_CONVERGENCE;
    case Ending::kInfeasible:
      return INFEASIBLE;
    case Ending::kUnbounded:
      return UNBOUNDED;
    case Ending::kUserSuccess:
      return USER_SUCCESS;
    case Ending::kUserFailure:
      return USER_FAILURE;
    case Ending::kUndefinedStart:
    case Ending::kFactorTooLarge:
    case Ending::kRefusedAtStart:
      return FAILURE;
    default:
      return NO_CONVERGENCE;
  }
}

std::string Describe(const Outcome& outcome, const Cuts& points,
                     const Solver::Options& options) {
  const SearchedPoint& point = outcome.point;
  switch (outcome.ending) {
    case Ending::kOptimal:
      if (!point.is_feasible) break;
      return Format(
          "Feasible and optimal. Violation %.2e <= %.2e, optimality gap %.2e "
          "<= %.2e.",
          point.violation, options.feasibility_tolerance, outcome.verdict.gap,
          outcome.verdict.allowed);
    case Ending::kNoInterior:
      return point.is_feasible
                 ? "Feasible and optimal. The constraints have no interior, "
                   "but g <= 0 holds with no tolerance."
                 : "The constraints have no interior, so no strictly feasible "
                   "point was "
                   "found. The point is optimal, and feasible within the "
                   "tolerance.";
    case Ending::kInfeasible:
      return DescribeConflict(point.violation, points);
    case Ending::kNoFeasiblePoint:
      return "No feasible point was found, and none was ruled out.";
    case Ending::kDegenerate:
      return "The subproblems keep losing feasibility; the constraints may be "
             "degenerate at the solution.";
    case Ending::kUnbounded:
      return "The cost falls without limit along points that satisfy the "
             "constraints.";
    case Ending::kUnresolved:
      if (point.status != SearchStatus::kUnresolved) break;
      return Format(
                 "The search could not resolve g within its evaluation limit "
                 "(max_num_search_samples = %d)",
                 options.max_num_search_samples) +
             WhereTroubleIs(point) +
             ". g may be noisy or oscillate too fast, and may be violated "
             "between the samples.";
    case Ending::kPole:
      return DescribePole(*outcome.pole);
    case Ending::kSmallLipschitzConstant:
      return Format(
          "The point is feasible but not optimal, because L is too small: "
          "lipschitz_constant = %g is below the curvature of g in t. Try "
          "lipschitz_constant = %.3g, or ADAPTIVE_REFINED_EXCHANGE, which "
          "needs none.",
          options.lipschitz_constant, outcome.lipschitz_constant);
    case Ending::kGridTooLarge:
      return "The next grid would be too large for memory.";
    case Ending::kFactorTooLarge:
      return "The sparse factor of this problem would be too large for memory: "
             "it takes more than 4 GiB. With AUTOMATIC, the default method and "
             "a cost of "
             "residual blocks only, Ceres's linear solver takes its place.";
    case Ending::kCrawling:
      return "The point is feasible, but the cost still falls, by less than "
             "the tolerance in each step and with no end in sight. "
             "Some parameters may be running off to infinity.";
    case Ending::kTimeLimit:
      return "The maximum solver time was reached.";
    case Ending::kIterationLimit:
    case Ending::kStepLimit:
      return "The maximum number of iterations was reached.";
    case Ending::kUserSuccess:
      return "A callback returned SOLVER_TERMINATE_SUCCESSFULLY.";
    case Ending::kUserFailure:
      return "A callback returned SOLVER_ABORT.";
    case Ending::kUndefinedStart:
      return DescribeUndefinedStart(point);
    case Ending::kRefusedAtStart:
    case Ending::kRefused:
      return outcome.refusal;
    case Ending::kStalled:
    case Ending::kSufficient:
    case Ending::kInconsistent:
    case Ending::kRanAway:
      break;
  }
  return DescribeStall(outcome);
}

}  // namespace ceres_sip::internal
