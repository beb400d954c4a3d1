#include "host/mirror_problem.h"

#include <algorithm>

#include "ceres/solver.h"

namespace ceres_sip::internal {
namespace {

// Steps in a row whose predicted gain is lost in rounding, after which a solve
// has converged. Ceres would go on to FAILURE, and discard the solution.
constexpr int kMaxInvalidSteps = 3;

ceres::Problem::Options Borrowing(EvaluationNotifier* notifier,
                                  const ceres::Solver::Options& solver) {
  ceres::Problem::Options options;
  options.cost_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  options.loss_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  options.manifold_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  options.disable_all_safety_checks = true;
  // Ceres refuses inner iterations with an evaluation callback, so a user who
  // asks for them has none.
  if (notifier->is_needed() && !solver.use_inner_iterations) {
    options.evaluation_callback = notifier;
  }
  return options;
}

// Ends a solve successfully whatever the reason, as Ceres resets the parameters
// after an abort.
class Relay final : public ceres::IterationCallback {
 public:
  Relay(Monitor* monitor, ExceptionSlot* exception)
      : monitor_(monitor), exception_(exception) {}

  bool has_converged() const { return num_invalid_ >= kMaxInvalidSteps; }

  ceres::CallbackReturnType operator()(
      const ceres::IterationSummary& step) override {
    num_invalid_ = step.step_is_valid ? 0 : num_invalid_ + 1;
    const bool goes_on = exception_->Run([&] {
      if (step.iteration > 0 || !monitor_->has_reported_start()) {
        monitor_->ReportStep(step);
      }
      return !monitor_->ShouldStop() && !has_converged();
    });
    return goes_on ? ceres::SOLVER_CONTINUE
                   : ceres::SOLVER_TERMINATE_SUCCESSFULLY;
  }

 private:
  Monitor* monitor_;
  ExceptionSlot* exception_;
  int num_invalid_ = 0;
};

}  // namespace

MirrorProblem::MirrorProblem(Host* host, Monitor* monitor)
    : monitor_(monitor),
      released_(host->variables().ambient_size(), false),
      problem_(Borrowing(host->notifier(), monitor->options().ceres_options)) {
  const ceres::Solver::Options& options = monitor->options().ceres_options;
  const Variables& variables = host->variables();
  const Residuals& residuals = host->residuals();
  for (const VariableBlock& block : variables.blocks()) {
    auto* manifold = const_cast<ceres::Manifold*>(block.manifold);
    if (block.has_bounds) {
      manifold = &manifolds_.emplace_back(&variables, &block, &released_);
    }
    if (manifold != nullptr && options.num_threads > 1) {
      manifold = &guarded_manifolds_.emplace_back(manifold, &exception_);
    }
    problem_.AddParameterBlock(block.values, block.size, manifold);
  }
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
  if (monitor_->options().ceres_options.num_threads > 1) {
    function = &guarded_costs_.emplace_back(function, &exception_);
  }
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

MirrorProblem::Outcome MirrorProblem::Solve(ceres::Solver::Options options) {
  Relay relay(monitor_, &exception_);
  options.callbacks = {&relay};
  if (options.minimizer_type != ceres::TRUST_REGION) {
    // The user's strategy was never checked against the linear solver.
    options.minimizer_type = ceres::TRUST_REGION;
    options.trust_region_strategy_type = ceres::LEVENBERG_MARQUARDT;
  }
  options.max_num_consecutive_invalid_steps = kMaxInvalidSteps + 1;
  options.max_solver_time_in_seconds = std::numeric_limits<double>::max();
  options.residual_blocks_for_subset_preconditioner = preconditioner_subset_;
  options.linear_solver_ordering = AdaptEliminationOrdering(
      options.linear_solver_ordering, problem_, couplings_);
  options.inner_iteration_ordering =
      AdaptInnerIterationOrdering(options.inner_iteration_ordering, problem_);
  // It would also check the penalties, which fail at their kinks.
  if (!couplings_.empty()) options.check_gradients = false;

  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem_, &summary);
  exception_.RethrowIfFull();
  Outcome outcome;
  outcome.has_converged =
      summary.termination_type == ceres::CONVERGENCE || relay.has_converged();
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
  Monitor monitor(once, nullptr);
  return MirrorProblem(host, &monitor).Solve(once.ceres_options).refusal;
}

}  // namespace ceres_sip::internal
