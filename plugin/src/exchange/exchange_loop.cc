#include "exchange/exchange_loop.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "exchange/lipschitz_check.h"
#include "exchange/tuning.h"
#include "exchange/vanishing_terms.h"

namespace ceres_sip::internal {

ExchangeLoop::ExchangeLoop(const Program& program, const Limits& limits,
                           Monitor* monitor, std::optional<Restoring> restoring)
    : program_(program),
      monitor_(*monitor),
      options_(monitor->options()),
      restoring_(restoring),
      method_(restoring ? ADAPTIVE_REFINED_EXCHANGE : options_.method),
      upper_level_(program, limits, method_,
                   restoring ? AUTOMATIC : options_.subproblem_solver, monitor),
      lower_level_(program, limits, solver().estimates(), monitor),
      step_bound_(solver()),
      divergence_(solver()) {}

std::optional<Ending> ExchangeLoop::Begin(Start start) {
  if (upper_level_.hosted() == nullptr && !solver().choice().FitsInMemory())
    return Ending::kFactorTooLarge;
  start_ = lower_level_.Search(start.x, start.warm, false);
  Adopt(start_);
  if (start_.status == SearchStatus::kOutOfTime) return Ending::kTimeLimit;
  if (!start_.is_defined()) return Ending::kUndefinedStart;
  NoteProgress();
  const bool is_cold = start.warm.empty() && !start.is_second;
  upper_level_.Start(point_, std::move(start.warm));
  if (monitor_.deadline().HasPassed()) return CheckLimits();
  ceres_point_ = std::move(start.ceres_point);
  is_plain_round_due_ =
      ceres_point_ || (is_cold && upper_level_.SuitsPlainRound(point_));
  return std::nullopt;
}

Ending ExchangeLoop::Run() {
  for (;;) {
    const bool is_plain = std::exchange(is_plain_round_due_, false);
    if (const std::optional<Ending> ending =
            is_plain ? TakePlainRound() : TakeRound())
      return *ending;
    if (const std::optional<Ending> ending = CheckLimits()) return *ending;
    if (upper_level_.rule().GivesUp(progress_)) return Ending::kStalled;
  }
}

// If Ceres's solution violates a constraint, the rounds go on from there only
// where steps are dear or counted. The start says more of what the user means.
std::optional<Ending> ExchangeLoop::TakePlainRound() {
  const bool are_steps_cheap =
      upper_level_.type() == DENSE_SQP && !ceres_point_;
  const SubproblemResult solution =
      ceres_point_ ? SubproblemResult{NlpResult::kSolved, *ceres_point_}
                   : upper_level_.SolveUnconstrained(point_.x);
  if (!solution.refusal.empty()) {
    refusal_ = solution.refusal;
    return are_steps_cheap ? std::nullopt
                           : std::optional(Ending::kRefusedAtStart);
  }
  SearchedPoint trial = lower_level_.Search(solution.x, {}, false);
  const bool is_kept =
      trial.is_defined() &&
      (trial.is_within_limits || upper_level_.hosted() != nullptr ||
       (!are_steps_cheap && step_bound_.Accepts(point_, trial, solution, {})));
  if (!is_kept) {
    other_start_ = std::move(trial);
    return std::nullopt;
  }
  if (!trial.is_within_limits) other_start_ = start_;
  return Advance(std::move(trial), solution.status);
}

std::optional<Ending> ExchangeLoop::TakeRound() {
  if (std::exchange(is_exchange_due_, false) &&
      !upper_level_.Exchange(point_, progress_))
    return Ending::kGridTooLarge;

  const SubproblemResult solution = upper_level_.Solve(
      point_, NextStart(), step_bound_.radius(), progress_.num_stalled() > 0);
  if (!solution.refusal.empty()) {
    refusal_ = solution.refusal;
    return point_.x == start_.x ? Ending::kRefusedAtStart : Ending::kRefused;
  }

  // A long step inflates g, next to which a violation is easily overlooked.
  SearchedPoint trial = lower_level_.Search(
      solution.x, active(), solution.status == NlpResult::kAtLimit);
  if (std::optional<Vector> x = WithoutVanishingTerms(solver(), trial)) {
    // The search has raised the levels, which would hide their rise.
    x->tail(program_.num_levels()) = solution.x.tail(program_.num_levels());
    SearchedPoint other = lower_level_.Search(*x, active(), trial.is_thorough);
    if (other.is_defined() && other.violation + other.level_rise <
                                  (trial.violation + trial.level_rise) / 2) {
      upper_level_.Add(CutsAtPeaks(program_, trial));
      trial = std::move(other);
    }
  }
  const bool is_hosted = upper_level_.hosted() != nullptr;
  if (is_hosted ? trial.is_defined()
                : step_bound_.Accepts(point_, trial, solution, active()))
    return Advance(std::move(trial), solution.status);
  // Only SQP can keep a round's step short.
  if (is_hosted && !monitor_.ShouldStop() && !upper_level_.StopHosting())
    return Ending::kStalled;
  if (step_bound_.RefutesUnits(trial))
    upper_level_.mutable_solver()->DoubtUnits();
  const std::optional<Ending> ending = LearnFrom(trial);
  if (!ending) Record(false, 0.0);
  return ending;
}

std::optional<Ending> ExchangeLoop::Advance(SearchedPoint trial,
                                            NlpResult::Status status) {
  const bool is_at_limit = status == NlpResult::kAtLimit;
  const double fall = point_.cost - trial.cost;
  const double step_norm =
      (trial.x - point_.x).head(trial.x.size() - program_.num_levels()).norm();
  Adopt(std::move(trial));
  is_exchange_due_ = true;
  NoteProgress();
  Record(true, step_norm);

  if (restoring_ && point_.cost <= restoring_->sufficient_cost)
    return Ending::kSufficient;
  if (point_.status == SearchStatus::kUnresolved) return Ending::kUnresolved;
  if (status == NlpResult::kInfeasible && !point_.is_within_limits)
    return Ending::kInconsistent;
  if (divergence_.Diverges(start_, point_, fall, active(), is_at_limit))
    return divergence_.SeemsFeasible(point_) ? Ending::kUnbounded
                                             : Ending::kRanAway;
  if (const std::optional<Ending> ending =
          is_at_limit ? std::nullopt : TestOptimality())
    return ending;
  const bool is_crawling =
      upper_level_.hosted() != nullptr &&
      upper_level_.hosted()->status == HostedSolver::Result::kCrawling;
  return is_crawling && point_.is_within_limits
             ? std::optional(Ending::kCrawling)
             : std::nullopt;
}

// The stop test may have found a lower point that the subproblem would not.
Vector ExchangeLoop::NextStart() {
  Vector x;
  const bool is_moved =
      std::exchange(verdict_.is_objection_certain, false) &&
      program_.variables().Plus(point_.x, verdict_.objection, &x);
  return is_moved ? x : point_.x;
}

void ExchangeLoop::Adopt(SearchedPoint point) {
  point_ = std::move(point);
  verdict_ = Verdict();
  for (const Term& term : program_.constraints())
    (*upper_level_.mutable_solver()->mutable_estimates())[term].range =
        point_.range(term);
}

// To within the rounding of the first cost.
bool ExchangeLoop::IsCostZero() const {
  return std::abs(point_.cost) <=
         kRounding * std::min(solver().context().reference_cost, 1.0);
}

// A cost of 0 can creep down for ever, so there only a halving counts.
void ExchangeLoop::NoteProgress() {
  double significant = (IsCostZero() ? 1.0
                                     : exchange_tuning::kSignificantCostShare *
                                           options_.optimality_tolerance) *
                       std::abs(point_.cost);
  for (const Cut& cut : active())
    significant +=
        std::abs(cut.multiplier) * solver().estimates().Noise(*cut.term);
  progress_.Note(point_, active(), significant);
}

// Where g is undefined, a cut keeps later steps away. If it is undefined there
// at the current point too, searches have missed that, and the loop starts
// again.
std::optional<Ending> ExchangeLoop::LearnFrom(const SearchedPoint& rejected) {
  if (rejected.is_defined()) upper_level_.Add(CutsAtPeaks(program_, rejected));
  if (rejected.status != SearchStatus::kUndefined) return std::nullopt;
  const Term& term = *rejected.trouble_term;
  const Cut cut(&term, Channel(), rejected.results[term.number].trouble_t);
  upper_level_.Add({cut});
  program_.host().MoveTo(point_.x);
  if (!std::isnan(
          CutEvaluator(program_, solver().estimates()).ValueAt(cut, cut.t)))
    return std::nullopt;

  lower_level_.Remember(term, {cut.t, cut.channel});
  progress_.Forget();
  Adopt(lower_level_.Search(start_.x, {}, true));
  if (!point_.is_defined()) return Ending::kUndefinedStart;
  NoteProgress();
  return std::nullopt;
}

void ExchangeLoop::Record(bool is_accepted, double step_norm) {
  program_.host().MoveTo(point_.x);
  const Program& user = restoring_ ? *restoring_->user : program_;
  IterationSummary round;
  round.is_restoration = restoring_.has_value();
  round.cost = restoring_ ? user.Cost(user.variables().Get()).value_or(kNaN)
                          : point_.cost;
  round.cost += user.host().fixed_cost();
  round.max_violation = restoring_ ? point_.cost : point_.violation;
  round.step_norm = step_norm;
  round.step_is_valid = true;
  round.step_is_successful = is_accepted;
  round.num_working_points = SizeOf(cuts());
  monitor_.ReportRound(round);
}

std::optional<Ending> ExchangeLoop::TestOptimality() {
  if (!point_.is_within_limits ||
      monitor_.request() != ceres::SOLVER_CONTINUE ||
      (!restoring_ && monitor_.StepsLeft() < 0))
    return std::nullopt;
  if (const HostedSolver::Result* hosted = upper_level_.hosted()) {
    verdict_ = JudgeHostedRound(*hosted, point_, active());
  } else if (!TestOwnPoint()) {
    return std::nullopt;
  }
  // A margin that the user has not asked for is a loss too.
  for (const Cut& cut : verdict_.active) {
    if (!options_.strictly_feasible)
      verdict_.gap += cut.multiplier *
                      std::max(solver().limits()[cut.term->number].margin, 0.0);
  }
  if (verdict_.needs_dense_algebra)
    upper_level_.mutable_solver()->UseDenseAlgebra();
  if (!verdict_.holds()) return ReactToFailedTest();
  return point_.is_thorough ? Ending::kOptimal : Confirm();
}

// False if the stop test is not worth running yet.
bool ExchangeLoop::TestOwnPoint() {
  // At a cost of 0 every change is relatively large, so there the lack of a
  // record tells.
  const bool has_stalled =
      (IsCostZero() ? progress_.num_fruitless() : 0) >=
          exchange_tuning::kRoundsToStall ||
      progress_.num_stalled() >= exchange_tuning::kRoundsToStall;
  // While the adaptive rule sets records, another round is the cheapest way on.
  const bool is_adaptive = method_ == ADAPTIVE_REFINED_EXCHANGE;
  const bool is_fruitless = progress_.num_fruitless() > 0;
  if (!has_stalled &&
      !SeemsOptimal(solver(), point_, active(), is_adaptive && !is_fruitless))
    return false;
  {
    const ScopedTimer timer(&monitor_.history().subproblem_time_in_seconds);
    if (!upper_level_.Calibrate(point_)) return false;
    verdict_ = TestPoint(solver(), point_, cuts(), has_stalled, lower_level_,
                         is_adaptive && is_fruitless);
  }
  return true;
}

std::optional<Ending> ExchangeLoop::ReactToFailedTest() {
  if (progress_.num_fruitless() > 0 || verdict_.needs_more_steps)
    upper_level_.mutable_solver()->UseBestHessian();
  if (verdict_.needs_less_damping)
    upper_level_.mutable_solver()->UseLeastDamping();
  if (verdict_.needs_more_steps)
    upper_level_.mutable_solver()->SolveMoreExactly();
  progress_.NoteGap(verdict_.gap);
  if (method_ != REFINED_EXCHANGE) return std::nullopt;
  program_.host().MoveTo(point_.x);
  const std::optional<double> better =
      SuggestLipschitzConstant(solver(), point_, cuts(), verdict_.allowed);
  if (!better) return std::nullopt;
  lipschitz_constant_ = *better;
  return Ending::kSmallLipschitzConstant;
}

std::optional<Ending> ExchangeLoop::Confirm() {
  SearchedPoint checked = lower_level_.Search(point_.x, active(), true);
  if (!checked.is_defined()) return LearnFrom(checked);
  Verdict verdict = std::move(verdict_);
  verdict.gap = std::max(verdict.gap + checked.cost - point_.cost,
                         WorthOfViolations(checked, verdict.active));
  const bool holds = checked.is_within_limits && verdict.holds();
  // What one regular search has missed the next may miss again, once its cut is
  // dropped, and the loop would cycle.
  for (const Term& term : program_.constraints()) {
    const double known =
        std::max(point_.Worst(term) - checked.thresholds[term.number], 0.0);
    if (holds ||
        checked.Excess(term) <= 2 * known + solver().estimates().Noise(term))
      continue;
    lower_level_.Remember(term, checked.peaks(term).front());
    if (method_ == ADAPTIVE_REFINED_EXCHANGE) progress_.KeepCuts();
  }
  Adopt(std::move(checked));
  verdict_ = std::move(verdict);
  if (point_.status == SearchStatus::kUnresolved) return Ending::kUnresolved;
  if (holds) return Ending::kOptimal;
  // Earlier searches may have missed the same peak.
  progress_.Forget();
  NoteProgress();
  return std::nullopt;
}

void ExchangeLoop::Restart(const Vector& x, Cuts more) {
  if (x != point_.x || !more.empty()) {
    upper_level_.Restart();
    progress_.KeepCuts();
  }
  SearchedPoint point =
      lower_level_.Search(x, more.empty() ? active() : more, true);
  upper_level_.Add(std::move(more));
  if (point.is_defined()) Adopt(std::move(point));
  NoteProgress();
  progress_.Restart();
  is_exchange_due_ = true;
}

std::optional<Ending> ExchangeLoop::CheckLimits() const {
  if (monitor_.request() == ceres::SOLVER_ABORT) return Ending::kUserFailure;
  if (monitor_.request() == ceres::SOLVER_TERMINATE_SUCCESSFULLY)
    return Ending::kUserSuccess;
  if (monitor_.deadline().HasPassed()) return Ending::kTimeLimit;
  if (SizeOf(monitor_.history().iterations) > options_.max_num_iterations)
    return Ending::kIterationLimit;
  if (!restoring_ && !is_plain_round_due_ &&
      (point_.is_feasible ? monitor_.IsOutOfSteps()
                          : monitor_.IsOutOfSpareSteps()))
    return Ending::kStepLimit;
  return std::nullopt;
}

Outcome ExchangeLoop::AtCurrentPoint(Ending ending) const {
  Outcome outcome{ending,
                  point_,
                  verdict_,
                  solver().estimates(),
                  {},
                  refusal_,
                  lipschitz_constant_,
                  point_.x,
                  other_start_};
  if (!verdict_.holds()) outcome.verdict.active = active();
  return outcome;
}

Outcome ExchangeLoop::AtBestPoint(Ending ending) const {
  Outcome outcome = AtCurrentPoint(ending);
  if (!best().is_defined() || best().x == point_.x) return outcome;
  outcome.point = best();
  outcome.verdict = Verdict();
  outcome.verdict.active = progress_.best_active();
  return outcome;
}

}  // namespace ceres_sip::internal
