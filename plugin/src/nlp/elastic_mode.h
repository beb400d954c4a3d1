#ifndef CERES_SIP_NLP_ELASTIC_MODE_H_
#define CERES_SIP_NLP_ELASTIC_MODE_H_

#include "nlp/step_solver.h"

namespace ceres_sip::internal {

// A step that may leave linearised rows violated, at a price. It minimises
//
//   the quadratic model of the cost + sum penalties_i violation_i,
//
// as in Fletcher's (1985) Sl1QP, so no multiplier exceeds its penalty.
struct ElasticStep {
  Step step;
  // penalties = penalty * prices
  double penalty = 0.0;
  Vector penalties = {};
  // No step within the box lowers the sum of the violations noticeably.
  bool is_stationary = false;
};

// The least penalty from `penalty` on that passes the steering rules of Byrd,
// Nocedal and Waltz (2008): the step satisfies the linearised rows if any does,
// and otherwise removes a fair share of the violation that it would without the
// cost.
ElasticStep SteerPenalty(const QuadraticModel& model, const Vector& prices,
                         double penalty, StepSolver* solver);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NLP_ELASTIC_MODE_H_
