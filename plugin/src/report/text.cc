#include "report/text.h"

#include <iostream>
#include <utility>

#include "model/problem_impl.h"
#include "report/active_points.h"

namespace ceres_sip::internal {
namespace {

// A message lists this many conflicting points. The summary has them all.
constexpr std::size_t kMaxListed = 8;

// Most solves take fewer.
constexpr std::size_t kUsualRounds = 5;

std::string Where(const Program& program, const Iterate& iterate) {
  return At(iterate.results[iterate.trouble_term].trouble_t) + " in " +
         program.constraints()[iterate.trouble_term].block->Label();
}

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

void PublishRound(IterationSummary record, Run* run) {
  std::vector<IterationSummary>& records = run->summary.iterations;
  const bool is_first = records.empty();
  if (is_first) records.reserve(kUsualRounds);
  record.iteration = run->summary.num_iterations =
      static_cast<int>(records.size());
  record.cost_change =
      (is_first ? run->summary.initial_cost : records.back().cost) -
      record.cost;
  const int num_steps = std::max(run->monitor.num_reports() - 1, 0);
  record.num_subproblem_steps = num_steps - run->num_recorded_steps;
  run->num_recorded_steps = num_steps;
  record.cumulative_time_in_seconds = run->deadline.Elapsed();
  record.iteration_time_in_seconds =
      record.cumulative_time_in_seconds -
      (is_first ? 0.0 : records.back().cumulative_time_in_seconds);
  records.push_back(record);

  if (run->options.progress_to_stdout) PrintRound(record);
  run->monitor.Call(run->options.callbacks, record);
}

std::string DescribeConvergence(const Iterate& iterate,
                                const Optimality& optimality,
                                const Solver::Options& options) {
  std::string text;
  text.reserve(kUsualTextSize);
  for (const auto& [words, value] :
       {std::pair("Feasible and optimal. Violation ", iterate.violation),
        {" <= ", options.feasibility_tolerance},
        {", optimality gap ", optimality.gap},
        {" <= ", optimality.allowed}}) {
    text += words;
    AppendScientific(value, &text);
  }
  text += '.';
  return text;
}

std::string DescribeTrouble(const Program& program, const Iterate& iterate) {
  return "g is NaN or infinite, or its function returns false," +
         Where(program, iterate) + ".";
}

std::string DescribeUnresolved(const Program& program, const Iterate& iterate,
                               const Solver::Options& options) {
  return Format(
             "The search could not resolve g within its evaluation limit "
             "(max_num_search_samples = %d)",
             options.max_num_search_samples) +
         Where(program, iterate) +
         ". g may be noisy or oscillate too fast, and may be violated between "
         "the samples.";
}

std::string DescribeSmallLipschitz(const Solver::Options& options,
                                   double better) {
  return Format(
      "The point is feasible but not optimal, because L is too small: "
      "lipschitz_constant = %g is below the curvature of g in t. Try "
      "lipschitz_constant = %.3g, or ADAPTIVE_REFINED_EXCHANGE, which needs "
      "none.",
      options.lipschitz_constant, better);
}

std::string DescribeConflict(const Program& program, const Iterate& iterate,
                             const std::vector<Cut>& conflict) {
  std::string text = Format("The violation has a minimum of %.6g. In conflict:",
                            iterate.violation);
  const std::vector<Cut> points = DistinctPoints(program, conflict);
  for (std::size_t i = 0; i < points.size() && i < kMaxListed; ++i) {
    text += (i == 0 ? " " : "; ") + points[i].term->block->Label() +
            At(points[i].t);
  }
  if (points.size() > kMaxListed) {
    text += Format("; and %zu more", points.size() - kMaxListed);
  }
  return text + ".";
}

std::string DescribeNoInterior(bool holds_exactly) {
  if (holds_exactly) {
    return "Feasible and optimal. The constraints have no interior, but g <= 0 "
           "holds with no tolerance.";
  }
  return "The constraints have no interior, so no strictly feasible point was "
         "found. The point is optimal, and feasible within the tolerance.";
}

std::string DescribeStall(const Optimality& optimality, bool is_feasible) {
  const std::string causes =
      " The problem may be ill-conditioned, not smooth or undefined just "
      "beyond this point, or its derivatives may be wrong or noisy.";
  if (!is_feasible)
    return "Progress stopped before the constraints were met." + causes;
  if (optimality.is_untestable) {
    return "Progress stopped at a feasible point whose optimality cannot be "
           "tested: the Cholesky factor of the problem is too large or not "
           "finite.";
  }
  if (!std::isfinite(optimality.gap))
    return "Progress stopped at a feasible point that is not optimal." + causes;
  return Format(
             "Progress stopped at a feasible point with an optimality gap of "
             "%.2e, where %.2e is allowed.",
             optimality.gap, optimality.allowed) +
         causes;
}

}  // namespace ceres_sip::internal
