#ifndef CERES_SIP_HOST_MONITOR_H_
#define CERES_SIP_HOST_MONITOR_H_

#include <algorithm>
#include <vector>

#include "base/deadline.h"
#include "ceres/iteration_callback.h"
#include "ceres_sip/solver.h"

namespace ceres_sip::internal {

// What is recorded while a solve runs. The fields are those of Solver::Summary,
// which the library must not make or destroy, as it holds Eigen's vectors.
struct History {
  std::vector<IterationSummary> iterations;
  double initial_cost = -1.0;
  SubproblemSolverType subproblem_solver_used = AUTOMATIC;
  double search_time_in_seconds = 0.0;
  double subproblem_time_in_seconds = 0.0;
  double proof_time_in_seconds = 0.0;
};

// Tells the user of a solve's progress: it records the rounds, prints them, and
// calls the callbacks. It remembers a request to stop.
class Monitor {
 public:
  // A solve on Ceres's terms goes on from a ceres::Solve, and adds its steps to
  // that one's summary.
  explicit Monitor(const Solver::Options& options,
                   ceres::Solver::Summary* ceres_summary = nullptr);

  const Solver::Options& options() const { return options_; }
  const Deadline& deadline() const { return deadline_; }
  History& history() { return history_; }

  // The steps of all subproblems are numbered as one run.
  void ReportStep(ceres::IterationSummary step);
  bool has_reported_start() const { return num_steps_ > 0; }
  int num_steps() const { return std::max(num_steps_ - 1, 0); }
  // Counts the evaluations, linear solves and times of a ceres::Solve.
  void AddWork(const ceres::Solver::Summary& part);
  // Fills in the round's number, its changes and its times.
  void ReportRound(IterationSummary round);

  // What a callback asked for, if it was not to continue.
  ceres::CallbackReturnType request() const { return request_; }
  bool ShouldStop() const {
    return request_ != ceres::SOLVER_CONTINUE || deadline_.HasPassed();
  }

  // Ceres's tolerances and its limit on the steps decide when the solve ends.
  bool is_on_ceres_terms() const { return ceres_summary_ != nullptr; }
  // Beyond that limit, a few short rounds may still regain feasibility.
  int StepsLeft() const;
  bool IsOutOfSteps() const { return StepsLeft() <= 0; }
  bool IsOutOfSpareSteps() const;
  int StepsForRound() const;
  // The user has tightened Ceres's function tolerance beyond ours.
  bool wants_digits() const;

 private:
  void Call(const std::vector<ceres::IterationCallback*>& callbacks,
            const ceres::IterationSummary& summary);

  const Solver::Options& options_;
  History history_;
  ceres::Solver::Summary* ceres_summary_;
  Deadline deadline_;
  int num_steps_ = 0;  // The start counts as one.
  int num_steps_in_rounds_ = 1;
  ceres::CallbackReturnType request_ = ceres::SOLVER_CONTINUE;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_HOST_MONITOR_H_
