#include "host/monitor.h"

#include <algorithm>
#include <iostream>
#include <limits>

#include "base/format.h"

namespace ceres_sip::internal {
namespace {

// Newton's method meets the cuts in about two steps, and the rounds settle in
// about five.
constexpr int kStepsPerSpareRound = 2;
constexpr int kSpareSteps = 12;
// Ceres's default.
constexpr double kCeresFunctionTolerance = 1e-6;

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

Monitor::Monitor(const Solver::Options& options,
                 ceres::Solver::Summary* ceres_summary)
    : options_(options),
      ceres_summary_(ceres_summary),
      deadline_(std::min(options.max_solver_time_in_seconds,
                         options.ceres_options.max_solver_time_in_seconds)),
      num_steps_(ceres_summary != nullptr
                     ? static_cast<int>(ceres_summary->iterations.size())
                     : 0) {}

void Monitor::ReportStep(ceres::IterationSummary step) {
  step.iteration = num_steps_++;
  if (options_.ceres_options.callbacks.empty() && !is_on_ceres_terms()) return;
  step.cumulative_time_in_seconds = deadline_.Elapsed();
  if (is_on_ceres_terms()) {
    step.cumulative_time_in_seconds += ceres_summary_->total_time_in_seconds;
    ++(step.step_is_successful ? ceres_summary_->num_successful_steps
                               : ceres_summary_->num_unsuccessful_steps);
    ceres_summary_->iterations.push_back(step);
  }
  Call(options_.ceres_options.callbacks, step);
}

void Monitor::AddWork(const ceres::Solver::Summary& part) {
  using Summary = ceres::Solver::Summary;
  if (!is_on_ceres_terms()) return;
  const auto add = [&](auto... fields) {
    const auto add_one = [&](auto field) {
      // Ceres writes -1 for what has not run.
      if (part.*field > 0)
        ceres_summary_->*field =
            std::max(ceres_summary_->*field, decltype(+(part.*field)){0}) +
            part.*field;
    };
    (add_one(fields), ...);
  };
  add(&Summary::num_linear_solves, &Summary::num_residual_evaluations,
      &Summary::num_jacobian_evaluations,
      &Summary::linear_solver_time_in_seconds,
      &Summary::residual_evaluation_time_in_seconds,
      &Summary::jacobian_evaluation_time_in_seconds);
}

int Monitor::StepsLeft() const {
  return is_on_ceres_terms()
             ? options_.ceres_options.max_num_iterations - num_steps()
             : std::numeric_limits<int>::max();
}

bool Monitor::IsOutOfSpareSteps() const { return StepsLeft() <= -kSpareSteps; }

int Monitor::StepsForRound() const {
  return std::max(StepsLeft(), kStepsPerSpareRound);
}

bool Monitor::wants_digits() const {
  const double tolerance = options_.ceres_options.function_tolerance;
  return tolerance <
         std::min(kCeresFunctionTolerance, options_.optimality_tolerance);
}

void Monitor::ReportRound(IterationSummary round) {
  std::vector<IterationSummary>& rounds = history_.iterations;
  const bool is_first = rounds.empty();
  round.iteration = static_cast<int>(rounds.size());
  round.cost_change =
      (is_first ? history_.initial_cost : rounds.back().cost) - round.cost;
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
