#include "exchange/minimizer.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "exchange/vanishing_terms.h"

namespace ceres_sip::internal {
namespace {

// A problem that falls back into infeasibility this often will go on doing so,
// and one that stalls there this often will too.
constexpr int kMaxRestorations = 12;
constexpr int kMaxRestorationsAfterStall = 2;
// A round that leaves more of the gap than this has met rounding.
constexpr double kDigitRatio = 0.5;
// Summands that have grown this much since the start are no longer the
// problem's own.
constexpr double kDriftGrowth = 1e4;

// Rounding that the solve has brought on itself excuses no doubt about g. A sum
// of squares has no flat rays to drift along, so its large x is the problem's.
bool HasDrifted(const Program& program, const Estimates& estimates) {
  if (program.IsLeastSquares()) return false;
  return std::any_of(program.constraints().begin(), program.constraints().end(),
                     [&](const Term& term) {
                       return estimates[term].scale > 0.0 &&
                              estimates[term].magnitude >
                                  kDriftGrowth * estimates[term].scale;
                     });
}

bool IsInterruption(Ending ending) {
  return ending == Ending::kTimeLimit || ending == Ending::kStepLimit ||
         ending == Ending::kUserSuccess || ending == Ending::kUserFailure;
}

}  // namespace

Minimizer::Minimizer(const Program& program, Monitor* monitor)
    : program_(program),
      monitor_(*monitor),
      margins_(program, monitor->options()),
      loop_(program, margins_.limits(), monitor),
      certifier_(program, monitor) {}

Outcome Minimizer::Minimize(Start start) {
  const bool is_first = !start.is_second;
  std::optional<Outcome> outcome;
  if (const std::optional<Ending> ending = loop_.Begin(std::move(start)))
    outcome = loop_.AtCurrentPoint(*ending);
  if (is_first && loop_.start().is_defined())
    monitor_.history().initial_cost =
        loop_.start().cost + program_.host().fixed_cost();
  while (!outcome) outcome = React(loop_.Run());
  monitor_.history().subproblem_solver_used = loop_.upper_level().type();
  if (is_first && outcome->point.is_feasible &&
      (outcome->ending == Ending::kOptimal ||
       outcome->ending == Ending::kStalled)) {
    outcome->revived_start =
        WithRevivedTerms(loop_.solver(), outcome->point, loop_.lower_level());
  }
  Complete(&*outcome);
  outcome->start_seems_feasible = loop_.start().is_feasible;
  return std::move(*outcome);
}

std::optional<Outcome> Minimizer::React(Ending ending) {
  if (rough_ && ending != Ending::kOptimal && ending != Ending::kUserFailure)
    return rough_;
  switch (ending) {
    case Ending::kOptimal:
      return ReactToOptimum();
    case Ending::kInconsistent:
      if (noisy_) return noisy_;
      return RestoreFeasibility(loop_.point().x);
    case Ending::kRanAway:
      return RestoreFeasibility(loop_.start().x);
    case Ending::kUnbounded:
      return ReactToDivergence();
    case Ending::kStalled:
      return ReactToStall();
    case Ending::kUnresolved:
    case Ending::kSmallLipschitzConstant:
    case Ending::kUndefinedStart:
      return loop_.AtCurrentPoint(ending);
    default:
      return loop_.AtBestPoint(ending);
  }
}

std::optional<Outcome> Minimizer::GoOn() {
  const std::optional<Ending> ending = loop_.CheckLimits();
  if (!ending) return std::nullopt;
  return loop_.AtBestPoint(*ending);
}

std::optional<Outcome> Minimizer::ReactToOptimum() {
  if (WantsMoreDigits()) return std::nullopt;
  rough_.reset();
  const Estimates& estimates = loop_.solver().estimates();
  if (margins_.TightenAgainstNoise(loop_.point(), estimates)) {
    if (!noisy_ && loop_.point().is_feasible &&
        !HasDrifted(program_, estimates))
      noisy_ = loop_.AtCurrentPoint(Ending::kOptimal);
    loop_.Restart(loop_.point().x);
    return GoOn();
  }
  if (TightenForStrictness()) return GoOn();
  // A proof may find what the search has missed.
  if (certifier_.Prove(loop_.point().x, estimates, loop_.lower_level())) {
    tolerant_.reset();
    noisy_.reset();
    const std::optional<Ending> ending = loop_.Confirm();
    if (ending && ending != Ending::kOptimal) return React(*ending);
    if (!ending || TightenForStrictness()) return GoOn();
  }
  return loop_.AtCurrentPoint(Ending::kOptimal);
}

// A function tolerance that the user has tightened buys rounds for as long as
// they shrink the gap.
bool Minimizer::WantsMoreDigits() {
  const Verdict& verdict = loop_.verdict();
  if (!monitor_.wants_digits() || verdict.active.empty() ||
      loop_.CheckLimits() ||
      verdict.gap <= monitor_.options().ceres_options.function_tolerance *
                         std::abs(loop_.point().cost) ||
      (rough_ && verdict.gap > kDigitRatio * rough_->verdict.gap))
    return false;
  rough_ = loop_.AtCurrentPoint(Ending::kOptimal);
  return true;
}

// True if the margins have changed.
bool Minimizer::TightenForStrictness() {
  if (!monitor_.options().strictly_feasible) return false;
  if (!tolerant_) tolerant_ = loop_.AtCurrentPoint(Ending::kNoInterior);
  const Estimates& estimates = loop_.solver().estimates();
  if (!margins_.TightenForStrictness(loop_.point(), loop_.verdict(),
                                     estimates) &&
      !margins_.NarrowIfCostly(loop_.verdict(), estimates)) {
    return false;
  }
  loop_.Restart(loop_.point().x);
  return true;
}

// Far out a violation cannot be told from rounding, so some nearer point must
// be known to be feasible.
std::optional<Outcome> Minimizer::ReactToDivergence() {
  Outcome unbounded = loop_.AtCurrentPoint(Ending::kUnbounded);
  if (!loop_.best().is_feasible) {
    if (std::optional<Outcome> outcome = RestoreFeasibility(loop_.start().x))
      return outcome;
  }
  return unbounded;
}

std::optional<Outcome> Minimizer::ReactToStall() {
  if (margins_.TightenAgainstNoise(loop_.point(), loop_.solver().estimates())) {
    loop_.Restart(loop_.point().x);
    return std::nullopt;
  }
  if (noisy_) return noisy_;
  if (!loop_.point().is_within_limits &&
      num_restorations_ < kMaxRestorationsAfterStall)
    return RestoreFeasibility(loop_.point().x);
  return loop_.AtBestPoint(Ending::kStalled);
}

std::optional<Outcome> Minimizer::RestoreFeasibility(const Vector& x) {
  if (std::optional<Outcome> outcome = GoOn()) return outcome;
  if (++num_restorations_ > kMaxRestorations)
    return loop_.AtBestPoint(Ending::kDegenerate);
  const double tolerance = margins_.LeastTolerance();
  const LeastViolation least =
      MinimizeViolation(loop_, x, tolerance, num_restorations_, &monitor_);
  if (least.violation > tolerance) return ReactToConflict(least, tolerance);
  // The constraints can be met only just, or the subproblems could not meet
  // them.
  const double sufficient = kSufficientShare * tolerance;
  if (least.violation > sufficient || num_restorations_ > 1)
    margins_.Relax(std::max(least.violation, sufficient));
  loop_.Restart(least.x, least.conflict);
  return GoOn();
}

// The least violation found is above the tolerance.
std::optional<Outcome> Minimizer::ReactToConflict(const LeastViolation& least,
                                                  double tolerance) {
  if (margins_.is_tightened() && tolerant_) {
    if (least.is_minimal && margins_.Narrow(loop_.solver().estimates())) {
      loop_.Restart(tolerant_->point.x, least.conflict);
      return GoOn();
    }
    const std::optional<Outcome> at_limit = GoOn();
    return at_limit ? at_limit : tolerant_;
  }
  if (loop_.best().is_feasible) {
    // Only a local trap: start again from the feasible point, with its cuts.
    loop_.Restart(Vector(loop_.best().x), least.conflict);
    return GoOn();
  }
  if (least.violation < kInfinity) loop_.Restart(least.x, least.conflict);
  const SearchedPoint& point = loop_.point();
  if (least.is_minimal && !least.conflict.empty() && point.is_thorough &&
      point.violation - least.gap > tolerance &&
      point.violation - least.gap <= loop_.best().violation + tolerance) {
    Outcome outcome = loop_.AtCurrentPoint(Ending::kInfeasible);
    outcome.verdict.active = least.conflict;
    return outcome;
  }
  return loop_.AtBestPoint(
      loop_.CheckLimits().value_or(Ending::kNoFeasiblePoint));
}

// Whatever the ending, the violation reported is the best that can be known.
void Minimizer::Complete(Outcome* outcome) {
  SearchedPoint& point = outcome->point;
  if (!point.is_defined()) return;
  const auto search_again = [&] {
    SearchedPoint checked =
        loop_.lower_level()->Search(point.x, outcome->verdict.active, true);
    if (checked.is_defined()) point = std::move(checked);
  };
  if (!point.is_thorough && point.status == SearchStatus::kComplete &&
      !monitor_.deadline().HasPassed())
    search_again();
  const bool has_news =
      !certifier_.HasRunAt(point.x) && !monitor_.ShouldStop() &&
      certifier_.Prove(point.x, outcome->estimates, loop_.lower_level());
  if (certifier_.HasRunAt(point.x)) outcome->proofs = certifier_.proofs();
  if (has_news) search_again();
  outcome->pole = FindPole(program_, point, outcome->proofs,
                           monitor_.options().feasibility_tolerance);
  if (!outcome->pole) return;
  point.is_feasible = false;
  if (!IsInterruption(outcome->ending)) outcome->ending = Ending::kPole;
}

}  // namespace ceres_sip::internal
