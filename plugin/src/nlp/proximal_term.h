#ifndef CERES_SIP_NLP_PROXIMAL_TERM_H_
#define CERES_SIP_NLP_PROXIMAL_TERM_H_

#include "nlp/step_solver.h"

namespace ceres_sip::internal {

// An interior method leaves a quadratic program's solution in the middle of its
// optimal face. So variables that the cost ignores drift with each step, and
// violate curved rows. This further damping holds them. It falls with the gap,
// fast enough for Newton's rate (Fan and Yuan 2005).
class ProximalTerm {
 public:
  double damping() const { return damping_; }

  // After a step of this length, in units, that has met its prediction all but
  // exactly, or not, and that the term has held back, or not.
  void Update(const QuadraticModel& model, const Step& step, double length,
              bool was_exact, bool was_decisive);
  // Once the gap is within the tolerance, only feasibility is left to gain. The
  // next step is then nearly a projection onto the rows.
  void StiffenIfOptimal(const QuadraticModel& model, const Step& step);

 private:
  double damping_ = 0.0;
  double weight_ = 1.0;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NLP_PROXIMAL_TERM_H_
