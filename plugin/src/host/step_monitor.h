#ifndef CERES_SIP_HOST_STEP_MONITOR_H_
#define CERES_SIP_HOST_STEP_MONITOR_H_

#include <vector>

#include "ceres/iteration_callback.h"
#include "ceres/solver.h"
#include "numerics/deadline.h"

namespace ceres_sip::internal {

// Reports the steps of all subproblems to the callbacks in the user's Ceres
// options, numbered as one run, and remembers a request to stop.
class StepMonitor {
 public:
  StepMonitor(const ceres::Solver::Options& options, const Deadline& deadline)
      : options_(options), deadline_(deadline) {}

  const ceres::Solver::Options& options() const { return options_; }
  const Deadline& deadline() const { return deadline_; }
  int num_reports() const { return num_reports_; }
  // What a callback asked for, if it was not to continue.
  ceres::CallbackReturnType request() const { return request_; }

  bool ShouldStop() const {
    return request_ != ceres::SOLVER_CONTINUE || deadline_.HasPassed();
  }

  void Report(ceres::IterationSummary step) {
    step.iteration = num_reports_++;
    if (options_.callbacks.empty()) return;
    step.cumulative_time_in_seconds = deadline_.Elapsed();
    Call(options_.callbacks, step);
  }

  void Call(const std::vector<ceres::IterationCallback*>& callbacks,
            const ceres::IterationSummary& summary) {
    for (ceres::IterationCallback* callback : callbacks) {
      if (request_ == ceres::SOLVER_CONTINUE) request_ = (*callback)(summary);
    }
  }

 private:
  const ceres::Solver::Options& options_;
  const Deadline& deadline_;
  int num_reports_ = 0;
  ceres::CallbackReturnType request_ = ceres::SOLVER_CONTINUE;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_HOST_STEP_MONITOR_H_
