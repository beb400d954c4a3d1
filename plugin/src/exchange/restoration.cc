// What the exchange loop does when its cuts conflict.

#include <algorithm>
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
  // At a feasible point plain cuts are consistent, so the algebra is at fault.
  const bool is_now_dense = solver_type_ == SPARSE_SQP &&
                            margins_.IsWithin(iterate_) && model_.BecomeDense();
  if (working_set_.MakePlain() || is_now_dense) {
    const ScopedTimer timer(&run_.summary.subproblem_time_in_seconds);
    program_.MoveTo(iterate_.x);
    status_ = solver_->Solve(&working_set_.cuts(), {radius_}).status;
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
  Vector lengths;
  for (int attempt = 0; attempt <= kNumRestarts && violation.MoveTo(start);
       ++attempt) {
    ExchangeLoop loop(&run_, &violation, kSufficientShare * tolerance);
    Outcome outcome = loop.Solve(warm);
    if (attempt == 0 || outcome.iterate.cost < least.iterate.cost - tolerance) {
      least = std::move(outcome);
      lengths = loop.model_.scales().Lengths();
    }
    if (least.type != CONVERGENCE || least.iterate.cost <= tolerance ||
        loop.model_.IsAffine()) {
      break;
    }
    Vector step = kRestartDistance * lengths;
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

}  // namespace ceres_sip::internal
