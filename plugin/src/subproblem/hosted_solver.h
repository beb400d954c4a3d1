#ifndef CERES_SIP_SUBPROBLEM_HOSTED_SOLVER_H_
#define CERES_SIP_SUBPROBLEM_HOSTED_SOLVER_H_

#include <optional>
#include <string>

#include "subproblem/active_penalties.h"
#include "subproblem/gap_estimator.h"

namespace ceres_sip::internal {

// Solves the subproblems of a least-squares program by the method of
// multipliers, with one ceres::Solve and one update a round. Ceres takes every
// step, with the user's linear solver, preconditioner, ordering and threads.
class HostedSolver {
 public:
  struct Result {
    enum Status {
      kProgress,
      kConflict,  // The active cuts cannot all be met.
      kCrawling,  // The cost falls too slowly to reach the tolerance.
      kFailed,    // This method does not suit the problem.
    };
    Status status = kFailed;
    Vector x;
    // How far the cost may be from the subproblem's least, and how far is
    // accepted.
    double gap = kInfinity;
    double allowed = 0.0;
    std::string refusal = {};  // Why Ceres would not start, if so.
  };

  HostedSolver(const Program& program, const Limits& limits,
               Estimates* estimates, Monitor* monitor);

  // With the user's options, and no constraint but the bounds.
  Result SolveUnconstrained(const Vector& x);
  // From x and the cuts' multipliers, which it updates.
  Result Solve(const Vector& x, Cuts* cuts);

 private:
  bool Prepare(const Vector& x, double cost, const Cuts& cuts);
  bool KeepsProgress(const Cuts& cuts);
  ceres::Solver::Options StepOptions() const;
  bool GoesOn(const ceres::IterationSummary& step, double x_norm,
              GapEstimator* estimator);
  double Noise(double cost) const;
  double AllowedGap(double cost) const;

  const Program& program_;
  Monitor& monitor_;
  const Solver::Options& options_;
  ActivePenalties penalties_;
  MirrorProblem mirror_;
  bool has_nonconvex_loss_;

  Vector diagonal_;  // Of J'J, once it is needed.
  double residual_noise_ = 0.0;
  double first_cost_ = kNaN;
  double max_radius_ = hosted_tuning::kUndampedRadius;
  double radius_;  // That the next round begins with.
  bool meets_ceres_tolerances_ = false;
  bool is_blind_ = false;
  int num_rounds_ = 0;
  int num_slow_steps_ = 0;
  double largest_error_ = 0.0;       // Of the rows at the start of a round,
  double record_error_ = kInfinity;  // and the least that was not settled.
  int num_setbacks_ = 0;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_HOSTED_SOLVER_H_
