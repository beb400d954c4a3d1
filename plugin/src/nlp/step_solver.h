#ifndef CERES_SIP_NLP_STEP_SOLVER_H_
#define CERES_SIP_NLP_STEP_SOLVER_H_

#include <optional>
#include <vector>

#include "nlp/quadratic_model.h"
#include "qp/qp_solver.h"

namespace ceres_sip::internal {

// Bounds on a step, besides the problem's own.
struct StepBox {
  Vector lower;
  Vector upper;
};

struct Step : QpSolution {
  // What the convexified model says of it.
  double cost_change = 0.0;
  Vector values = {};
  // p' B p, and the damping's part of it.
  double quadratic_term = 0.0;
  double damping_term = 0.0;
};

// The quadratic program of a step from a model's point, with the Hessian made
// convex. It may be solved for several values of the rows, and several
// penalties.
class StepSolver {
 public:
  struct Options {
    double damping = 0.0;
    std::optional<StepBox> box = std::nullopt;
    bool is_elastic = false;
  };

  // The rows and bounds that have multipliers are expected to be active.
  StepSolver(const QuadraticModel& model, const Multipliers& expected,
             const Options& options);

  Step Solve(const Vector& values, const Multipliers& guess,
             const Vector& penalties = Vector()) {
    return SolveWithGradient(model_.point.gradient, values, guess, penalties);
  }
  Step SolveWithGradient(const Vector& gradient, const Vector& values,
                         const Multipliers& guess,
                         const Vector& penalties = Vector());

  const ActiveRows& active() const { return active_; }
  const InertiaCorrection& correction() const { return correction_; }

 private:
  void FindActiveRows(const Multipliers& expected);
  Hessian CorrectedHessian() const;

  const QuadraticModel& model_;
  Options options_;
  ActiveRows active_;
  std::vector<int>
      active_sources_;  // A row, or -1 - j for a bound on variable j.
  InertiaCorrection correction_;
  std::optional<QpSolver> solver_;
};

// A quadratic program with the problem's linearised rows and bounds, and no
// cost.
QpMatrices ConstraintMatrices(const FiniteProblem& problem,
                              const Linearization& point);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NLP_STEP_SOLVER_H_
