#ifndef CERES_SIP_SUBPROBLEM_DAMPING_H_
#define CERES_SIP_SUBPROBLEM_DAMPING_H_

#include <algorithm>
#include <cmath>

#include "subproblem/local_model.h"

namespace ceres_sip::internal {

// The Levenberg-Marquardt damping of the SQP's steps, in the model's metric.
class Damping {
 public:
  static constexpr double kMax = 1e20;

  // How well a step's decrease matched the prediction.
  enum Fit { kPoor, kFair, kGood, kExact };
  static Fit Judge(double predicted, double actual, double noise) {
    if (actual < kPoorRatio * predicted - noise) return kPoor;
    if (actual <= kGoodRatio * predicted - noise) return kFair;
    const double error = std::max(std::abs(actual - predicted) - noise, 0.0);
    return error <= kExactRatioError * predicted ? kExact : kGood;
  }

  explicit Damping(const LocalModel* model) : model_(*model) {}
  double value() const { return value_; }
  // Rounding in the gradient moves a free variable by epsilon / damping of its
  // unit, so the damping goes below this only where it holds the step back.
  double small() const { return small_; }

  // For a new subproblem.
  void Reset() {
    const Program& program = model_.program();
    const bool has_residuals = !program.residuals().blocks().empty();
    const double first = model_.SeemsQuadraticProgram() ? small_
                         : has_residuals && AreAffine(program.objectives())
                             ? kLeastSquares
                             : kCurved;
    value_ = std::clamp(value_, small_, first);
    was_raised_ = false;
  }

  void Raise(double value) {
    value_ = std::min(std::max(value_, value), kMax);
    was_raised_ = true;
  }

  // For steps that wander. Units follow the size of g's summands, and if those
  // are mostly an offset, a small share of a unit is a large change of g.
  void Steady() {
    double inflation = 1.0;
    for (const Term& term : model_.program().constraints()) {
      if (term.is_indexed() && term.range > 0.0)
        inflation = std::max(inflation, term.scale / term.range);
    }
    small_ = std::min(kSmall * inflation, kLeastSquares);
    value_ = std::max(value_, small_);
  }

  // For a better conditioned step. False if the damping is large already.
  bool Stiffen() {
    if (value_ >= kLeastSquares) return false;
    Raise(value_ / kExactFactor);
    return true;
  }

  // After a step that was not poor. A model that `is_safe` is the problem
  // itself, and needs no caution.
  void Lower(Fit fit, bool is_held_back, bool is_safe) {
    was_raised_ = false;
    if (fit == kFair) return;
    const double least =
        is_held_back ? model_.solver().min_damping() : std::min(value_, small_);
    value_ *= fit == kExact ? kExactFactor : kGoodFactor;
    if (fit == kExact && is_safe) value_ = std::min(value_, small_);
    value_ = std::max(value_, least);
  }

  // Lets go of a step that it holds back. False if it is at its least, or if
  // the last step has failed.
  bool Release() {
    if (value_ <= model_.solver().min_damping() || was_raised_) return false;
    value_ = std::max(value_ * kExactFactor, model_.solver().min_damping());
    return true;
  }

 private:
  // The first damping: Ceres's for least squares; steps of about one unit for
  // other curved problems; next to none for a linear or quadratic program.
  static constexpr double kLeastSquares = 1e-4;
  static constexpr double kCurved = 1.0;
  static constexpr double kSmall = 1e-10;
  // Ratios of actual to predicted decrease, and what they do to the damping.
  static constexpr double kPoorRatio = 0.25;
  static constexpr double kGoodRatio = 0.75;
  static constexpr double kExactRatioError = 1e-3;
  static constexpr double kGoodFactor = 0.1;
  static constexpr double kExactFactor = 1e-4;

  const LocalModel& model_;
  double small_ = kSmall;
  double value_ = kInfinity;
  bool was_raised_ = false;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_DAMPING_H_
