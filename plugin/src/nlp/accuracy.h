#ifndef CERES_SIP_NLP_ACCURACY_H_
#define CERES_SIP_NLP_ACCURACY_H_

#include "nlp/context.h"
#include "nlp/finite_problem.h"
#include "nlp/scaling.h"

namespace ceres_sip::internal {

// What rounding is worth at one point, and which gap is therefore accepted.
class Accuracy {
 public:
  Accuracy(const Linearization& point, const Hessian& hessian,
           const Scaling& scaling, const Context& context);

  // The rounding error of the Lagrangian, below which no gap can be known.
  double CostNoise(const Vector& multipliers) const;
  // That of an evaluation of cost + sum |weight| violation, which is larger.
  double MeritNoise(const Vector& weights) const;

  // The gap that the optimality tolerance accepts.
  double AllowedGap(const Vector& multipliers) const;
  // The one that is accepted where no step lowers the merit any further.
  double StalledGap(const Vector& multipliers) const;
  // Whether a cost is 0 to within what rounding in an objective may hide.
  bool IsZeroObjective(double cost) const;

 private:
  double Forgivable(double noise) const;
  double HiddenNoise() const;

  double cost_;
  double reference_cost_;
  double tolerance_;
  bool has_objective_;
  double residual_noise_;  // In the vector of residuals.
  double residual_norm_;
  double linear_summands_;  // Of the objective.
  double quadratic_summands_ = 0.0;
  Vector row_noise_;
  Vector row_tolerances_;
  Vector usual_multipliers_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NLP_ACCURACY_H_
