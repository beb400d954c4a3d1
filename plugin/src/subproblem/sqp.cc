// Sequential quadratic programming: damped steps, judged by a merit function.

#include <algorithm>
#include <cmath>
#include <utility>

#include "subproblem/damping.h"
#include "subproblem/merit.h"
#include "subproblem/saddle.h"
#include "subproblem/subproblem_solver.h"

namespace ceres_sip::internal {
namespace {

// The exchange loop calls again if this is not enough.
constexpr int kMaxSteps = 100;
// A quadratic program takes a few. One that needs this many is being moved by
// rounding, in the variables that its optimum leaves free.
constexpr int kWanderingSteps = 10;

// The least ratio of actual to predicted decrease.
constexpr double kAcceptableRatio = 1e-4;

// A rejected step is shortened by this factor, at most this many times.
constexpr double kBacktrack = 0.3;
constexpr int kMaxBacktracks = 25;

// A step beyond the radius is damped to a little less than it, in at most this
// many tries. The solve has reached the radius at this share of it.
constexpr double kShorteningMargin = 1.5;
constexpr int kMaxDampings = 6;
constexpr double kNearRadius = 0.5;

// A last step should be far shorter than this.
constexpr double kIdleReach = 1e-3;

// The damping's force could have been worth this many units of travel.
constexpr double kHiddenDistance = 100;

// Gauss-Newton is given this many steps that miss their prediction by this
// share before the residuals' second derivatives are computed.
constexpr int kMaxInexactSteps = 12;
constexpr double kInexactRatioError = 0.25;

class Sqp final : public SubproblemSolver {
 public:
  Sqp(LocalModel* model, StepMonitor* monitor)
      : model_(*model),
        program_(model->program()),
        variables_(program_.variables()),
        monitor_(*monitor),
        damping_(model),
        merit_(model) {}

  Result Solve(std::vector<Cut>* cuts, const Limits& limits) override {
    radius_ = program_.IsLeastSquares() ? kInfinity : limits.radius;
    cuts_ = cuts;
    if (!model_.Prepare(cuts)) return {kRefused, kUndefinedDerivatives};
    variables_.Get(&x_);
    model_.GetMultipliers(*cuts, &multipliers_);
    merit_.Reset();
    travelled_.setZero(variables_.tangent_size());
    damping_.Reset();
    if (monitor_.num_reports() == 0) Report(model_.cost(), 0.0);
    const Status status = Iterate(limits);
    if (!variables_.IsAt(x_)) program_.MoveTo(x_);
    if (status != kSolved) model_.ForgetExtrapolation();
    model_.StoreMultipliers(multipliers_, cuts);
    return {status, ""};
  }

 private:
  enum Outcome { kMoved, kRejected, kStuck };

  Status Iterate(const Limits& limits) {
    bool is_curvature_current = false;
    for (int i = 0; i < kMaxSteps; ++i) {
      if (monitor_.ShouldStop()) return kInterrupted;
      if (i == kWanderingSteps && model_.IsQuadraticProgram())
        damping_.Steady();
      if (!is_curvature_current) model_.UpdateCurvature(*cuts_, multipliers_);
      is_curvature_current = true;
      const StepSolver::Status status = ComputeStepWithinRadius();
      if (status == StepSolver::kInconsistent) return kInconsistent;
      if (status == StepSolver::kFailed) return kUnfinished;
      if (i == 0) {
        slack_gap_ = limits.gap_slack * step_.gap;
        slack_violation_ = limits.violation_slack * DistanceFromLimits();
      }

      const bool is_small = step_.gap <= Goal() && IsFeasible(values_);
      if (is_small && IsHeldBack() && damping_.Release()) continue;
      // A long step for a negligible gain is noise, or a slide along a valley.
      const bool is_idle =
          is_small && (is_at_radius_ || (damping_.value() < damping_.small() &&
                                         model_.Reach(step_.p) > kIdleReach));
      const Outcome outcome = is_idle ? kStuck : TakeStep(is_small);
      if (outcome == kMoved) is_curvature_current = false;
      if (is_small || (outcome == kMoved && was_exact_ && !is_at_radius_)) {
        multipliers_ = step_.multipliers;
        if (!Escape()) return kSolved;
        is_curvature_current = false;
      } else if (outcome == kStuck) {
        // A better conditioned step may still descend.
        if (!damping_.Stiffen()) return kUnfinished;
        program_.MoveTo(x_);
      }
      if (is_at_radius_ && outcome == kMoved &&
          model_.Reach(travelled_) > kNearRadius * radius_) {
        return kRanAway;
      }
    }
    return kUnfinished;
  }

  StepSolver::Status ComputeStep() {
    model_.GetValues(&values_);
    step_.multipliers = multipliers_;
    if (!model_.solver().Factor(model_.quadratic(), multipliers_,
                                damping_.value())) {
      return StepSolver::kFailed;
    }
    return model_.solver().Solve(model_.quadratic(), values_, Accuracy(),
                                 &step_);
  }

  // A step that the damping bounds shrinks in proportion to it. One that the
  // rows force does not, and is left alone.
  StepSolver::Status ComputeStepWithinRadius() {
    is_at_radius_ = false;
    StepSolver::Status status = ComputeStep();
    for (int i = 0; i < kMaxDampings && status == StepSolver::kSolved &&
                    radius_ < kInfinity;
         ++i) {
      const double descent = -model_.quadratic().gradient.dot(step_.p);
      if (descent <= 0.0) break;
      const double excess = model_.Reach(step_.p) / radius_;
      if (excess <= 1.0) {
        is_at_radius_ |= !travelled_.isZero(0.0) &&
                         model_.Reach(travelled_ + step_.p) > radius_;
        break;
      }
      is_at_radius_ = true;
      damping_.Raise(std::max(descent / SquaredLength(), damping_.value()) *
                     excess * kShorteningMargin);
      status = ComputeStep();
    }
    return status;
  }

  double Goal() const {
    return std::max(kGapShare * model_.AllowedGap(step_.multipliers),
                    slack_gap_);
  }
  // A dense step is exact.
  double Accuracy() const {
    if (!model_.is_sparse()) return 0.0;
    return kGapShare * model_.AllowedGap(multipliers_) / 2;
  }

  // How far the step has to bring a row, in tolerances. A level hides its rows'
  // violations, and shows them as room to fall.
  double DistanceFromLimits() const {
    double distance = merit_.Infeasibility(values_);
    for (std::size_t i = 0; i < cuts_->size(); ++i) {
      if (step_.multipliers[i] == 0.0 || !(*cuts_)[i].term->has_level())
        continue;
      const double tolerance = model_.rows()[i].tolerance;
      if (-values_[i] > distance * tolerance)
        distance = -values_[i] / tolerance;
    }
    return distance;
  }

  bool IsFeasible(const Vector& values) const {
    return merit_.Infeasibility(values) <= std::max(1.0, slack_violation_);
  }

  double SquaredLength() const {
    return step_.p.cwiseProduct(model_.quadratic().metric).squaredNorm();
  }

  // The rows alone have decided the step.
  bool IsAtVertex() const {
    return damping_.value() <= damping_.small() && model_.IsVertex(step_);
  }

  // A small step proves little if the damping made it small.
  bool IsHeldBack() const {
    if (IsAtVertex()) return false;
    const double damping = damping_.value();
    const double damped = damping * SquaredLength();
    if (program_.IsLeastSquares()) {
      // Its force could act on a curvature as small as the least damping.
      return step_.IsDecidedBy(damped) &&
             damped * damping / model_.solver().min_damping() > Goal();
    }
    return step_.IsDecidedBy(damped) &&
           std::sqrt(damping * damped * model_.scales().cost) *
                   kHiddenDistance >
               Goal();
  }

  // Moves to x + p and returns the merit there, or infinity.
  double Try(const Vector& p) {
    if (!program_.MoveBy(x_, p) ||
        !model_.Evaluate(*cuts_, &trial_cost_, &trial_values_)) {
      trial_values_.resize(0);
      return kInfinity;
    }
    return merit_.IsTame(values_, trial_values_, model_.Length(p))
               ? trial_cost_ + merit_.Penalty(trial_values_)
               : kInfinity;
  }

  // Makes the last trial the current point, unless it has no derivatives.
  bool Accept(const Vector& p) {
    const double before = model_.cost();
    if (!model_.Advance(p, cuts_)) {
      program_.MoveTo(x_);
      model_.Advance(-p, cuts_);
      return false;
    }
    variables_.Get(&x_);
    travelled_ += p;
    Report(before, p.norm());
    return true;
  }

  // The step again, with the rows' values shifted by the curvature that the
  // trial showed. It follows a bent constraint where the plain step leaves it.
  bool CorrectToSecondOrder() {
    if (trial_values_.size() == 0 || IsFeasible(trial_values_)) return false;
    Vector shifted = trial_values_;
    for (int i = 0; i < shifted.size(); ++i) {
      shifted[i] -= Slope(variables_, model_.rows()[i], step_.p);
    }
    Step corrected = step_;
    if (model_.solver().Solve(model_.quadratic(), shifted, Accuracy(),
                              &corrected) != StepSolver::kSolved) {
      return false;
    }
    corrected.p -= step_.p;
    if (!(corrected.p.cwiseProduct(model_.quadratic().metric).squaredNorm() <
          SquaredLength())) {
      return false;
    }
    correction_ = corrected.p;
    return true;
  }

  // What the model says of the step, before it is taken.
  struct Promise {
    double merit;
    double penalty;
    double descent;   // Of the cost, to first order.
    double decrease;  // Of the merit.
    double noise;
    double damped;     // The damping's share of the energy.
    double stiffness;  // The damping that would have halved the step.
    bool is_held_back;
  };

  Promise MakePromise() {
    merit_.Follow(step_.multipliers);
    const double square = SquaredLength();
    Promise promise{};
    promise.penalty = merit_.Penalty(values_);
    promise.merit = model_.cost() + promise.penalty;
    promise.descent = -model_.quadratic().gradient.dot(step_.p);
    promise.damped = damping_.value() * square;
    promise.decrease =
        promise.penalty + promise.descent - (step_.energy - promise.damped) / 2;
    promise.noise = merit_.Noise();
    promise.stiffness =
        square > 0.0 ? std::max(step_.energy, promise.descent) / square : 0.0;
    promise.is_held_back = IsHeldBack();
    return promise;
  }

  // A sparse step is accurate to a share of the gap, which may be more than the
  // last violations are worth. It is then judged by them alone.
  bool IsRepair(double decrease) const {
    return model_.is_sparse() && decrease >= -Accuracy() &&
           !IsFeasible(values_) && IsFeasible(trial_values_);
  }

  Outcome TakeStep(bool is_last) {
    const Promise promise = MakePromise();
    double fraction = 1.0;
    double actual = 0.0;
    correction_.setZero(step_.p.size());
    const auto succeeds = [&] {
      move_ = fraction * (step_.p + fraction * correction_);
      actual = promise.merit - Try(move_);
      const bool descends =
          actual >=
          kAcceptableRatio * fraction * promise.decrease - promise.noise;
      return (descends || IsRepair(actual)) &&
             (!is_last || IsFeasible(trial_values_)) && Accept(move_);
    };
    was_exact_ = false;
    bool moved = succeeds();
    if (is_last) return moved ? kMoved : kStuck;
    if (!moved && CorrectToSecondOrder()) moved = succeeds();
    // Damping turns a step that seeks a lower cost, which is better than
    // shortening it. It has no hold on one that restores feasibility.
    if (!moved && promise.penalty < promise.descent &&
        promise.stiffness < Damping::kMax && promise.decrease > promise.noise) {
      damping_.Raise(promise.stiffness * (1.0 / kBacktrack - 1.0));
      if (!variables_.IsAt(x_)) program_.MoveTo(x_);
      return kRejected;
    }
    for (int i = 0; !moved && i < kMaxBacktracks; ++i) {
      fraction *= kBacktrack;
      if (fraction * promise.decrease <= promise.noise || monitor_.ShouldStop())
        break;
      moved = succeeds();
    }
    if (!moved) return kStuck;
    Learn(promise, fraction, actual);
    return kMoved;
  }

  // From a share of the step that has lowered the merit by `actual`.
  void Learn(const Promise& promise, double fraction, double actual) {
    multipliers_ += fraction * (step_.multipliers - multipliers_);
    const double error =
        std::max(std::abs(actual - promise.decrease) - promise.noise, 0.0);
    const double goal = Goal();
    was_exact_ =
        fraction == 1.0 && error <= goal && !promise.is_held_back &&
        (std::min(promise.damped, step_.withheld) <= goal || IsAtVertex()) &&
        IsFeasible(trial_values_);
    const Damping::Fit fit =
        Damping::Judge(promise.decrease, actual, promise.noise);
    if (fraction < 1.0 || fit == Damping::kPoor) {
      damping_.Raise(
          std::min(promise.stiffness, damping_.value() / kBacktrack) /
          fraction);
    } else {
      const bool is_safe = model_.IsQuadraticProgram() && !is_at_radius_;
      damping_.Lower(fit, promise.is_held_back, is_safe);
    }
    if (error > kInexactRatioError * promise.decrease) NoteInexactStep();
  }

  void NoteInexactStep() {
    if (model_.are_residuals_curved() &&
        ++num_inexact_steps_ == kMaxInexactSteps) {
      model_.hessian().IncludeResiduals();
    }
  }

  bool Escape() {
    if (model_.quadratic().patches.empty()) return false;
    model_.GetValues(&values_);
    const auto take = [&](const Vector& p) {
      return Try(p) < kInfinity && Accept(p);
    };
    if (num_escapes_ == kMaxEscapes ||
        !LeaveSaddle(&model_, *cuts_, multipliers_, Goal(), take)) {
      return false;
    }
    ++num_escapes_;
    return true;
  }

  void Report(double cost_before, double step_norm) {
    ceres::IterationSummary summary;
    summary.step_is_valid = summary.step_is_successful = true;
    summary.cost = model_.cost();
    summary.cost_change = cost_before - model_.cost();
    summary.step_norm = step_norm;
    summary.trust_region_radius = 1.0 / damping_.value();
    monitor_.Report(summary);
  }

  LocalModel& model_;
  Program& program_;
  const Variables& variables_;
  StepMonitor& monitor_;
  Damping damping_;
  Merit merit_;
  std::vector<Cut>* cuts_ = nullptr;

  Vector x_;
  Vector values_;
  Vector multipliers_;

  Vector travelled_;
  Step step_;
  Vector correction_;
  Vector move_;
  Vector trial_values_;
  double trial_cost_ = 0.0;
  double radius_ = kInfinity;
  bool is_at_radius_ = false;
  double slack_gap_ = 0.0;
  double slack_violation_ = 0.0;

  bool was_exact_ = false;  // The last step did what the model said.
  int num_inexact_steps_ = 0;
  int num_escapes_ = 0;
};

}  // namespace

std::unique_ptr<SubproblemSolver> MakeSqp(LocalModel* model,
                                          StepMonitor* monitor) {
  return std::make_unique<Sqp>(model, monitor);
}

}  // namespace ceres_sip::internal
