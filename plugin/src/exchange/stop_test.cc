#include "exchange/stop_test.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "exchange/peak_follower.h"
#include "exchange/tuning.h"
#include "exchange/working_set.h"
#include "subproblem/algebra_choice.h"

namespace ceres_sip::internal {
namespace {

// Scouting goes on while it halves the gap within this many tries. Each try
// halves the distance between cuts, and so quarters what lies between them.
constexpr int kScoutingPatience = 4;
constexpr int kMaxScoutings = 60;

class StopTest {
 public:
  StopTest(const SubproblemSolver& solver, const SearchedPoint& point,
           const Cuts& cuts, bool has_stalled)
      : solver_(solver),
        program_(solver.program()),
        point_(point),
        has_stalled_(has_stalled),
        context_(solver.ContextForTest()),
        estimates_(solver.estimates()) {
    if (estimates_.residuals &&
        !program_.host().HaveSameResiduals(estimates_.residuals->x, point.x))
      estimates_.residuals = nullptr;
    program_.host().MoveTo(point.x);
    CutEvaluator evaluator(program_, estimates_);
    cuts_.reserve(cuts.size());
    for (const Cut& cut : cuts)
      cuts_.push_back(cut.multiplier != 0.0 ? evaluator.Stepped(cut) : cut);
    DropModels(&cuts_);
    AddCuts(CutsAtPeaks(program_, point, exchange_tuning::kMinDepth), &cuts_);
  }

  Verdict Judge() {
    Verdict verdict = JudgeOnce();
    if (!verdict.holds() && verdict.is_nonconvex && FollowCurvedPeaks())
      verdict = JudgeOnce();
    if (verdict.holds() ||
        !(verdict.needs_dense_algebra && context_.algebra.is_sparse) ||
        !CanAffordDenseAlgebra(program_)) {
      return verdict;
    }
    context_.algebra.is_sparse = false;
    verdict = JudgeOnce();
    verdict.needs_dense_algebra = true;
    return verdict;
  }

  // The better point that failed the test satisfies the cuts, but perhaps not
  // the constraints. Adds the cuts that it violates; false if there are none.
  bool CutOff(const Vector& objection, const LowerLevel& scout, int seed) {
    Vector x;
    if (objection.size() == 0 ||
        !program_.variables().Plus(point_.x, objection, &x))
      return false;
    const int size = SizeOf(cuts_);
    AddCuts(scout.Scout(x, seed), &cuts_);
    return SizeOf(cuts_) > size;
  }

 private:
  // A plain cut of a concave g lets x slide off it, and lower the cost, by
  // moving the peak. The second-order condition counts that move (Hettich and
  // Kortanek 1993), and so needs the peaks' curvature. False if there is none,
  // or it is counted already.
  bool FollowCurvedPeaks() {
    if (std::exchange(follows_peaks_, true)) return false;
    program_.host().MoveTo(point_.x);
    PeakFollower follower(program_, estimates_, {});
    Cuts next;
    SplitByTerm(program_, std::move(cuts_), [&](const Term& term, Cuts& own) {
      if (term.is_searched() && !estimates_[term].is_affine)
        return follower.Follow(term, point_, exchange_tuning::kMinDepth, &own,
                               &next);
      std::move(own.begin(), own.end(), std::back_inserter(next));
    });
    cuts_ = std::move(next);
    return std::any_of(cuts_.begin(), cuts_.end(),
                       [](const Cut& cut) { return cut.is_refined(); });
  }

  Verdict JudgeOnce() {
    CutProblem problem(program_, std::move(cuts_), point_.x, solver_.limits(),
                       context_.optimality_tolerance, &estimates_);
    problem.DistrustModels();
    const Multipliers guess{problem.multipliers(), solver_.bound_multipliers()};
    Verdict verdict{
        TestOptimality(&problem, point_.x, guess, has_stalled_, context_), {}};
    cuts_ = problem.TakeCuts(guess.rows);
    const Vector& multipliers = verdict.multipliers.rows;
    for (int i = 0; i < multipliers.size(); ++i) {
      if (multipliers[i] != 0.0)
        verdict.active.emplace_back(cuts_[i].term, cuts_[i].channel, cuts_[i].t,
                                    multipliers[i]);
    }
    verdict.gap =
        std::max(verdict.gap, WorthOfViolations(point_, verdict.active));
    return verdict;
  }

  const SubproblemSolver& solver_;
  const Program& program_;
  const SearchedPoint& point_;
  bool has_stalled_;
  Context context_;
  Estimates estimates_;
  Cuts cuts_;
  bool follows_peaks_ = false;
};

}  // namespace

Verdict TestPoint(const SubproblemSolver& solver, const SearchedPoint& point,
                  const Cuts& cuts, bool has_stalled, const LowerLevel& scout,
                  bool is_persistent) {
  StopTest test(solver, point, cuts, has_stalled);
  Verdict verdict = test.Judge();
  double record = verdict.gap;
  for (int i = 1, patience = kScoutingPatience;
       i <= kMaxScoutings && patience > 0 && !verdict.holds() &&
       (is_persistent || verdict.is_objection_certain) &&
       test.CutOff(verdict.objection, scout, i);
       ++i) {
    verdict = test.Judge();
    const bool has_halved = verdict.gap <= record / 2;
    if (has_halved) record = verdict.gap;
    patience = has_halved ? kScoutingPatience : patience - 1;
  }
  return verdict;
}

Verdict JudgeHostedRound(const HostedSolver::Result& round,
                         const SearchedPoint& point, const Cuts& active) {
  Verdict verdict;
  verdict.active = active;
  verdict.allowed = round.allowed;
  verdict.gap = round.gap + WorthOfViolations(point, active) +
                WorthOfSlack(point, active);
  return verdict;
}

bool SeemsOptimal(const SubproblemSolver& solver, const SearchedPoint& point,
                  const Cuts& active, bool counts_slack) {
  double room = solver.context().optimality_tolerance * std::abs(point.cost);
  for (const Cut& cut : active) {
    room += std::abs(cut.multiplier) *
            std::max(solver.estimates().Noise(*cut.term),
                     solver.limits()[cut.term->number].tolerance);
  }
  return WorthOfViolations(point, active) + point.level_rise <= room &&
         (!counts_slack || WorthOfSlack(point, active) <= room);
}

}  // namespace ceres_sip::internal
