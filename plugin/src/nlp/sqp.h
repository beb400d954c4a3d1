#ifndef CERES_SIP_NLP_SQP_H_
#define CERES_SIP_NLP_SQP_H_

#include <functional>
#include <optional>

#include "nlp/merit_function.h"
#include "nlp/proximal_term.h"
#include "nlp/quadratic_model.h"
#include "nlp/step_proposer.h"
#include "nlp/tuning.h"

namespace ceres_sip::internal {

// What the solver has learnt of a problem, which suits a similar one too.
struct StepControl {
  double radius = nlp_tuning::kFirstRadius;
  double damping = nlp_tuning::kDamping;
  double penalty = nlp_tuning::kFirstPenalty;
  // No step may end with a violation above this, and above the one it began
  // with.
  double max_violation = kInfinity;
  // The last step would have done as well without a box.
  bool is_box_idle = true;
  ProximalTerm proximal = {};
  double accuracy = nlp_tuning::kSolveShare;  // Of the allowed gap.
  bool is_nonconvex = false;  // Some Hessian had to be corrected.
  int num_inexact_steps = 0;

  HessianModel hessian_model() const {
    if (num_inexact_steps >= nlp_tuning::kStepsToCentral)
      return HessianModel::kCentral;
    return num_inexact_steps >= nlp_tuning::kStepsToNewton
               ? HessianModel::kNewton
               : HessianModel::kGaussNewton;
  }
};

struct Iterate {
  Vector x;
  Multipliers multipliers;
  StepControl control = {};
};

struct NlpResult {
  enum Status {
    kSolved,
    kUnfinished,  // It stalled, used up its steps, or was told to stop.
    kAtLimit,     // It went as far as it may.
    kInfeasible,  // The sum of the violations is stationary, and not 0.
    kUndefined,   // The start has no derivatives.
  };

  Status status = kUnfinished;
  Iterate iterate;
  double distance = 0.0;  // From the start, in units.
  // The largest violation where the last step began, if it is far above its
  // tolerance.
  double violation = kInfinity;
};

struct NlpOptions {
  int max_num_steps = 100;
  // How far it may go, in units.
  double max_distance = kInfinity;
  // It may stop once it has reduced its first gap and violation to this share.
  double forcing = 0.0;
  // Told of each accepted step, with the problem at its end. False stops the
  // solve.
  struct Report {
    double cost;
    double cost_change;
    double step_norm;
    double radius;
  };
  std::function<bool(const Report&)> on_step;
};

// Sequential quadratic programming with the exact Hessian, in a trust region of
// the maximum norm. A rejected step is shortened, and the region shrinks to it
// (Nocedal and Yuan 1998), which saves solving its quadratic program again.
class Sqp {
 public:
  Sqp(FiniteProblem* problem, const Context& context, NlpOptions options);

  NlpResult Solve(Iterate start);

 private:
  // A point along a step.
  struct Trial {
    Vector p;
    Vector x;
    Evaluation evaluation;
    double share = 1.0;  // Of the step.
    double decrease = -kInfinity;
  };

  std::optional<NlpResult::Status> TakeStep(const QuadraticModel& model);
  Proposal Propose(const QuadraticModel& model);
  bool IsAtEdge(const QuadraticModel& model, const Proposal& proposal) const;
  StepBox Box(const QuadraticModel& model, double radius) const;
  std::optional<Trial> Backtrack(const QuadraticModel& model,
                                 const Proposal& proposal, double predicted,
                                 bool is_last);
  Trial Try(const QuadraticModel& model, Vector p, double share);
  Vector SecondOrderCorrection(const QuadraticModel& model,
                               const Proposal& proposal,
                               const Trial& trial) const;
  void Accept(const QuadraticModel& model, const Trial& trial);
  void UpdateControl(const QuadraticModel& model, const Step& step,
                     const Trial& trial, double predicted);
  void Relinearize(const QuadraticModel& model, const Trial& trial,
                   bool is_newton_step);
  double ProximalPart(const Step& step) const;
  bool IsSmall(const QuadraticModel& model, const Step& step, double gap,
               const Vector& values) const;

  FiniteProblem& problem_;
  const Context& context_;
  NlpOptions options_;
  Iterate iterate_;
  // At the iterate, once it is needed.
  std::optional<Linearization> linearization_;
  StepProposer proposer_;
  MeritFunction merit_;
  Vector strides_;    // At the start.
  Vector travelled_;  // In those.
  // What `forcing` makes of the first gap and infeasibility.
  std::optional<double> gap_goal_;
  double infeasibility_goal_ = 1.0;
  bool has_just_failed_ = false;
  bool is_stopped_ = false;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NLP_SQP_H_
