#ifndef CERES_SIP_NLP_STEP_PROPOSER_H_
#define CERES_SIP_NLP_STEP_PROPOSER_H_

#include <memory>
#include <optional>

#include "nlp/elastic_mode.h"

namespace ceres_sip::internal {

// A step, the solver that gave it, and its penalties if it is elastic.
struct Proposal : ElasticStep {
  enum Kind {
    kFree,     // Newton's step, with no trust region.
    kBoxed,    // It satisfies the linearised rows within the trust region.
    kRelaxed,  // It removes the same share of each violation.
    kElastic,  // It pays for the violations that it leaves.
  };

  Kind kind = kFree;
  std::unique_ptr<StepSolver> solver = nullptr;
  Vector relaxation =
      {};  // By row: the violation that the step was allowed to leave.
};

// Finds the first kind of step that exists and has bounded multipliers. It
// begins with the kind that the last step has shown to be needed.
class StepProposer {
 public:
  // A free step must lie within `reach`, and any other within `box`. `penalty`
  // is the least for an elastic step.
  Proposal Propose(const QuadraticModel& model, double damping,
                   const StepBox& box, const std::optional<StepBox>& reach,
                   double penalty);

 private:
  std::optional<Proposal> ProposeBoxed(const QuadraticModel& model,
                                       const StepSolver::Options& options);
  Proposal ProposeElastic(const QuadraticModel& model,
                          StepSolver::Options options, double penalty);

  Proposal::Kind first_kind_ = Proposal::kFree;
  Vector prices_;  // Those of the first elastic step, so that all lower one
                   // function.
  Vector unheld_;  // By row: the violation that the last elastic step has left.
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NLP_STEP_PROPOSER_H_
