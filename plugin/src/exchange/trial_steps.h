#ifndef CERES_SIP_EXCHANGE_TRIAL_STEPS_H_
#define CERES_SIP_EXCHANGE_TRIAL_STEPS_H_

#include <vector>

#include "subproblem/local_model.h"

namespace ceres_sip::internal {

// The stop test's model may be wrong about what a step gains. These evaluate
// the program along the step, and return it to its point.

struct Descent {
  double gain = 0.0;
  Vector p;  // Empty if there is no step worth taking.
};

// The largest fall of cost + sum |multiplier| violation at any share of the
// step, and the best share that violates no row.
Descent DescentWithin(LocalModel* model, const std::vector<Cut>& cuts,
                      const Step& step);

// The largest fall of the Lagrangian at any multiple of a step that keeps the
// active rows, before it violates another. Multiples too short to gain
// `significant` are not tried.
Descent DescentBeyond(LocalModel* model, const std::vector<Cut>& cuts,
                      const Step& step, double significant);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_TRIAL_STEPS_H_
