#include "host/mirror_problem.h"

#include <algorithm>
#include <utility>

#include "ceres/solver.h"
#include "host/ceres_versions.h"

namespace ceres_sip::internal {
namespace {

// Ceres discards its progress after too many invalid steps in a row. These take
// any radius below 1.
constexpr int kMaxInvalidSteps = 12;

ceres::Problem::Options Borrowing(Host* host, bool has_callback) {
  ceres::Problem::Options options;
  options.cost_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  options.loss_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  options.manifold_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  options.disable_all_safety_checks = true;
  options.context = ContextOf(*host->problem());
  if (has_callback) options.evaluation_callback = host->notifier();
  return options;
}

// Ends a solve successfully whatever the reason, as Ceres resets the parameters
// after an abort.
class Relay final : public ceres::IterationCallback {
 public:
  Relay(Monitor* monitor, ExceptionSlot* exception,
        const MirrorProblem::Observer& observer)
      : monitor_(monitor), exception_(exception), observer_(observer) {}

  ceres::CallbackReturnType operator()(
      const ceres::IterationSummary& original) override {
    ceres::IterationSummary step = original;
    num_invalid_ = step.step_is_valid ? 0 : num_invalid_ + 1;
    const bool goes_on = exception_->Run([&] {
      const bool is_wanted = !observer_ || observer_(&step);
      if (step.iteration > 0 || !monitor_->has_reported_start())
        monitor_->ReportStep(step);
      return is_wanted && !monitor_->ShouldStop() &&
             num_invalid_ < kMaxInvalidSteps;
    });
    return goes_on ? ceres::SOLVER_CONTINUE
                   : ceres::SOLVER_TERMINATE_SUCCESSFULLY;
  }

 private:
  Monitor* monitor_;
  ExceptionSlot* exception_;
  const MirrorProblem::Observer& observer_;
  int num_invalid_ = 0;
};

}  // namespace

MirrorProblem::MirrorProblem(Host* host, Monitor* monitor)
    : host_(*host),
      monitor_(*monitor),
      is_threaded_(monitor->options().ceres_options.num_threads > 1),
      has_callback_(monitor->options().ceres_options.use_inner_iterations
                        ? host->HasCallback()
                        : host->notifier()->is_needed()),
      pins_(host->variables()),
      problem_(Borrowing(host, has_callback_)) {
  const ceres::Solver::Options& options = monitor->options().ceres_options;
  const Residuals& residuals = host->residuals();
  for (const VariableBlock& block : host->variables().blocks())
    AddVariable(block);
  const auto& subset = options.residual_blocks_for_subset_preconditioner;
  std::vector<ceres::ResidualBlockId> host_ids;
  if (!subset.empty()) host->problem()->GetResidualBlocks(&host_ids);
  for (std::size_t i = 0; i < residuals.blocks().size(); ++i) {
    const Residuals::Block& block = residuals.blocks()[i];
    const ceres::ResidualBlockId id =
        AddBlock(block.function, block.loss, residuals.parameters(block),
                 block.num_variables);
    if (!subset.empty() && subset.count(host_ids[i]) > 0) {
      preconditioner_subset_.insert(id);
    }
  }
}

void MirrorProblem::AddVariable(const VariableBlock& block) {
  const Variables& variables = host_.variables();
  auto* manifold = const_cast<ceres::Manifold*>(block.manifold);
  if (manifold != nullptr && block.has_bounds)
    manifold = &manifolds_.emplace_back(variables, block, pins_);
  if (manifold != nullptr && is_threaded_)
    manifold = &guarded_manifolds_.emplace_back(manifold, &exception_);
  problem_.AddParameterBlock(block.values, block.size, manifold);
  if (manifold != nullptr || !block.has_bounds) return;
  bounded_[block.values] = &block;
  for (int j = 0; j < block.size; ++j) {
    const double lower = variables.lower()[block.ambient_offset + j];
    const double upper = variables.upper()[block.ambient_offset + j];
    // Ceres refuses equal bounds. A pin holds such a coordinate.
    if (lower == upper) continue;
    if (lower > -kInfinity)
      problem_.SetParameterLowerBound(block.values, j, lower);
    if (upper < kInfinity)
      problem_.SetParameterUpperBound(block.values, j, upper);
  }
}

const ceres::CostFunction* MirrorProblem::Wrap(
    const ceres::CostFunction* function, double* const* blocks) {
  const int num_blocks = SizeOf(function->parameter_block_sizes());
  std::vector<const VariableBlock*> bounded;
  for (int i = 0; i < num_blocks && !bounded_.empty(); ++i) {
    const auto entry = bounded_.find(blocks[i]);
    if (entry == bounded_.end()) continue;
    bounded.resize(num_blocks);
    bounded[i] = entry->second;
  }
  if (!bounded.empty())
    function = &pinned_costs_.emplace_back(function, std::move(bounded), pins_);
  return is_threaded_ ? &guarded_costs_.emplace_back(function, &exception_)
                      : function;
}

ceres::ResidualBlockId MirrorProblem::AddBlock(
    const ceres::CostFunction* function, const ceres::LossFunction* loss,
    double* const* blocks, int num_variables) {
  const auto& sizes = function->parameter_block_sizes();
  const int num_blocks = static_cast<int>(sizes.size());
  for (int i = 0; num_variables < num_blocks && i < num_blocks; ++i) {
    if (problem_.HasParameterBlock(blocks[i])) continue;
    problem_.AddParameterBlock(blocks[i], sizes[i]);
    problem_.SetParameterBlockConstant(blocks[i]);
  }
  function = Wrap(function, blocks);
  if (loss != nullptr) {
    loss = &guarded_losses_.try_emplace(loss, loss, &exception_).first->second;
  }
  return problem_.AddResidualBlock(const_cast<ceres::CostFunction*>(function),
                                   const_cast<ceres::LossFunction*>(loss),
                                   blocks, num_blocks);
}

void MirrorProblem::Add(ceres::CostFunction* function,
                        const std::vector<double*>& blocks) {
  const ceres::ResidualBlockId id =
      AddBlock(function, nullptr, blocks.data(), 0);
  if (!preconditioner_subset_.empty()) preconditioner_subset_.insert(id);
  std::vector<double*>& coupled = couplings_.emplace_back();
  for (double* block : blocks) {
    if (!problem_.IsParameterBlockConstant(block)) coupled.push_back(block);
  }
}

MirrorProblem::Outcome MirrorProblem::Solve(ceres::Solver::Options options,
                                            const Observer& observer) {
  for (PinnedCost& cost : pinned_costs_) cost.Resize();
  for (GuardedCost& cost : guarded_costs_) cost.Resize();
  Relay relay(&monitor_, &exception_, observer);
  options.callbacks = {&relay};
  if (options.minimizer_type != ceres::TRUST_REGION) {
    // The user's strategy was never checked against the linear solver.
    options.minimizer_type = ceres::TRUST_REGION;
    options.trust_region_strategy_type = ceres::LEVENBERG_MARQUARDT;
  }
  // Ceres refuses to have both.
  if (has_callback_) options.use_inner_iterations = false;
  options.max_num_consecutive_invalid_steps = kMaxInvalidSteps + 1;
  options.max_solver_time_in_seconds = std::numeric_limits<double>::max();
  options.residual_blocks_for_subset_preconditioner = preconditioner_subset_;
  // Ceres takes a third of a step to find the blocks to eliminate. It writes
  // them into an ordering of one group, which then serves the next solves.
  options.linear_solver_ordering = AdaptEliminationOrdering(
      ordering_ ? ordering_ : options.linear_solver_ordering, problem_,
      couplings_);
  if (!options.linear_solver_ordering)
    options.linear_solver_ordering = ordering_ = OneGroup(problem_);
  options.inner_iteration_ordering =
      AdaptInnerIterationOrdering(options.inner_iteration_ordering, problem_);
  // It would also check the penalties, which fail at their kinks.
  if (!couplings_.empty()) options.check_gradients = false;

  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem_, &summary);
  host_.ForgetPoint();
  monitor_.AddWork(summary);
  exception_.RethrowIfFull();
  Outcome outcome;
  outcome.has_converged = summary.termination_type == ceres::CONVERGENCE;
  outcome.radius = summary.iterations.empty()
                       ? options.initial_trust_region_radius
                       : summary.iterations.back().trust_region_radius;
  const bool never_started = summary.num_successful_steps < 0;
  if (summary.termination_type == ceres::FAILURE &&
      (never_started || options.check_gradients)) {
    outcome.refusal = "Ceres refused the problem: " + summary.message;
  }
  return outcome;
}

std::string CheckGradients(Host* host, const Solver::Options& options) {
  if (!options.ceres_options.check_gradients ||
      host->residuals().blocks().empty())
    return "";
  Solver::Options once;
  once.ceres_options = options.ceres_options;
  once.ceres_options.callbacks.clear();
  once.ceres_options.max_num_iterations = 0;
  once.ceres_options.minimizer_progress_to_stdout = false;
  Monitor monitor(once);
  return MirrorProblem(host, &monitor).Solve(once.ceres_options).refusal;
}

}  // namespace ceres_sip::internal
