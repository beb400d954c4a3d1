#include "host/monitor.h"

#include <algorithm>
#include <iostream>

#include "base/format.h"

namespace ceres_sip::internal {
namespace {

void PrintRound(const IterationSummary& round) {
  if (round.iteration == 0) {
    std::cout << "iter      cost      cost_change  violation    |step|   points"
                 "  steps  iter_time  total_time\n";
  }
  const char* remark = round.step_is_successful ? "" : "  step rejected";
  if (round.is_restoration) remark = "  restoring feasibility";
  std::cout << Format("%4d %13.6e  %10.2e  %10.2e %9.2e %8d %6d  %9.2e   %9.2e",
                      round.iteration, round.cost, round.cost_change,
                      round.max_violation, round.step_norm,
                      round.num_working_points, round.num_subproblem_steps,
                      round.iteration_time_in_seconds,
                      round.cumulative_time_in_seconds)
            << remark << std::endl;
}

}  // namespace

Monitor::Monitor(const Solver::Options& options, Solver::Summary* summary)
    : options_(options),
      summary_(summary),
      deadline_(std::min(options.max_solver_time_in_seconds,
                         options.ceres_options.max_solver_time_in_seconds)) {}

void Monitor::ReportStep(ceres::IterationSummary step) {
  step.iteration = num_steps_++;
  if (options_.ceres_options.callbacks.empty()) return;
  step.cumulative_time_in_seconds = deadline_.Elapsed();
  Call(options_.ceres_options.callbacks, step);
}

void Monitor::ReportRound(IterationSummary round) {
  std::vector<IterationSummary>& rounds = summary_->iterations;
  const bool is_first = rounds.empty();
  round.iteration = summary_->num_iterations = static_cast<int>(rounds.size());
  round.cost_change =
      (is_first ? summary_->initial_cost : rounds.back().cost) - round.cost;
  round.num_subproblem_steps = std::max(num_steps_ - num_steps_in_rounds_, 0);
  num_steps_in_rounds_ += round.num_subproblem_steps;
  round.cumulative_time_in_seconds = deadline_.Elapsed();
  round.iteration_time_in_seconds =
      round.cumulative_time_in_seconds -
      (is_first ? 0.0 : rounds.back().cumulative_time_in_seconds);
  rounds.push_back(round);
  if (options_.progress_to_stdout) PrintRound(round);
  Call(options_.callbacks, round);
}

void Monitor::Call(const std::vector<ceres::IterationCallback*>& callbacks,
                   const ceres::IterationSummary& summary) {
  for (ceres::IterationCallback* callback : callbacks) {
    if (request_ == ceres::SOLVER_CONTINUE) request_ = (*callback)(summary);
  }
}

}  // namespace ceres_sip::internal
