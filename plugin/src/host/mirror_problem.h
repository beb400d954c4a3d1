#ifndef CERES_SIP_HOST_MIRROR_PROBLEM_H_
#define CERES_SIP_HOST_MIRROR_PROBLEM_H_

#include <deque>
#include <functional>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "ceres/problem.h"
#include "host/bounded_manifold.h"
#include "host/guards.h"
#include "host/host.h"
#include "host/monitor.h"
#include "host/orderings.h"

namespace ceres_sip::internal {

// A second ceres::Problem that shares the user's cost functions, losses and
// manifolds, and takes further residuals. The user's own is never edited, so
// nothing has to be undone when a solve ends, however it ends.
class MirrorProblem {
 public:
  struct Outcome {
    bool has_converged = false;  // By Ceres's tests.
    double radius = 0.0;         // Of the last trust region.
    // Why Ceres would not start, or an empty string.
    std::string refusal;
  };
  // Sees each step before the user does, and may edit it. False ends the solve.
  using Observer = std::function<bool(ceres::IterationSummary*)>;

  MirrorProblem(Host* host, Monitor* monitor);

  // The function is borrowed, and its number of residuals may change between
  // solves. Blocks other than the variables are constant.
  void Add(ceres::CostFunction* function, const std::vector<double*>& blocks);

  BoundPins& pins() { return pins_; }

  // Minimises from the host's point, and leaves the result in the user's
  // arrays. `options` are the user's, perhaps with other tolerances.
  Outcome Solve(ceres::Solver::Options options,
                const Observer& observer = nullptr);

 private:
  void AddVariable(const VariableBlock& block);
  ceres::ResidualBlockId AddBlock(const ceres::CostFunction* function,
                                  const ceres::LossFunction* loss,
                                  double* const* blocks, int num_variables);
  const ceres::CostFunction* Wrap(const ceres::CostFunction* function,
                                  double* const* blocks);

  Host& host_;
  Monitor& monitor_;
  bool is_threaded_;
  bool has_callback_;
  BoundPins pins_;
  // The variables that have bounds and no manifold.
  std::unordered_map<const double*, const VariableBlock*> bounded_;
  ExceptionSlot exception_;
  std::deque<BoundedManifold> manifolds_;
  std::deque<GuardedManifold> guarded_manifolds_;
  std::deque<PinnedCost> pinned_costs_;
  std::deque<GuardedCost> guarded_costs_;
  std::unordered_map<const ceres::LossFunction*, GuardedLoss> guarded_losses_;
  Couplings couplings_;
  Ordering ordering_;
  std::unordered_set<ceres::ResidualBlockId> preconditioner_subset_;
  ceres::Problem problem_;
};

// Runs Ceres's check of the user's Jacobians, if the options ask for it.
// Returns its complaint, or an empty string.
std::string CheckGradients(Host* host, const Solver::Options& options);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_HOST_MIRROR_PROBLEM_H_
