// The first step of a round: how exactly its subproblem is solved, and how
// often.

#include <algorithm>

#include "exchange/exchange_loop.h"
#include "subproblem/solver_choice.h"

namespace ceres_sip::internal {
namespace {

// The adaptive method's cuts change every round, so a subproblem need only
// reduce its errors to a share of them. Where a step costs far more than a
// search, and the cuts are far from final, one step a round is best.
constexpr double kSlack = 1e-3;
constexpr double kSparseSlack = 0.5;

// Models are followed without a search while each miss is below this share of
// the last, at first of g's range.
constexpr double kMissRatio = 0.1;

}  // namespace

void ExchangeLoop::SolveSubproblem() {
  SubproblemSolver::Result result;
  {
    const ScopedTimer timer(&run_.summary.subproblem_time_in_seconds);
    const bool starts_with_ceres =
        num_rounds_ == 0 && !is_warm_ && !sufficient_level_ &&
        StartsWithPlainCeres(program_, options_, solver_type_);
    result = starts_with_ceres
                 ? SolveWithPlainCeres(&program_, options_, &run_.monitor)
                 : SolveWithCuts();
  }
  ++num_rounds_;
  status_ = result.status;
  if (!first_scales_ && model_.scales().cost > 0.0)
    first_scales_ = model_.scales();
  if (status_ == SubproblemSolver::kRefused) {
    const bool is_at_start = num_rounds_ == 1 || iterate_.x == first_x_;
    End(is_at_start ? FAILURE : NO_CONVERGENCE, result.message);
  } else if (status_ == SubproblemSolver::kInconsistent) {
    RecoverFromInconsistency();
  }
  if (!outcome_) working_set_.GetActiveCuts(&active_);
}

// Where the models follow their peaks closely, a search would only lead to the
// same peaks. So those that have missed are moved, as in Newton's method, and
// the subproblem is solved again.
SubproblemSolver::Result ExchangeLoop::SolveWithCuts() {
  double excess = RelativeExcess(program_.constraints(), iterate_);
  for (double bar = kMissRatio;; bar = kMissRatio * excess) {
    SubproblemSolver::Result result =
        solver_->Solve(&working_set_.cuts(), SubproblemLimits(excess));
    const bool can_check = method_ == ADAPTIVE_REFINED_EXCHANGE &&
                           SolverInUse() == DENSE_SQP &&
                           result.status == SubproblemSolver::kSolved;
    const WorkingSet::Verdict verdict =
        can_check ? working_set_.CheckModels() : WorkingSet::kCannotTell;
    have_models_come_true_ = verdict == WorkingSet::kCameTrue;
    if (verdict != WorkingSet::kMissed || !model_.IsAffine()) return result;
    excess = working_set_.RecenterModels();
    if (!(excess < bar)) return result;
  }
}

// `excess` is what the subproblem has to remove, as in RelativeExcess.
SubproblemSolver::Limits ExchangeLoop::SubproblemLimits(double excess) const {
  SubproblemSolver::Limits limits;
  limits.radius = radius_;
  if (method_ != ADAPTIVE_REFINED_EXCHANGE || num_rounds_ == 0 ||
      progress_.num_stalled() > 0) {
    return limits;
  }
  const bool is_sparse = SolverInUse() == SPARSE_SQP;
  limits.gap_slack = limits.violation_slack =
      is_sparse && !is_warm_ ? kSparseSlack : kSlack;
  // Newton's models err by about the square of the excess that they remove, so
  // near the end one more step may save a round. Asking as much of the gap
  // would free x to drift along flat valleys.
  if (!is_sparse && excess > 0.0) {
    limits.violation_slack = std::min(kSlack, excess * excess);
  }
  return limits;
}

}  // namespace ceres_sip::internal
