#ifndef CERES_SIP_NLP_MERIT_FUNCTION_H_
#define CERES_SIP_NLP_MERIT_FUNCTION_H_

#include "nlp/step_solver.h"

namespace ceres_sip::internal {

// The exact penalty function cost + sum weights_i violation_i, by which steps
// are judged.
class MeritFunction {
 public:
  // Powell's (1978) weights: they follow the multipliers up at once, down
  // slowly. They rise further if the step would not descend.
  void Follow(const QuadraticModel& model, const Step& step);
  // For an elastic step. Follow forgets these.
  void SetPenalties(const Vector& penalties);

  double OfViolations(const QuadraticModel& model, const Vector& values) const {
    return weights_.dot(model.problem.Violations(values));
  }
  double PredictedDecrease(const QuadraticModel& model, const Step& step) const;
  // From the model's point. It is minus infinity if a row has become far more
  // violated than any was, which a row without a weight would not show.
  double Decrease(const QuadraticModel& model, const Evaluation& trial) const;
  // Its rounding error near the model's point.
  double Noise(const QuadraticModel& model) const {
    return model.accuracy.MeritNoise(noisy_weights_);
  }

 private:
  Vector weights_;
  Vector
      noisy_weights_;  // Those of the rows that may be violated after the step.
  bool are_penalties_ = false;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NLP_MERIT_FUNCTION_H_
