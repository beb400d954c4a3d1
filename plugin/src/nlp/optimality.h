#ifndef CERES_SIP_NLP_OPTIMALITY_H_
#define CERES_SIP_NLP_OPTIMALITY_H_

#include "nlp/context.h"
#include "nlp/finite_problem.h"

namespace ceres_sip::internal {

// The KKT conditions of a finite problem, measured in units of the cost. For
// multipliers lambda, the gradient r of their Lagrangian and its Hessian H,
//
//   gap = sum |lambda_i row_i| + r' H^-1 r / 2.
//
// By weak duality that bounds the distance to the optimal cost of a convex
// quadratic program, and it estimates that of any other problem.
struct Optimality {
  bool holds() const { return gap <= allowed; }

  double gap = kInfinity;
  double allowed = 0.0;
  Multipliers multipliers;
  // A step to a point that seems better, if the test fails.
  Vector objection;
  // The problem is lower there, though a solver's model would not show it.
  bool is_objection_certain = false;
  // The gap lies along directions that a solver's usual damping hides.
  bool needs_less_damping = false;
  // The gap may lie along directions that a sparse factor cannot resolve.
  bool needs_dense_algebra = false;
  // H changes so fast that a solver's own gap says little.
  bool needs_more_steps = false;
  // H bends down along the active rows.
  bool is_nonconvex = false;
  // H could not be factored.
  bool is_untestable = false;
};

// Tests a point that is feasible within the tolerances. It finds multipliers of
// its own, for which the guess only saves time. Where H is damped, convexified
// or may otherwise overstate the curvature, the problem is evaluated along the
// step, and a real gain counts. If a solver `has_stalled` at the point, a step
// that gains nothing at any length is put down to noise in the derivatives.
Optimality TestOptimality(FiniteProblem* problem, const Vector& x,
                          const Multipliers& guess, bool has_stalled,
                          const Context& context);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NLP_OPTIMALITY_H_
