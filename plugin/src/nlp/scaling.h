// The problem's own units, read off its linearisation. Every radius and damping
// is stated in them, so that the user's units hardly matter.

#ifndef CERES_SIP_NLP_SCALING_H_
#define CERES_SIP_NLP_SCALING_H_

#include "nlp/context.h"
#include "nlp/finite_problem.h"

namespace ceres_sip::internal {

// A large change of each variable. Each function suggests one: the move that
// changes it by its own size. So does |x|. The unit is the number nearest to 1
// between the least and the greatest suggestion, since one suggestion may be
// off by any factor, as where a function or its slope happens to vanish.
// Where there is none, bounds that are closer than `max_width` tell it.
Vector EstimateUnits(const Linearization& point, double max_width);

// The size of the cost, and of its change over a unit.
double ReferenceCost(const Linearization& point, const Vector& units);

// The scales at one point.
struct Scaling {
  Scaling(const Linearization& point, const Hessian& hessian,
          const Context& context);

  // The first units, or a millionth of |x| where that is more.
  Vector units;
  // The same, or a share of the way travelled. They measure a whole solve's
  // move.
  Vector strides;
  Vector rows;  // A large change of each row.
  // The natural size of each multiplier: a large change of the cost over one of
  // the row. It owes nothing to the Hessian, which the multipliers weigh.
  Vector prices;
  // metric^2 is the curvature against which damping is measured: H's diagonal,
  // as in Levenberg-Marquardt, plus cost / unit^2 where no residual acts.
  Vector metric;
};

// Lengths over which the functions may be taken for smooth.
Vector SmoothLengths(const Linearization& point, const Vector& first_units);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NLP_SCALING_H_
