// The stop test's model may be wrong about what a step gains. These evaluate
// the problem itself along a step.

#ifndef CERES_SIP_NLP_DESCENT_PROBE_H_
#define CERES_SIP_NLP_DESCENT_PROBE_H_

#include "nlp/step_solver.h"

namespace ceres_sip::internal {

struct Descent {
  double gain = 0.0;
  Vector p = {};  // Empty if there is no step worth taking.
};

// The largest fall of the Lagrangian at any multiple of a step that keeps the
// active rows, before it violates another. Multiples too short to gain
// `significant` are not tried.
Descent DescentBeyond(FiniteProblem* problem, const QuadraticModel& model,
                      const Step& step, double significant);

// The largest fall of cost + sum |multiplier| violation at any share of a step.
Descent DescentWithin(FiniteProblem* problem, const QuadraticModel& model,
                      const Step& step);

// The first share of a step along negative curvature at which the Lagrangian
// falls by about what that curvature promises, if that is more than
// `significant`.
Descent DescentAlongCurvature(FiniteProblem* problem,
                              const QuadraticModel& model, const Vector& p,
                              double significant);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NLP_DESCENT_PROBE_H_
