#ifndef CERES_SIP_HOST_MIRROR_PROBLEM_H_
#define CERES_SIP_HOST_MIRROR_PROBLEM_H_

#include <deque>
#include <memory>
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
    // Why Ceres would not start, or an empty string.
    std::string refusal;
  };

  MirrorProblem(Host* host, Monitor* monitor);

  // The function is borrowed. Blocks other than the variables are constant.
  void Add(ceres::CostFunction* function, const std::vector<double*>& blocks);

  // By coordinate of x: whether it may leave the bound that it is at.
  std::vector<bool>& released() { return released_; }

  // Minimises from the current point. `options` are the user's, perhaps with
  // other tolerances.
  Outcome Solve(ceres::Solver::Options options);

 private:
  ceres::ResidualBlockId AddBlock(const ceres::CostFunction* function,
                                  const ceres::LossFunction* loss,
                                  double* const* blocks, int num_variables);

  Monitor* monitor_;
  std::vector<bool> released_;
  ExceptionSlot exception_;
  std::deque<BoundedManifold> manifolds_;
  std::deque<GuardedManifold> guarded_manifolds_;
  std::deque<GuardedCost> guarded_costs_;
  std::unordered_map<const ceres::LossFunction*, GuardedLoss> guarded_losses_;
  Couplings couplings_;
  std::unordered_set<ceres::ResidualBlockId> preconditioner_subset_;
  ceres::Problem problem_;
};

// Runs Ceres's check of the user's Jacobians, if the options ask for it.
// Returns its complaint, or an empty string.
std::string CheckGradients(Host* host, const Solver::Options& options);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_HOST_MIRROR_PROBLEM_H_
