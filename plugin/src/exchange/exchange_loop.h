#ifndef CERES_SIP_EXCHANGE_EXCHANGE_LOOP_H_
#define CERES_SIP_EXCHANGE_EXCHANGE_LOOP_H_

#include <optional>

#include "exchange/divergence_check.h"
#include "exchange/ending.h"
#include "exchange/step_bound.h"
#include "exchange/upper_level.h"

namespace ceres_sip::internal {

// Where a solve begins.
struct Start {
  Vector x;
  Cuts warm = {};  // From an earlier solve.
  // Plain Ceres's solution from x, if the caller has it.
  std::optional<Vector> ceres_point = std::nullopt;
  bool is_second = false;  // The solve has tried another start before.
};

// The exchange method. Each round solves the problem with the working set's
// cuts, searches its solution for violations, tests it, and exchanges cuts.
class ExchangeLoop {
 public:
  // A loop that restores the feasibility of `user` ends at a sufficient cost.
  // It takes the default method and solver.
  struct Restoring {
    const Program* user;
    double sufficient_cost;
  };

  ExchangeLoop(const Program& program, const Limits& limits, Monitor* monitor,
               std::optional<Restoring> restoring = std::nullopt);

  // Searches the starting point, and makes the first working set.
  std::optional<Ending> Begin(Start start);
  // Takes rounds until there is a reason to end. It may be called again.
  Ending Run();

  // A point that has passed the stop test must pass a thorough search too.
  // Returns nothing if the loop has to go on.
  std::optional<Ending> Confirm();
  // Goes on from a point that no round has led to, or after the limits have
  // changed. The cuts join the working set, with no multipliers.
  void Restart(const Vector& x, Cuts more = {});
  // Whether the user's limits or callbacks end the solve.
  std::optional<Ending> CheckLimits() const;

  Outcome AtCurrentPoint(Ending ending) const;
  Outcome AtBestPoint(Ending ending) const;

  const SearchedPoint& point() const { return point_; }
  const SearchedPoint& start() const { return start_; }
  const SearchedPoint& best() const { return progress_.best(); }
  const Verdict& verdict() const { return verdict_; }
  const Cuts& cuts() const { return upper_level_.cuts(); }
  const SubproblemSolver& solver() const { return upper_level_.solver(); }
  const UpperLevel& upper_level() const { return upper_level_; }
  LowerLevel* lower_level() { return &lower_level_; }

 private:
  const Cuts& active() const { return upper_level_.active(); }
  std::optional<Ending> TakePlainRound();
  std::optional<Ending> TakeRound();
  std::optional<Ending> Advance(SearchedPoint trial, NlpResult::Status status);
  Vector NextStart();
  void Adopt(SearchedPoint point);
  std::optional<Ending> LearnFrom(const SearchedPoint& rejected);
  bool IsCostZero() const;
  void NoteProgress();
  void Record(bool is_accepted, double step_norm);
  std::optional<Ending> TestOptimality();
  bool TestOwnPoint();
  std::optional<Ending> ReactToFailedTest();

  const Program& program_;
  Monitor& monitor_;
  const Solver::Options& options_;
  std::optional<Restoring> restoring_;
  MethodType method_;
  UpperLevel upper_level_;
  LowerLevel lower_level_;
  StepBound step_bound_;
  DivergenceCheck divergence_;
  Progress progress_;

  SearchedPoint start_;
  SearchedPoint other_start_;
  bool is_plain_round_due_ = false;
  std::optional<Vector> ceres_point_;
  SearchedPoint point_;
  Verdict verdict_;  // On the point, if it was tested.
  bool is_exchange_due_ = false;
  std::string refusal_;
  double lipschitz_constant_ = 0.0;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_EXCHANGE_LOOP_H_
