// What the exchange loop does when a step goes too far, or nowhere.

#include <algorithm>
#include <cmath>
#include <utility>

#include "exchange/exchange_loop.h"
#include "report/text.h"

namespace ceres_sip::internal {
namespace {

// A step has left the region that its cuts describe if a curved term's
// violation is this many times that term's scale before.
constexpr double kWildGrowth = 10;
constexpr double kRetreat = 0.5;
constexpr int kMaxRetreats = 40;

// A step to the radius earns a larger one if violation explains less than this
// share of its gain. The least radius is always accepted.
constexpr double kBoughtShare = 0.01;
constexpr double kRadiusGrowth = 6;
constexpr double kMinRadius = 1e-5;
constexpr double kMaxRadius = 1e4;

// A range of g this many times the largest that was earned has to be earned.
constexpr double kInflation = 100;

// The cost is unbounded if it still falls this many units from the start, where
// the starting point is lost in rounding.
constexpr double kUnboundedLength = 1e15;
// Its last fall must be this many times what violation and rounding explain.
constexpr double kFallBeyondDoubt = 1e5;
// Failing that, it must fall in more rounds on end than an optimum takes.
constexpr int kMinFarFalls = 15;

// Rounds without a change, or without a record, after which the loop gives up.
// Before that it stops dropping cuts, which ends any cycle.
constexpr int kMaxStalledRounds = 5;
constexpr int kMaxFruitlessRounds = 60;
constexpr int kFruitlessRoundsBeforeKeeping = 6;

// Summands that cancel in an ill-conditioned basis count for less than g
// itself.
double Size(const Term& term, const SearchResult& result) {
  return std::max(result.range, term.magnitude / kInflation);
}

// Whether a bound will end a move, in a coordinate that takes a fair part in
// it.
bool HeadsForABound(const Variables& variables, const Vector& from,
                    const Vector& to) {
  constexpr double kFairShare = 1e-6;
  const Eigen::ArrayXd move = to - from;
  const double least = kFairShare * move.abs().maxCoeff();
  return ((move > least && variables.upper().array().isFinite()) ||
          (move < -least && variables.lower().array().isFinite()))
      .any();
}

}  // namespace

bool ExchangeLoop::IsWild(const Iterate& trial) const {
  for (std::size_t i = 0; i < trial.results.size(); ++i) {
    const Term& term = program_.constraints()[i];
    const double excess = trial.Excess(term, trial.Worst(i));
    if (!term.is_affine && term.scale > 0.0 &&
        excess > std::max(kWildGrowth * std::max(term.scale, term.range),
                          status_ == SubproblemSolver::kRanAway
                              ? NoiseAt(term, trial)
                              : 0.0)) {
      return true;
    }
  }
  return false;
}

// What the violations of a point, or its rounding, are worth at the last
// subproblem's multipliers.
double ExchangeLoop::Bought(const Iterate& point) const {
  double bought = 0.0;
  if (model_.scales().sizes.size() > 0) {
    bought = kRounding *
             model_.quadratic().gradient.cwiseAbs().dot(model_.scales().sizes);
  }
  ForEachTerm(active_, [&](int first, int count) {
    const Term& term = *active_[first].term;
    const int number = static_cast<int>(&term - program_.constraints().data());
    double excess = term.noise();
    if (!term.has_level())
      excess += std::max(point.Excess(term, point.Worst(number)), 0.0);
    for (int i = first; i < first + count; ++i)
      bought += std::abs(active_[i].multiplier) * excess;
  });
  return bought;
}

// Cuts that barely bound the cost let x drift along their valleys for next to
// no gain, and digits are lost as g grows. So a step that inflates g must earn
// that, by a real fall of the cost or of the violation.
bool ExchangeLoop::IsWorthTheDistance(const Iterate& trial) {
  if (program_.IsLeastSquares()) return true;
  const std::vector<Term>& terms = program_.constraints();
  earned_ranges_.resize(terms.size(), 0.0);
  bool is_inflated = false;
  bool is_tame = true;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    if (earned_ranges_[i] == 0.0) earned_ranges_[i] = terms[i].scale;
    is_inflated |=
        earned_ranges_[i] > 0.0 &&
        Size(terms[i], trial.results[i]) > kInflation * earned_ranges_[i];
    const double excess = trial.Excess(terms[i], trial.Worst(i));
    is_tame =
        is_tame && (excess <= std::max(earned_ranges_[i], terms[i].tolerance) ||
                    excess <= NoiseAt(terms[i], trial));
  }
  const bool ran_away = status_ == SubproblemSolver::kRanAway;
  if (!ran_away && !is_inflated) return true;

  const double gain = iterate_.cost - trial.cost;
  const bool has_gained = is_tame && Bought(trial) < kBoughtShare * gain;
  if (has_gained || (!ran_away && gain < -Bought(trial))) {
    if (has_gained)
      radius_ = std::min(std::max(radius_, 1.0) * kRadiusGrowth, kMaxRadius);
    for (std::size_t i = 0; i < terms.size(); ++i) {
      earned_ranges_[i] =
          std::max(earned_ranges_[i], Size(terms[i], trial.results[i]));
    }
    return true;
  }
  if (!is_inflated && radius_ <= 1.0) return true;
  if (radius_ <= kMinRadius) return true;
  radius_ = std::min(radius_, kFirstRadius) / kRadiusGrowth;
  working_set_.AddViolations(trial);
  return false;
}

// The rounding error of a term at an iterate that the model has not seen.
double ExchangeLoop::NoiseAt(const Term& term, const Iterate& trial) const {
  const Peak& peak =
      trial.results[&term - program_.constraints().data()].peaks[0];
  TermEvaluator evaluator = program_.MakeEvaluator();
  evaluator.Bind(term);
  return evaluator.Noise(peak.t, peak.channel.component);
}

// Learns the cuts of a bad trial point, and shortens the step until g is
// defined and tame. False if that leaves no step.
bool ExchangeLoop::Retreat(Iterate* trial) {
  if (trial->is_defined()) working_set_.AddViolations(*trial);
  status_ = SubproblemSolver::kUnfinished;
  Vector far = trial->x;
  far.tail(program_.levels().size()) = trial->promised_levels;
  double fraction = kRetreat;
  for (int i = 0; i < kMaxRetreats && !run_.deadline.HasPassed(); ++i) {
    if (program_.MoveTo(
            program_.variables().Between(iterate_.x, far, fraction))) {
      *trial = Survey(false);
      if (trial->is_defined() && !IsWild(*trial)) return true;
    }
    fraction *= kRetreat;
  }
  return false;
}

// A thorough search or a proof found g undefined at an accepted point. Searches
// look there from now on, and the solve goes back to its start.
void ExchangeLoop::ReactToHiddenFault(const Iterate& checked) {
  surveyor_.Remember(
      checked.trouble_term,
      {checked.results[checked.trouble_term].trouble_t, Channel()});
  program_.MoveTo(first_x_);
  Iterate first = Survey(true);
  progress_.Forget();
  optimality_ = Optimality();
  if (!first.is_defined()) {
    iterate_ = std::move(first);
    if (iterate_.status == SearchStatus::kUndefined) {
      End(FAILURE,
          "At the starting point " + DescribeTrouble(program_, iterate_));
    }
    return;
  }
  Adopt(std::move(first));
  progress_.Note(iterate_, margins_.IsFeasible(iterate_), 0.0, {});
}

bool ExchangeLoop::IsFallingForEver() {
  const bool is_far = first_scales_ && last_decrease_ >= first_scales_->cost &&
                      (iterate_.x - first_x_).norm() >=
                          kUnboundedLength * first_scales_->units.norm();
  if (!is_far || program_.objectives().empty() ||
      HeadsForABound(program_.variables(), first_x_, iterate_.x)) {
    num_far_falls_ = 0;
    return false;
  }
  // A fall may only undo a rise that restored feasibility.
  const double doubt = kFallBeyondDoubt * Bought(iterate_);
  if (first_cost_ - iterate_.cost < doubt) return false;
  if (status_ == SubproblemSolver::kRanAway && radius_ > kFirstRadius &&
      doubt <= last_decrease_) {
    return true;
  }
  // Rounding out here may slow the steps to a crawl.
  return ++num_far_falls_ >= kMinFarFalls;
}

void ExchangeLoop::StopIfUnbounded() {
  if (outcome_ || !IsFallingForEver()) return;
  if (progress_.has_feasible() || num_restorations_ > 0) {
    return EndHere(UNBOUNDED,
                   "The cost falls without limit along points that satisfy the "
                   "constraints.");
  }
  // Out here a violation cannot be told from rounding.
  program_.MoveTo(first_x_);
  RestoreFeasibility();
  if (!outcome_) program_.MoveTo(iterate_.x);
}

void ExchangeLoop::ReactToStall() {
  if (outcome_) return;
  if (progress_.num_fruitless() >= kFruitlessRoundsBeforeKeeping ||
      progress_.num_stalled() > 1) {
    working_set_.StopDropping();
  }
  // Each new grid is progress, and their number is limited.
  if (method_ == DISCRETIZATION) return;
  const bool is_slow_by_design = method_ != ADAPTIVE_REFINED_EXCHANGE;
  if (progress_.num_stalled() <
          kMaxStalledRounds * (is_slow_by_design ? 10 : 1) &&
      (is_slow_by_design || progress_.num_fruitless() < kMaxFruitlessRounds)) {
    return;
  }
  if (margins_.TightenAgainstNoise(iterate_)) return progress_.Restart();
  if (!margins_.IsWithin(iterate_) && num_restorations_ < 2) {
    RestoreFeasibility();
    if (!outcome_ && !SearchNewPoint()) program_.MoveTo(iterate_.x);
    return;
  }
  End(NO_CONVERGENCE, DescribeStall(optimality_, margins_.IsWithin(iterate_) ||
                                                     progress_.has_feasible()));
}

}  // namespace ceres_sip::internal
