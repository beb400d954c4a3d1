#ifndef CERES_SIP_SUBPROBLEM_SUBPROBLEM_SOLVER_H_
#define CERES_SIP_SUBPROBLEM_SUBPROBLEM_SOLVER_H_

#include <string>

#include "host/monitor.h"
#include "nlp/sqp.h"
#include "subproblem/algebra_choice.h"
#include "subproblem/cut_problem.h"

namespace ceres_sip::internal {

// The solution of one round's finite problem.
struct SubproblemResult {
  NlpResult::Status status = NlpResult::kUnfinished;
  Vector x;
  double distance = 0.0;     // From the start, in units.
  std::string refusal = {};  // Why Ceres would not start, if so.
};

// Solves the finite problems of one program, one after another, and keeps what
// one solve learns for the next.
class SubproblemSolver {
 public:
  SubproblemSolver(const Program& program, const Limits& limits,
                   SubproblemSolverType type, Monitor* monitor);

  // What is in use, with AUTOMATIC resolved.
  SubproblemSolverType type() const;
  const Program& program() const { return program_; }
  const Limits& limits() const { return limits_; }
  const AlgebraChoice& choice() const { return choice_; }
  const Context& context() const { return context_; }
  // Once it is calibrated: the same, with the units that wide bounds suggest.
  Context ContextForTest() const;
  const Estimates& estimates() const { return estimates_; }
  Estimates* mutable_estimates() { return &estimates_; }
  const Vector& bound_multipliers() const { return bound_multipliers_; }

  // Finds the units and the affine terms at x. The cuts should show how large
  // each term is. False if they have no derivatives there. Later calls only
  // shrink the units.
  bool Calibrate(const Vector& x, double first_cost, Cuts* cuts);
  bool is_calibrated() const { return is_calibrated_; }
  void DoubtUnits() { is_calibrated_ = false; }
  // As far as has been seen: the cost is linear; all functions are affine,
  // though the residuals are squared.
  bool IsCostLinear() const;
  bool IsAffine() const;
  bool is_nonconvex() const { return control_.is_nonconvex; }

  // From x and the cuts' multipliers, which it sets to the solution's.
  SubproblemResult Solve(const Vector& x, Cuts* cuts, NlpOptions options);

  // After a stop test that the last solve's models were too coarse for.
  void UseBestHessian() {
    control_.num_inexact_steps = nlp_tuning::kStepsToCentral;
    estimates_.residuals = nullptr;
  }
  void SolveMoreExactly() { control_.accuracy *= kSharpening; }
  void UseLeastDamping() { control_.damping = 0.0; }
  // False if it is in use already, or cannot be afforded.
  bool UseDenseAlgebra();
  // After a move that no subproblem has made.
  // Each time the first steps are shorter, and heed the rows more. As with a
  // filter, no step may return to the violation at which the last solve was
  // trapped.
  void Restart();

 private:
  static constexpr double kSharpening =
      1e-3;  // Newton's method gains that in a step.

  bool SuitsInteriorMethod(const CutProblem& problem) const;
  bool ReportStep(const NlpOptions::Report& report);

  const Program& program_;
  const Limits& limits_;
  Monitor& monitor_;
  bool uses_ceres_;
  AlgebraChoice choice_;
  Context context_;
  Vector wide_units_;  // 0 where something else tells a unit.
  Estimates estimates_;
  bool is_calibrated_ = false;
  bool is_cold_ = true;  // No subproblem has been solved yet.
  StepControl first_control_;
  StepControl control_;
  double trap_ = kInfinity;  // The violation at which the last solve has ended.
  Vector bound_multipliers_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_SUBPROBLEM_SOLVER_H_
