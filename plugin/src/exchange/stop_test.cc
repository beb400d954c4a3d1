#include "exchange/stop_test.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "exchange/cut_errors.h"
#include "exchange/trial_steps.h"
#include "model/cut_evaluator.h"

namespace ceres_sip::internal {
namespace {

// Where H only approximates the Hessian, the true gap can be a little larger.
constexpr double kSafety = 0.5;

// No gap is known better than the cost's rounding, whose estimate is generous.
constexpr double kNoiseShare = 0.25;

// The quadratic program is solved to this share of the allowed gap.
constexpr double kAccuracy = 0.02;

// Finds a gain of 1e-5 of the cost behind singular values down to 1e-10.
constexpr double kHiddenGain = 1e6;

// A peak this share of its term's range below the limit cannot bind nearby, and
// leaving a cut out can only enlarge the gap.
constexpr double kMaxDepth = 0.02;

// After a stall: the damping that hides only the noise of differenced
// derivatives.
constexpr double kStalledDamping = 1e-9;

// At the knee of a loss Gauss-Newton's curvature is too large by an unknown
// factor. A point that Newton's steps have reached can afford this one.
constexpr double kGaussNewtonDoubt = 10;

// A step along the active rows may meet further ones, which then join them.
constexpr int kMaxTangentSolves = 3;

// While the loop makes progress, the peaks lie close to the models' cuts, and
// adding them seldom shrinks the gap by more than this factor.
constexpr double kMaxGainOfPeaks = 10;
// Scouting goes on while it halves the gap within this many tries. Each try
// halves the distance between cuts, and so quarters what lies between them.
constexpr int kScoutingPatience = 4;
constexpr int kMaxScoutings = 60;

std::vector<Cut> HighPeaks(Program* program, const Iterate& iterate) {
  std::vector<Cut> cuts;
  for (std::size_t i = 0; i < program->constraints().size(); ++i) {
    Term& term = program->constraints()[i];
    if (term.domain->dimension() == 0) continue;
    for (const Peak& peak : iterate.results[i].peaks) {
      if (iterate.Excess(term, peak.value) < -kMaxDepth * term.range) break;
      cuts.emplace_back(&term, peak.channel, peak.t);
    }
  }
  return cuts;
}

// Cuts of affine terms are evaluated once and then extrapolated. Those that the
// verdict rests on are evaluated afresh. False if a term was not affine.
bool ActiveGradientsHold(const Program& program, const Vector& multipliers,
                         std::vector<Cut>* cuts) {
  CutEvaluator evaluator(program);
  for (std::size_t i = 0; i < cuts->size(); ++i) {
    Cut& cut = (*cuts)[i];
    if (multipliers[i] == 0.0 || !cut.term->is_affine) continue;
    evaluator.Reanchor(&cut, true);
    if (!cut.term->is_affine) return false;
  }
  return true;
}

class StopTest {
 public:
  StopTest(LocalModel* model, const Iterate& iterate, std::vector<Cut> cuts,
           bool has_stalled)
      : model_(*model),
        program_(model->program()),
        iterate_(iterate),
        cuts_(std::move(cuts)),
        has_stalled_(has_stalled) {}

  // False if there are none.
  bool Add(std::vector<Cut> more) {
    const auto size = static_cast<std::ptrdiff_t>(cuts_.size());
    cuts_.insert(cuts_.end(), std::make_move_iterator(more.begin()),
                 std::make_move_iterator(more.end()));
    std::inplace_merge(
        cuts_.begin(), cuts_.begin() + size, cuts_.end(),
        [](const Cut& a, const Cut& b) { return a.term < b.term; });
    return !more.empty();
  }

  Optimality Judge() {
    result_ = Optimality();
    objection_.resize(0);
    model_.CountLossCurvature(true);
    // Gauss-Newton overrates what is left where large residuals make up for a
    // singular Jacobian.
    if (has_stalled_) model_.hessian().IncludeResiduals();
    if (!Linearize() || !MeasureGap(model_.solver().min_damping()))
      return result_;
    objection_ = step_.p;
    if (!CountHiddenGain()) return {};
    if (result_.holds() ? FindsDescentBeyond()
                        : has_stalled_ && !ForgiveNoise())
      return result_;
    if (result_.holds() &&
        !ActiveGradientsHold(program_, step_.multipliers, &cuts_)) {
      return {};
    }
    result_.active.reserve(step_.NumActive());
    for (std::size_t i = 0; i < cuts_.size(); ++i) {
      if (step_.multipliers[i] == 0.0) continue;
      result_.active.emplace_back(cuts_[i].Bare()).multiplier =
          step_.multipliers[i];
    }
    result_.gap = std::max(
        result_.gap, WorthOfViolations(program_, iterate_, result_.active));
    result_.gap = std::max(result_.gap, WorthOfDifferences());
    return std::move(result_);
  }

  // The better point that failed the test satisfies the cuts, but perhaps not
  // the constraints. Adds the cuts that it violates; false if there are none.
  bool CutOffObjection(const Scout& scout) {
    if (objection_.size() == 0) return false;
    std::vector<Cut> violated;
    if (program_.MoveBy(iterate_.x, objection_)) violated = scout();
    program_.MoveTo(iterate_.x);
    return Add(std::move(violated));
  }

 private:
  bool Linearize() {
    if (!model_.Prepare(&cuts_)) return false;
    model_.GetMultipliers(cuts_, &guess_);
    model_.UpdateCurvature(cuts_, guess_);
    // Violations within the tolerance may contradict one another, and are
    // accounted for apart.
    values_ = satisfied_ = model_.Values();
    for (int i = 0; i < values_.size(); ++i) {
      satisfied_[i] =
          model_.rows()[i].is_equality ? 0.0 : std::min(values_[i], 0.0);
    }
    return true;
  }

  bool MeasureGap(double damping) {
    StepSolver& solver = model_.solver();
    step_.multipliers = guess_;
    result_.is_untestable = !solver.Factor(model_.quadratic(), guess_, damping);
    if (result_.is_untestable ||
        solver.Solve(model_.quadratic(), satisfied_,
                     kAccuracy * model_.AllowedGap(guess_),
                     &step_) != StepSolver::kSolved) {
      return false;
    }
    const Vector& multipliers = step_.multipliers;
    result_.allowed = kSafety * model_.AllowedGap(multipliers);
    result_.gap = std::max(
        step_.gap + multipliers.cwiseProduct(values_ - satisfied_).lpNorm<1>(),
        kNoiseShare * model_.CostNoise(multipliers));
    return true;
  }

  // The normal equations cannot see a curvature below their damping, so a slope
  // that the damping bears may lead much farther. False if the model has gone
  // over to dense algebra for that reason.
  bool CountHiddenGain() {
    if (!model_.is_sparse()) return true;
    const double borne = model_.DampedResidualEnergy(step_.p);
    const double hidden = kHiddenGain * borne;
    if (hidden <= result_.allowed ||
        !(result_.holds() || has_stalled_ || step_.IsDecidedBy(borne))) {
      return true;
    }
    result_.gap = std::max(result_.gap, hidden);
    return !model_.BecomeDense();
  }

  // An error e in r is worth at least its square in the problem's units. In an
  // ill-conditioned problem it leads far, so the gap is measured again with
  // r + e and r - e. Where H is singular, e counts over a move of the size of
  // x.
  double WorthOfDifferences() {
    const Vector error = ErrorOfDifferences(program_, cuts_, step_.multipliers);
    if (error.size() == 0) return 0.0;
    const double least =
        error.cwiseQuotient(model_.quadratic().metric).squaredNorm();
    const double most = error.cwiseAbs().dot(model_.scales().sizes);
    if (!result_.holds() || most <= result_.allowed) return least;
    return std::max(least, std::min(GapDespite(error), most));
  }

  double GapDespite(const Vector& error) {
    QuadraticModel erring = model_.quadratic();
    // Noise in the patches would hide the residuals' weakest directions.
    if (program_.IsLeastSquares()) erring.patches.clear();
    StepSolver& solver = model_.solver();
    if (!solver.Factor(erring, guess_, solver.min_damping())) return kInfinity;
    double gap = 0.0;
    for (const double sign : {-1.0, 1.0}) {
      erring.gradient = model_.quadratic().gradient + sign * error;
      Step step = step_;
      if (solver.Solve(erring, satisfied_, kAccuracy * result_.allowed,
                       &step) != StepSolver::kSolved) {
        return kInfinity;
      }
      gap = std::max(gap, step.gap);
    }
    return gap;
  }

  // An objective of 0 can wander within its own rounding for ever.
  bool IsRounding(double gain) const {
    return has_stalled_ && model_.IsZeroObjective(model_.cost()) &&
           model_.IsZeroObjective(gain);
  }

  bool IsDamped(const Step& step) const {
    return step.IsDecidedBy(
        model_.solver().min_damping() *
        step.p.cwiseProduct(model_.quadratic().metric).squaredNorm());
  }

  // The step without its part that closes the active rows' slack, which could
  // not be stretched. False if it cannot be found.
  bool FindTangent(Step* tangent) {
    *tangent = step_;
    Vector values = satisfied_;
    for (int i = 0; i < kMaxTangentSolves; ++i) {
      const auto is_active = tangent->multipliers.array() != 0.0;
      if ((!is_active || values.array() == 0.0).all()) break;
      values = is_active.select(0.0, values);
      if (model_.solver().Solve(model_.quadratic(), values,
                                kAccuracy * result_.allowed,
                                tangent) != StepSolver::kSolved) {
        return false;
      }
    }
    return true;
  }

  // H may overrate the curvature, by its damping or as Gauss-Newton's can. The
  // cost then goes on falling beyond the step.
  bool FindsDescentBeyond() {
    const bool counts_as_zero =
        program_.IsLeastSquares() &&
        kSafety * std::abs(model_.cost()) <= result_.allowed;
    Step tangent;
    if (counts_as_zero || model_.IsVertex(step_) || !FindTangent(&tangent))
      return false;

    const Descent descent =
        DescentBeyond(&model_, cuts_, tangent, result_.allowed);
    result_.gap = std::max(result_.gap, descent.gain);
    if (descent.gain <= result_.allowed || IsRounding(descent.gain))
      return false;
    if (step_.gap <= result_.allowed) objection_ = descent.p;
    if (!IsDamped(tangent)) result_.shortcut = descent.p;
    return true;
  }

  // If the step gains nothing at any length, its promise came from noise in
  // the derivatives, or ended at the knee of a loss, where Gauss-Newton's
  // curvature sets in. False if it does gain.
  bool ForgiveNoise() {
    const bool falls_beyond = FindsDescentBeyond();
    const Descent descent = DescentWithin(&model_, cuts_, step_);
    if (descent.gain > kSafety * result_.allowed && !IsRounding(descent.gain)) {
      result_.shortcut = descent.p;
      return false;
    }
    if (falls_beyond) return false;
    const bool has_losses = model_.CountLossCurvature(false);
    if (has_losses) model_.hessian().IncludeResiduals(false);
    if ((has_losses && !Linearize()) || !MeasureGap(kStalledDamping))
      return false;
    if (has_losses) {
      result_.gap += kGaussNewtonDoubt * step_.energy;
      if (FindsDescentBeyond()) return false;
    }
    result_.allowed =
        std::max(result_.allowed, model_.StalledGap(step_.multipliers));
    return true;
  }

  LocalModel& model_;
  Program& program_;
  const Iterate& iterate_;
  // They keep the subproblem's multipliers, which weigh the curvature. The
  // test's own may come from a far step, on cuts that are slack here.
  std::vector<Cut> cuts_;
  bool has_stalled_;

  Vector guess_;      // Of the multipliers.
  Vector values_;     // Of the rows.
  Vector satisfied_;  // The same without their violations.
  Step step_;
  Vector objection_;  // The step to a point that seems better, if any.
  Optimality result_;
};

}  // namespace

Optimality TestOptimality(LocalModel* model, const Iterate& iterate,
                          std::vector<Cut> cuts, bool has_stalled,
                          const Scout& scout) {
  // New cuts stand where the models put the peaks. A dense test is cheap next
  // to the peaks' Jacobians, so it first tries without them.
  const bool tries_without_peaks =
      !model->is_sparse() && !has_stalled &&
      std::any_of(cuts.begin(), cuts.end(), [](const Cut& cut) {
        return std::isnan(cut.expansion.value);
      });
  model->ForgetExtrapolation();

  StopTest test(model, iterate, std::move(cuts), has_stalled);
  if (tries_without_peaks) {
    Optimality result = test.Judge();
    const bool is_hopeless = !scout && std::isfinite(result.gap) &&
                             result.gap > kMaxGainOfPeaks * result.allowed;
    if (result.holds() || is_hopeless) return result;
  }
  test.Add(HighPeaks(&model->program(), iterate));
  Optimality result = test.Judge();
  double record = result.gap;
  int patience = kScoutingPatience;
  for (int i = 0; i < kMaxScoutings && scout && !result.holds() &&
                  patience-- > 0 && test.CutOffObjection(scout);
       ++i) {
    result = test.Judge();
    if (result.gap > record / 2) continue;
    record = result.gap;
    patience = kScoutingPatience;
  }
  return result;
}

}  // namespace ceres_sip::internal
