#ifndef CERES_SIP_EXCHANGE_EXCHANGE_LOOP_H_
#define CERES_SIP_EXCHANGE_EXCHANGE_LOOP_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "exchange/certifier.h"
#include "exchange/margins.h"
#include "exchange/progress.h"
#include "exchange/run.h"
#include "exchange/stop_test.h"
#include "exchange/working_set.h"
#include "subproblem/subproblem_solver.h"

namespace ceres_sip::internal {

// How a loop ended. The program is left at the iterate.
struct Outcome {
  TerminationType type = FAILURE;
  std::string message;
  Iterate iterate;
  bool is_feasible = false;
  double gap = kInfinity;
  std::vector<Cut> active;
  std::vector<std::optional<Proof>> proofs;  // By term, or none.
};

// The exchange method: subproblem, search, stop test, new working set.
class ExchangeLoop {
 public:
  // A loop with `sufficient_level` minimises a violation, and may end there.
  ExchangeLoop(Run* run, Program* program,
               std::optional<double> sufficient_level = std::nullopt);

  Outcome Solve(const std::vector<Cut>& warm);

 private:
  // In the scales of the constraints. A well-posed problem seldom needs more.
  static constexpr double kFirstRadius = 30;

  // The steps of a round.
  void Start(const std::vector<Cut>& warm);
  void SolveSubproblem();
  bool SearchNewPoint();
  void Record(bool is_accepted);
  void StopIfOutOfLimits();
  void UpdateWorkingSet();
  Outcome Finish();

  SubproblemSolverType SolverInUse() const;
  void ReportSolver();
  Iterate Survey(bool is_thorough);
  void Adopt(Iterate iterate);
  void End(TerminationType type, std::string message);
  void EndHere(TerminationType type, std::string message);
  Outcome Here(TerminationType type, std::string message) const;

  // In subproblem_step.cc, as is SolveSubproblem.
  SubproblemSolver::Result SolveWithCuts();
  SubproblemSolver::Limits SubproblemLimits(double excess) const;

  // In convergence.cc.
  void StopIfConverged();
  bool HasStalled() const;
  bool IsWorthTesting() const;
  Iterate SearchAhead();
  bool Confirm();
  bool IsStrictEnough();
  bool RememberOverlookedPeaks(const Iterate& regular, const Iterate& checked);
  void DropModelsIfSlow();
  void TakeShortcut();

  // In restoration.cc.
  void RecoverFromInconsistency();
  void RestoreFeasibility();
  void ReactToConflict(const Outcome& least, double tolerance);

  // In recovery.cc.
  bool IsWild(const Iterate& trial) const;
  double Bought(const Iterate& point) const;
  bool IsWorthTheDistance(const Iterate& trial);
  double NoiseAt(const Term& term, const Iterate& trial) const;
  bool Retreat(Iterate* trial);
  void ReactToHiddenFault(const Iterate& checked);
  bool IsFallingForEver();
  void StopIfUnbounded();
  void ReactToStall();

  Run& run_;
  const Solver::Options& options_;
  Program& program_;
  std::optional<double> sufficient_level_;
  MethodType method_;
  SubproblemSolverType solver_type_;
  LocalModel model_;
  std::unique_ptr<SubproblemSolver> solver_;
  WorkingSet working_set_;
  Surveyor surveyor_;
  Certifier certifier_;
  Margins margins_;
  Progress progress_;

  Iterate iterate_;
  // The search ahead, if only it has found g undefined.
  std::optional<Iterate> hidden_fault_;
  bool have_models_come_true_ = false;  // In the last subproblem.
  bool has_searched_ahead_ = false;
  std::vector<Cut> active_;  // The subproblem's active cuts, made plain.
  SubproblemSolver::Status status_ = SubproblemSolver::kSolved;
  Optimality optimality_;
  double tolerance_;  // Of the shrinking schedule.
  double radius_ = kFirstRadius;
  std::vector<double> earned_ranges_;  // By term.
  double step_norm_ = 0.0;
  double last_decrease_ = 0.0;
  double last_failed_gap_ = kInfinity;
  double least_gap_ = kInfinity;
  int num_rounds_ = 0;

  int num_restorations_ = 0;
  int num_far_falls_ = 0;
  bool is_warm_ = false;
  Vector first_x_;
  double first_cost_ = 0.0;
  std::optional<Scales> first_scales_;
  // The optimum within the tolerance, in case strictness cannot be had.
  std::optional<Outcome> tolerant_;
  std::optional<Outcome> outcome_;
  bool ends_at_best_ = false;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_EXCHANGE_LOOP_H_
