#include "nlp/optimality.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "nlp/descent_probe.h"
#include "nlp/step_solver.h"
#include "nlp/tuning.h"

namespace ceres_sip::internal {
namespace {

// No gap is known better than the cost's rounding, which is at least that of
// one operation on each summand.
constexpr double kNoiseShare = kEpsilon / kRounding;
// Finds a gain of 1e-5 of the cost behind singular values down to 1e-10.
constexpr double kHiddenGain = 1e6;
// Of the cost. The error of a slope times an offset of 1e4 units stays below
// it.
constexpr double kGrossShare = 1e-2;
// After a stall: the damping that hides only the noise of derivatives.
constexpr double kStalledDamping = 1e-9;
// A step along negative curvature aims at this many times the allowed gap,
// within this many units.
constexpr double kSaddleMargin = 16;
constexpr double kMaxSaddleReach = 1e6;
// Where H is too large, one line finds only part of the gain. It counts this
// many times.
constexpr double kLineFactor = 2;
// The test looks up to this many steps ahead, until the gap is this share of
// the allowed.
constexpr int kMaxStepsAhead = 3;
constexpr double kSettledShare = 1e-4;
// In units. Rows bend by about its square.
constexpr double kLongStep = 0.01;
// A step along the active rows may meet further ones, which then join them.
constexpr int kMaxTangentSolves = 3;

// One run of the test, at one damping.
class GapTest {
 public:
  GapTest(FiniteProblem* problem, const QuadraticModel& model, double damping)
      : problem_(problem),
        model_(model),
        damping_(damping),
        satisfied_(SatisfiedValues(*problem, model.point.values)) {}

  Optimality Run() {
    if (!MeasureGap()) return result_;
    CountUnresolvedGain();
    CountUnbalancedSlopes();
    if (result_.holds()) CountDescentBeyond();
    if (result_.holds()) CountNegativeCurvature();
    if (result_.holds()) CountGradientError();
    return result_;
  }

  const Step& step() const { return step_; }
  // The model's own part of the test, or nothing if it has no answer.
  std::optional<double> ModelGap() {
    return MeasureGap() ? std::optional(step_.gap) : std::nullopt;
  }

  // Whether the problem itself falls anywhere along the step.
  Descent FindDescent() {
    if (step_.status != QpStatus::kSolved) return {kInfinity};
    Descent within = DescentWithin(problem_, model_, step_);
    Descent beyond = DescentAlongTangent();
    return std::move(within.gain > beyond.gain ? within : beyond);
  }

 private:
  // The squares of the rows that were expected to be active would hold back one
  // that the step leaves. The step is then found again without them.
  bool MeasureGap() {
    Multipliers expected = model_.multipliers;
    for (bool is_settled = false; !is_settled;) {
      solver_.emplace(model_, expected, StepSolver::Options{damping_});
      step_ = solver_->Solve(satisfied_, expected);
      result_.is_untestable = step_.status == QpStatus::kFailed;
      result_.needs_dense_algebra = step_.status != QpStatus::kSolved;
      if (step_.status != QpStatus::kSolved) return false;
      is_settled = true;
      const auto release = [&](const Vector& found, Vector* kept) {
        const auto has_left = found.array() == 0.0 && kept->array() != 0.0;
        is_settled = is_settled && !has_left.any();
        *kept = has_left.select(0.0, *kept).eval();
      };
      if (solver_->correction().weights.size() == 0) break;
      release(step_.multipliers.rows, &expected.rows);
      release(step_.multipliers.bounds, &expected.bounds);
    }
    const Vector& multipliers = step_.multipliers.rows;
    result_.multipliers = step_.multipliers;
    result_.objection = step_.p;
    result_.allowed =
        nlp_tuning::kSafety * model_.accuracy.AllowedGap(multipliers);
    result_.gap = std::max(
        step_.gap + multipliers.cwiseProduct(model_.point.values - satisfied_)
                        .lpNorm<1>(),
        kNoiseShare * model_.accuracy.CostNoise(multipliers));
    result_.is_nonconvex = solver_->correction().share > 0.0;
    result_.needs_less_damping =
        step_.quadratic_term > result_.allowed &&
        nlp_tuning::kDamping / damping_ * step_.damping_term >
            nlp_tuning::kDecisiveShare * step_.quadratic_term;
    return true;
  }

  // Normal equations cannot see a curvature below their damping, so a slope of
  // the residuals that the damping bears may lead much farther.
  void CountUnresolvedGain() {
    if (!model_.context.algebra.is_sparse || !model_.point.residual_factor)
      return;
    Vector diagonal = Vector::Zero(step_.p.size());
    model_.point.residual_factor->AddColumnSquares(&diagonal);
    const double borne =
        nlp_tuning::kLeastSparseDamping * diagonal.dot(step_.p.cwiseAbs2());
    if (kHiddenGain * borne <= result_.allowed) return;
    result_.needs_dense_algebra =
        result_.holds() ||
        borne > nlp_tuning::kDecisiveShare * step_.quadratic_term;
    result_.gap = std::max(result_.gap, kHiddenGain * borne);
  }

  // Where a variable has no curvature to speak of, the damping bears its slope
  // r. In a metric that is far off that makes r' H^-1 r tiny, so r counts over
  // a move of the variable's own size. That size may be a mere offset, so
  // unless the cost has a price on the variable, only a gross gain counts.
  void CountUnbalancedSlopes() {
    const Linearization& point = model_.point;
    const Vector dampings = damping_ * model_.scaling.metric.cwiseAbs2();
    const Vector curvatures = model_.hessian.AbsoluteDiagonal(SizeOf(dampings));
    for (int j = 0; j < dampings.size(); ++j) {
      const double gain = dampings[j] * std::abs(step_.p[j]) * point.sizes[j];
      if (curvatures[j] < dampings[j] &&
          (point.objective_gradient[j] != 0.0 ||
           gain > kGrossShare * std::abs(point.cost)))
        result_.gap = std::max(result_.gap, gain);
    }
  }

  // The step without its part that closes the active rows' slack, which could
  // not be stretched.
  Descent DescentAlongTangent() {
    const Multipliers& found = step_.multipliers;
    const auto num_active = (found.rows.array() != 0.0).count() +
                            (found.bounds.array() != 0.0).count();
    const bool is_vertex =
        !model_.context.algebra.is_sparse && num_active == step_.p.size();
    const bool is_zero =
        model_.point.cost == model_.point.residual_cost &&
        model_.point.residual_factor &&
        model_.point.objective_gradient.isZero(0.0) &&
        !model_.hessian.has_elements() &&
        nlp_tuning::kSafety * std::abs(model_.point.cost) <= result_.allowed;
    if (is_vertex || is_zero) return {};
    Step tangent = step_;
    Vector values = satisfied_;
    for (int i = 0; i < kMaxTangentSolves; ++i) {
      const auto is_active = tangent.multipliers.rows.array() != 0.0;
      if ((!is_active || values.array() == 0.0).all()) break;
      values = is_active.select(0.0, values);
      tangent = solver_->Solve(values, tangent.multipliers);
      if (tangent.status != QpStatus::kSolved) return {};
    }
    return DescentBeyond(problem_, model_, tangent,
                         result_.allowed / kLineFactor);
  }

  void Count(Descent descent) {
    result_.gap = std::max(result_.gap, descent.gain);
    if (result_.holds()) return;
    result_.objection = std::move(descent.p);
    result_.is_objection_certain = true;
  }

  void CountDescentBeyond() {
    Descent descent = DescentAlongTangent();
    descent.gain *= kLineFactor;
    Count(std::move(descent));
  }

  // A direction v of negative curvature may cross rows that hold with no
  // multiplier. Centred at v, the added curvature pulls a step towards it that
  // keeps them: the minimiser of the model plus share (p - v)' N (p - v) / 2.
  void CountNegativeCurvature() {
    const InertiaCorrection& correction = solver_->correction();
    if (correction.share == 0.0) return;
    const Vector v =
        NegativeCurvature(model_.hessian, model_.scaling.metric,
                          solver_->active(), correction, model_.context);
    if (v.size() == 0) return;
    Vector pull = Vector::Zero(v.size());
    correction.concave.AddTransposed(correction.concave.Multiply(v), &pull);
    // The step must be long enough for its curvature to gain something that
    // counts.
    const double promised =
        -model_.hessian.QuadraticForm(v / model_.Length(v)) / 2;
    const double reach =
        std::clamp(std::sqrt(kSaddleMargin * result_.allowed / promised), 1.0,
                   kMaxSaddleReach);
    pull *= correction.share * reach / model_.Length(v);
    const Vector units = reach * model_.scaling.units;
    StepSolver solver(model_, model_.multipliers,
                      {damping_, StepBox{-units, units}});
    for (const double sign : {1.0, -1.0}) {
      const Step step = solver.SolveWithGradient(
          model_.point.gradient - sign * pull, satisfied_, step_.multipliers);
      if (step.status != QpStatus::kSolved) continue;
      Count(DescentAlongCurvature(problem_, model_, step.p, result_.allowed));
      if (!result_.holds()) return;
    }
  }

  // An error e in r is worth at least its square in the metric. In an
  // ill-conditioned problem it leads far, so the gap is measured again with r +
  // e and r - e. Where H is singular, e counts over a move of the size of x.
  void CountGradientError() {
    const Vector error =
        problem_->GradientError(model_.x, step_.multipliers.rows);
    if (error.size() == 0) return;
    result_.gap = std::max(
        result_.gap, error.cwiseQuotient(model_.scaling.metric).squaredNorm());
    const double most = error.cwiseAbs().dot(model_.point.sizes);
    if (!result_.holds() || most <= result_.allowed) return;
    // Noise in the elements would hide the residuals' weakest directions.
    QuadraticModel plain = model_;
    if (model_.point.objective_gradient.isZero(0.0))
      plain.hessian.elements = nullptr;
    StepSolver solver(plain, step_.multipliers, {damping_});
    for (const double sign : {1.0, -1.0}) {
      const Step step = solver.SolveWithGradient(
          model_.point.gradient + sign * error, satisfied_, step_.multipliers);
      result_.gap = std::max(result_.gap, std::min(step.gap, most));
    }
  }

  FiniteProblem* problem_;
  const QuadraticModel& model_;
  double damping_;
  Vector satisfied_;
  std::optional<StepSolver> solver_;
  Step step_;
  Optimality result_;
};

// The gap estimates the distance from the optimum only where Newton's method
// converges fast. Just off the floor of a curved valley, H shows a curvature
// along the valley that is gone one step later. So the gaps of the next steps
// count too.
void CountStepsAhead(FiniteProblem* problem, const QuadraticModel& first,
                     Step step, Optimality* result) {
  Vector x = first.x;
  const double settled =
      std::max(kSettledShare * result->allowed,
               first.accuracy.CostNoise(step.multipliers.rows));
  double sum = step.gap;
  double ratio = 0.0;  // The largest of a Newton decrement to the one before.
  for (int i = 0; i < kMaxStepsAhead && sum <= result->allowed; ++i) {
    // A long step to a new row has no quadratic term to speak of, and still
    // leaves the region that the model describes.
    const double length = first.Length(step.p);
    if ((length > kLongStep ? step.gap : step.quadratic_term) <= settled ||
        length > 1.0)
      return;
    const std::optional<Vector> next = problem->Plus(x, step.p);
    std::optional<Linearization> point =
        next ? problem->Linearize(*next, HessianModel::kCentral) : std::nullopt;
    if (!point) return;
    x = *next;
    const QuadraticModel model(problem, x, std::move(*point), step.multipliers,
                               HessianModel::kCentral, first.context);
    GapTest test(problem, model, model.LeastDamping());
    if (!test.ModelGap()) return;
    ratio = std::max(ratio, test.step().quadratic_term / step.quadratic_term);
    step = test.step();
    result->gap = std::max(result->gap, sum += step.gap);
  }
  // The rest of a geometric series.
  ratio = std::min(ratio, 1.0 - kSettledShare);
  result->gap = std::max(result->gap,
                         sum + step.quadratic_term / 2 * ratio / (1.0 - ratio));
}

}  // namespace

Optimality TestOptimality(FiniteProblem* problem, const Vector& x,
                          const Multipliers& guess, bool has_stalled,
                          const Context& context) {
  std::optional<Linearization> point =
      problem->Linearize(x, HessianModel::kCentral);
  if (!point) return {};
  Multipliers multipliers =
      problem->IsQuadraticProgram()
          ? guess
          : EstimateMultipliers(*problem, *point, guess, context);
  const QuadraticModel model(problem, x, std::move(*point),
                             std::move(multipliers), HessianModel::kCentral,
                             context);
  GapTest test(problem, model, model.LeastDamping());
  Optimality result = test.Run();
  if (result.holds() && model.hessian.has_elements()) {
    CountStepsAhead(problem, model, test.step(), &result);
    result.needs_more_steps = !result.holds();
    return result;
  }
  if (result.holds() || !has_stalled) return result;

  // An objective of 0 can wander within its own rounding for ever.
  const Accuracy& accuracy = model.accuracy;
  const auto is_rounding = [&](double gain) {
    return accuracy.IsZeroObjective(model.point.cost) &&
           accuracy.IsZeroObjective(gain);
  };
  if (result.is_objection_certain && !is_rounding(result.gap)) return result;
  Descent descent = test.FindDescent();
  if (descent.gain > nlp_tuning::kSafety * result.allowed &&
      !is_rounding(descent.gain)) {
    if (descent.p.size() == 0) return result;
    result.objection = std::move(descent.p);
    result.is_objection_certain = true;
    return result;
  }
  Optimality damped = GapTest(problem, model, kStalledDamping).Run();
  damped.is_nonconvex |= result.is_nonconvex;
  damped.needs_dense_algebra |= result.needs_dense_algebra;
  if (damped.multipliers.rows.size() == guess.rows.size())
    damped.allowed =
        std::max(damped.allowed, accuracy.StalledGap(damped.multipliers.rows));
  return damped;
}

}  // namespace ceres_sip::internal
