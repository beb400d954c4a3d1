#ifndef CERES_SIP_NLP_QUADRATIC_MODEL_H_
#define CERES_SIP_NLP_QUADRATIC_MODEL_H_

#include <optional>
#include <vector>

#include "nlp/accuracy.h"
#include "nlp/context.h"
#include "nlp/finite_problem.h"
#include "nlp/inertia_correction.h"
#include "nlp/scaling.h"

namespace ceres_sip::internal {

// A problem to second order at one point: its linearisation and the exact
// Hessian of its Lagrangian. It does not change once it is made.
struct QuadraticModel {
  // The multipliers weigh the rows' curvature.
  QuadraticModel(FiniteProblem* finite_problem, const Vector& at,
                 Linearization linearization, Multipliers estimates,
                 HessianModel hessian_model, const Context& shared);

  // The least damping that a factor of this Hessian can tell from none.
  double LeastDamping() const;
  // The largest violation, in the rows' tolerances.
  double Infeasibility(const Vector& values) const;
  // The largest multiplier of a row, as a multiple of its natural size.
  double SizeOfMultipliers(const Multipliers& some) const {
    return MaxNorm(some.rows.cwiseQuotient(scaling.prices));
  }
  // A step's length in units.
  double Length(const Vector& p) const {
    return MaxNorm(p.cwiseQuotient(scaling.units));
  }

  const FiniteProblem& problem;
  const Context& context;
  Vector x;
  Linearization point;
  Multipliers multipliers;
  Hessian hessian;
  Scaling scaling;
  Accuracy accuracy;
};

// The values with their violations set to 0. Violations within the tolerances
// may contradict one another, and are accounted for apart.
Vector SatisfiedValues(const FiniteProblem& problem, const Vector& values);

// Least-squares multipliers: those that minimise
//
//   |gradient + A' lambda|^2 / 2 + sum |lambda_i value_i|
//
// in the metric. They owe nothing to a Hessian, and of the guess only its
// pattern of zeros is used.
Multipliers EstimateMultipliers(const FiniteProblem& problem,
                                const Linearization& point,
                                const Multipliers& guess,
                                const Context& context);

// The shortest step, in units, within these bounds that satisfies the
// linearised rows, if any does.
std::optional<Vector> NormalStep(const QuadraticModel& model,
                                 const Vector& lower, const Vector& upper);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NLP_QUADRATIC_MODEL_H_
