#ifndef CERES_SIP_EXCHANGE_UPPER_LEVEL_H_
#define CERES_SIP_EXCHANGE_UPPER_LEVEL_H_

#include <memory>
#include <optional>

#include "exchange/exchange_rule.h"
#include "subproblem/hosted_solver.h"
#include "subproblem/subproblem_solver.h"

namespace ceres_sip::internal {

// The working set, its rule, and the solver of the problem that its cuts state.
class UpperLevel {
 public:
  UpperLevel(const Program& program, const Limits& limits, MethodType method,
             SubproblemSolverType type, Monitor* monitor);

  // The rule's steps. The second is false if the cuts would grow too many.
  void Start(const SearchedPoint& start, Cuts warm);
  bool Exchange(const SearchedPoint& point, const Progress& progress);
  // Plain cuts, with no multipliers.
  void Add(Cuts cuts);
  // Forgets the multipliers, after a move that no subproblem has made.
  void Restart();

  // Whether plain Ceres should try the problem first, with no constraint but
  // the bounds. If none binds, its answer is the one that the user knows.
  bool SuitsPlainRound(const SearchedPoint& start);
  SubproblemResult SolveUnconstrained(const Vector& x);

  // Solves the subproblem from x, which is the searched point or one near it,
  // within `radius` units. Unless it `is_exact`, the rule says how far.
  SubproblemResult Solve(const SearchedPoint& point, const Vector& x,
                         double radius, bool is_exact);
  // Finds the problem's units, unless they are known. False if it has no
  // derivatives at the point.
  bool Calibrate(const SearchedPoint& point);

  // While Ceres takes the steps, the result of its last round. Else null.
  const HostedSolver::Result* hosted() const {
    return hosted_solver_ ? &hosted_result_ : nullptr;
  }
  // SQP takes the steps from now on. False if its factor would not fit.
  bool StopHosting();
  // What is in use, with AUTOMATIC resolved.
  SubproblemSolverType type() const {
    return hosted_solver_ ? AUGMENTED_LAGRANGIAN : solver_.type();
  }

  const ExchangeRule& rule() const { return *rule_; }
  const Cuts& cuts() const { return cuts_; }
  // Those with a multiplier in the last subproblem, made plain.
  const Cuts& active() const { return active_; }
  const SubproblemSolver& solver() const { return solver_; }
  SubproblemSolver* mutable_solver() { return &solver_; }

 private:
  std::optional<SubproblemResult> SolveInCeres(const Vector& x,
                                               bool has_violations);
  SubproblemResult SolveWithCuts(const Vector& x, const NlpOptions& options);

  const Program& program_;
  Monitor& monitor_;
  MethodType method_;
  SubproblemSolver solver_;
  std::unique_ptr<ExchangeRule> rule_;
  Cuts cuts_;
  Cuts active_;
  double first_cost_ = 0.0;
  bool is_first_solve_ = true;  // Of the first working set.
  int num_solves_ = 0;
  bool is_automatic_;
  std::optional<HostedSolver> hosted_solver_;
  HostedSolver::Result hosted_result_;
  bool has_met_conflict_ = false;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_UPPER_LEVEL_H_
