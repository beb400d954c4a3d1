#ifndef CERES_SIP_SUBPROBLEM_SUBPROBLEM_SOLVER_H_
#define CERES_SIP_SUBPROBLEM_SUBPROBLEM_SOLVER_H_

#include <memory>
#include <string>
#include <vector>

#include "host/step_monitor.h"
#include "subproblem/local_model.h"

namespace ceres_sip::internal {

// Solves the program with finitely many cuts for its constraints.
class SubproblemSolver {
 public:
  enum Status {
    kSolved,
    kUnfinished,    // It stalled or used up its steps.
    kInconsistent,  // No step seems to satisfy the cuts.
    kRanAway,       // It went as far as the radius allows.
    kInterrupted,   // By the monitor.
    kRefused,       // It cannot start; the message says why.
  };
  struct Result {
    Status status = kUnfinished;
    std::string message;
  };

  // A subproblem may leave a gap of this share of the allowed one.
  static constexpr double kGapShare = 0.02;
  struct Limits {
    // How far it may go for the sake of the cost, as LocalModel::Reach has it.
    // The cuts describe the constraints only so far, and may not bound the
    // cost.
    double radius = kInfinity;
    // It may stop once it has reduced its first gap and violation to these
    // shares.
    double gap_slack = 0.0;
    double violation_slack = 0.0;
  };

  virtual ~SubproblemSolver() = default;

  // Starts from the program's current point and the cuts' multipliers, and
  // updates both.
  virtual Result Solve(std::vector<Cut>* cuts, const Limits& limits) = 0;
};

std::unique_ptr<SubproblemSolver> MakeSqp(LocalModel* model,
                                          StepMonitor* monitor);
std::unique_ptr<SubproblemSolver> MakeAugmentedLagrangian(LocalModel* model,
                                                          StepMonitor* monitor);

using SubproblemSolverFactory = decltype(&MakeSqp);

inline constexpr char kUndefinedDerivatives[] =
    "The cost or a constraint has no finite derivatives at the current point.";

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_SUBPROBLEM_SOLVER_H_
