// What the exchange loop does when a round goes wrong.

#include <algorithm>
#include <cmath>
#include <utility>

#include "exchange/exchange_loop.h"
#include "numerics/random.h"
#include "report/text.h"

namespace ceres_sip::internal {
namespace {

// A problem that falls back into infeasibility this often will go on doing so.
constexpr int kMaxRestorations = 12;

// A restoration ends once the violation is this share of the tolerance.
constexpr double kSufficientShare = 0.01;

// A least violation of curved constraints may be a plateau or a saddle. It is
// sought again from this many points, up to this share of a unit away.
constexpr int kNumRestarts = 2;
constexpr double kRestartDistance = 0.3;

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
constexpr double kBeyondDoubt = 1e5;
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

// The cuts of one program as cuts of another with some of the same terms.
std::vector<Cut> Translate(const std::vector<Cut>& cuts, Program* to) {
  std::vector<Cut> translated;
  auto term = to->constraints().begin();
  for (const Cut& cut : cuts) {
    const auto match =
        std::find_if(term, to->constraints().end(), [&](const Term& t) {
          return t.block == cut.term->block && t.piece == cut.term->piece;
        });
    if (match == to->constraints().end()) continue;
    term = match;
    translated.emplace_back(&*term, cut.channel, cut.t).multiplier =
        cut.multiplier;
  }
  return translated;
}

// The indexed ones, without multipliers.
std::vector<Cut> AsNewPoints(std::vector<Cut> cuts) {
  cuts.erase(std::remove_if(cuts.begin(), cuts.end(),
                            [](const Cut& cut) {
                              return cut.term->domain->dimension() == 0;
                            }),
             cuts.end());
  for (Cut& cut : cuts) cut.multiplier = 0.0;
  return cuts;
}

}  // namespace

// A model may cut off more than its constraint does; a plain cut cannot.
void ExchangeLoop::RecoverFromInconsistency() {
  for (Cut& cut : working_set_.cuts()) cut.multiplier = 0.0;
  if (working_set_.MakePlain()) {
    const ScopedTimer timer(&run_.summary.subproblem_time_in_seconds);
    program_.MoveTo(iterate_.x);
    status_ = solver_->Solve(&working_set_.cuts(), {0.0, radius_}).status;
  }
  if (status_ == SubproblemSolver::kInconsistent) RestoreFeasibility();
}

// Minimises the largest violation, by a loop of its own.
void ExchangeLoop::RestoreFeasibility() {
  if (sufficient_level_) return;
  if (++num_restorations_ > kMaxRestorations) {
    return End(
        NO_CONVERGENCE,
        "The subproblems keep losing feasibility; the constraints may be "
        "degenerate at the solution.");
  }
  Program violation(program_.host(), program_.LeastViolation(),
                    program_.count());
  if (violation.constraints().empty()) return;
  double tolerance = options_.feasibility_tolerance;
  for (const Term& term : program_.constraints()) {
    if (term.margin > 0.0) tolerance = std::min(tolerance, term.tolerance);
  }
  const std::vector<Cut> warm =
      AsNewPoints(Translate(working_set_.cuts(), &violation));

  Outcome least;
  Random random(num_restorations_);
  Vector start = violation.variables().Get();
  for (int attempt = 0; attempt <= kNumRestarts && violation.MoveTo(start);
       ++attempt) {
    ExchangeLoop loop(&run_, &violation, kSufficientShare * tolerance);
    Outcome outcome = loop.Solve(warm);
    if (attempt == 0 || outcome.iterate.cost < least.iterate.cost - tolerance) {
      least = std::move(outcome);
    }
    if (least.type != CONVERGENCE || least.iterate.cost <= tolerance ||
        loop.model_.IsAffine()) {
      break;
    }
    Vector step = kRestartDistance * loop.model_.scales().Lengths();
    for (double& entry : step) entry *= random.Symmetric();
    if (!violation.variables().Plus(least.iterate.x, step, &start)) break;
  }
  violation.variables().Set(least.iterate.x);
  program_.MoveTo(program_.variables().Get());

  active_ = Translate(least.active, &program_);
  for (Cut& cut : working_set_.cuts()) cut.multiplier = 0.0;
  working_set_.Add(AsNewPoints(active_));
  working_set_.StopDropping();
  progress_.Restart();
  status_ = SubproblemSolver::kUnfinished;
  if (least.iterate.cost <= tolerance) {
    if (least.iterate.cost > kSufficientShare * tolerance ||
        num_restorations_ > 1) {
      margins_.Relax(
          std::max(least.iterate.cost, kSufficientShare * tolerance));
    }
    return;
  }
  ReactToConflict(least, tolerance);
}

// The least violation found is above the tolerance.
void ExchangeLoop::ReactToConflict(const Outcome& least, double tolerance) {
  if (margins_.is_tightened() && tolerant_) {
    program_.MoveTo(tolerant_->iterate.x);
    if (least.type == CONVERGENCE && margins_.Narrow()) return;
    StopIfOutOfLimits();
    if (outcome_) return;
    // Finish turns this into NO_CONVERGENCE unless g <= 0 holds as it is.
    outcome_ = std::move(tolerant_);
    outcome_->message =
        DescribeNoInterior(margins_.IsFeasible(outcome_->iterate));
    return;
  }

  Iterate here = Survey(true);
  if (here.is_defined()) {
    Adopt(std::move(here));
    optimality_ = Optimality();
    progress_.Note(iterate_, margins_.IsFeasible(iterate_), 0.0, active_);
  }
  if (progress_.has_feasible()) {
    // Only a local trap: start again from the feasible point, with its cuts.
    program_.MoveTo(progress_.best().x);
  } else if (least.type == CONVERGENCE && iterate_.is_thorough &&
             !active_.empty() && iterate_.violation - least.gap > tolerance) {
    EndHere(INFEASIBLE, DescribeConflict(program_, iterate_, active_));
  } else {
    StopIfOutOfLimits();
    End(NO_CONVERGENCE,
        "No feasible point was found, and none was ruled out. " +
            least.message);
  }
}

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
  if (!evaluator.Evaluate(peak.t, TermEvaluator::kJacobian)) return 0.0;
  return term.rounding() *
         evaluator.jacobian()
             .row(peak.channel.component)
             .cwiseProduct(trial.x(term.coordinates).transpose())
             .lpNorm<1>();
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

// What one regular search has missed the next may miss again, once its cut is
// dropped, and the loop would cycle.
void ExchangeLoop::RememberOverlookedPeaks(const Iterate& checked) {
  for (int i = 0; i < static_cast<int>(checked.results.size()); ++i) {
    const Term& term = program_.constraints()[i];
    const double known =
        std::max(iterate_.Excess(term, iterate_.Worst(i)), 0.0);
    if (method_ == ADAPTIVE_REFINED_EXCHANGE &&
        checked.Excess(term, checked.Worst(i)) > 2 * known + term.noise()) {
      surveyor_.Remember(i, checked.results[i].peaks.front());
      working_set_.StopDropping();
    }
  }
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
  if (!is_far || program_.objectives().empty()) {
    num_far_falls_ = 0;
    return false;
  }
  const double doubt = kBeyondDoubt * Bought(iterate_);
  if (status_ == SubproblemSolver::kRanAway && radius_ > kFirstRadius &&
      doubt <= last_decrease_) {
    return true;
  }
  // Rounding out here may slow the steps to a crawl.
  return first_cost_ - iterate_.cost >= doubt &&
         ++num_far_falls_ >= kMinFarFalls;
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

// The next subproblem starts where the stop test has found a lower cost.
void ExchangeLoop::TakeShortcut() {
  const Vector step = std::exchange(optimality_.shortcut, Vector());
  if (outcome_ || step.size() == 0) return;
  Vector x;
  if (!program_.variables().Plus(iterate_.x, step, &x) || !program_.MoveTo(x)) {
    program_.MoveTo(iterate_.x);
  }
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
  End(NO_CONVERGENCE, DescribeStall(optimality_, margins_.IsWithin(iterate_)));
}

}  // namespace ceres_sip::internal
