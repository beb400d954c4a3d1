// When the exchange loop may claim CONVERGENCE, and what it learns if not.

#include <algorithm>
#include <cmath>
#include <utility>

#include "exchange/cut_errors.h"
#include "exchange/exchange_loop.h"
#include "exchange/lipschitz_check.h"
#include "report/text.h"

namespace ceres_sip::internal {
namespace {

// Rounds without a change after which the stop test may rely on trial steps.
constexpr int kStallsBeforeTrials = 2;

// If a failed stop test finds this share of the gap that the one before it
// found, a model may be holding the steps back, and a round goes without.
constexpr double kSlowGapShare = 0.3;

}  // namespace

// At a cost of 0 every change is relatively large, so there the lack of a
// record tells.
bool ExchangeLoop::HasStalled() const {
  return progress_.num_stalled() >= kStallsBeforeTrials ||
         (progress_.num_fruitless() >= kStallsBeforeTrials &&
          model_.IsZeroObjective(iterate_.cost));
}

// A cheap look at what the stop test would find.
bool ExchangeLoop::IsWorthTesting() const {
  if (!margins_.IsWithin(iterate_) || status_ == SubproblemSolver::kRanAway) {
    return false;
  }
  const double worth = WorthOfViolations(program_, iterate_, active_) +
                       (program_.levels() - iterate_.promised_levels).sum();
  double room = options_.optimality_tolerance * std::abs(iterate_.cost);
  for (const Cut& cut : active_) {
    room += std::abs(cut.multiplier) *
            std::max(cut.term->noise(), cut.term->tolerance);
  }
  // Slack is only an estimate, which counts while the loop sets records.
  if (method_ == ADAPTIVE_REFINED_EXCHANGE && progress_.num_fruitless() == 0 &&
      WorthOfSlack(program_, iterate_, active_) > room) {
    return false;
  }
  return worth <= room || HasStalled();
}

void ExchangeLoop::StopIfConverged() {
  if (hidden_fault_)
    return ReactToHiddenFault(*std::exchange(hidden_fault_, std::nullopt));
  if (sufficient_level_ && iterate_.cost <= *sufficient_level_) {
    return EndHere(CONVERGENCE, "");
  }
  if (iterate_.status == SearchStatus::kUnresolved) {
    return EndHere(NO_CONVERGENCE,
                   DescribeUnresolved(program_, iterate_, options_));
  }
  if (run_.monitor.request() != ceres::SOLVER_CONTINUE || !IsWorthTesting())
    return;
  {
    const ScopedTimer timer(&run_.summary.subproblem_time_in_seconds);
    // A loop that still makes progress finds its cuts more cheaply.
    Scout scout;
    if (method_ == ADAPTIVE_REFINED_EXCHANGE && progress_.num_fruitless() > 0) {
      scout = [this] { return surveyor_.Scout(); };
    }
    optimality_ = TestOptimality(&model_, iterate_, working_set_.PlainCuts(),
                                 HasStalled(), scout);
  }
  for (const Cut& cut : optimality_.active) {
    if (!options_.strictly_feasible)
      optimality_.gap += cut.multiplier * std::max(cut.term->margin, 0.0);
  }
  if (!optimality_.holds()) {
    if (optimality_.gap < (1.0 - kSlowGapShare) * least_gap_)
      progress_.Restart();
    least_gap_ = std::min(least_gap_, optimality_.gap);
    if (method_ != REFINED_EXCHANGE) return;
    if (const auto better = SuggestLipschitzConstant(
            program_, iterate_, working_set_.cuts(), optimality_.allowed)) {
      EndHere(NO_CONVERGENCE, DescribeSmallLipschitz(options_, *better));
    }
    return;
  }
  if (!Confirm()) return;
  EndHere(CONVERGENCE, DescribeConvergence(iterate_, optimality_, options_));
}

// A round that promises to be the last begins with the thorough search, which
// makes a regular one needless. A wrong guess is dear, so there is only one.
// Whatever it finds stands, and a regular search then shows if it was hidden.
Iterate ExchangeLoop::SearchAhead() {
  has_searched_ahead_ = true;
  Iterate checked = Survey(true);
  const double rise = (program_.levels() - checked.promised_levels).sum();
  if (checked.status == SearchStatus::kOutOfTime ||
      (checked.is_defined() && margins_.IsWithin(checked) &&
       rise <= options_.optimality_tolerance * std::abs(checked.cost))) {
    return checked;
  }
  program_.levels() = checked.promised_levels;
  Iterate regular = Survey(false);
  if (!regular.is_defined()) return regular;
  if (!checked.is_defined()) {
    hidden_fault_ = std::move(checked);
    return regular;
  }
  if (RememberOverlookedPeaks(regular, checked)) progress_.Forget();
  program_.levels() = checked.x.tail(program_.levels().size());
  return checked;
}

// An optimal iterate must survive a thorough search at other points, and then
// strictness and the proofs, if they were asked for.
bool ExchangeLoop::Confirm() {
  const auto survives_search = [&] {
    Iterate checked = Survey(true);
    if (!checked.is_defined()) {
      if (checked.status == SearchStatus::kUndefined) {
        ReactToHiddenFault(checked);
      }
      return false;
    }
    checked.promised_levels = iterate_.promised_levels;
    const double gap =
        std::max(optimality_.gap + checked.cost - iterate_.cost,
                 WorthOfViolations(program_, checked, optimality_.active));
    if (!margins_.IsWithin(checked) || gap > optimality_.allowed) {
      RememberOverlookedPeaks(iterate_, checked);
    }
    Adopt(std::move(checked));
    if (iterate_.status == SearchStatus::kUnresolved) {
      EndHere(NO_CONVERGENCE, DescribeUnresolved(program_, iterate_, options_));
      return false;
    }
    optimality_.gap = std::max(gap, 0.0);
    if (margins_.IsWithin(iterate_) && optimality_.holds()) return true;
    // Earlier searches may have missed the same peak.
    progress_.Forget();
    progress_.Note(iterate_, margins_.IsFeasible(iterate_), 0.0, active_);
    return false;
  };
  if (!iterate_.is_thorough && !survives_search()) return false;
  if (sufficient_level_) return true;
  if (margins_.TightenAgainstNoise(iterate_)) {
    progress_.Restart();
    return false;
  }

  if (!IsStrictEnough()) return false;
  bool has_news = false;
  {
    const ScopedTimer timer(&run_.summary.proof_time_in_seconds);
    has_news = certifier_.Prove(iterate_, &surveyor_);
  }
  if (has_news) tolerant_.reset();
  return !has_news || (survives_search() && IsStrictEnough());
}

// False if the margins have changed, and the loop must go on.
bool ExchangeLoop::IsStrictEnough() {
  if (!options_.strictly_feasible) return true;
  if (!tolerant_) tolerant_ = Here(CONVERGENCE, "");
  if (!margins_.TightenForStrictness(iterate_, optimality_) &&
      !margins_.NarrowIfCostly(optimality_))
    return true;
  progress_.Restart();
  return false;
}

void ExchangeLoop::DropModelsIfSlow() {
  if (method_ != ADAPTIVE_REFINED_EXCHANGE || !std::isfinite(optimality_.gap) ||
      optimality_.holds()) {
    return;
  }
  const bool is_slow = optimality_.gap > kSlowGapShare * last_failed_gap_;
  if (is_slow) working_set_.MakePlain();
  last_failed_gap_ = is_slow ? kInfinity : optimality_.gap;
}

// The next subproblem starts where the stop test has found a lower cost.
void ExchangeLoop::TakeShortcut() {
  const Vector step = std::exchange(optimality_.shortcut, Vector());
  if (outcome_ || step.size() == 0) return;
  if (!program_.MoveBy(iterate_.x, step)) program_.MoveTo(iterate_.x);
}

// What one regular search has missed the next may miss again, once its cut is
// dropped, and the loop would cycle. False if it has missed nothing.
bool ExchangeLoop::RememberOverlookedPeaks(const Iterate& regular,
                                           const Iterate& checked) {
  bool has_missed = false;
  for (int i = 0; i < static_cast<int>(checked.results.size()); ++i) {
    const Term& term = program_.constraints()[i];
    const double known = std::max(regular.Excess(term, regular.Worst(i)), 0.0);
    if (method_ == ADAPTIVE_REFINED_EXCHANGE &&
        checked.Excess(term, checked.Worst(i)) > 2 * known + term.noise()) {
      surveyor_.Remember(i, checked.results[i].peaks.front());
      working_set_.StopDropping();
      has_missed = true;
    }
  }
  return has_missed;
}

}  // namespace ceres_sip::internal
