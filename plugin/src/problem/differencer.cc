#include "problem/differencer.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace ceres_sip::internal {
namespace {

// The cube root of epsilon balances rounding and truncation in a second-order
// difference of a function that varies on a scale of 1.
constexpr double kDifferenceStep = 6e-6;

// Each rung of the ladder of steps cuts the truncation 64 times. The last is
// for variables with a unit of 1e-20.
constexpr double kRungRatio = 8;
constexpr int kNumRungs = 24;

// The true rounding of g is well below this share of its bound.
constexpr double kRoundingShare = 0.25;

// Over a step that changes g's slope by less than this share, g is smooth or
// noisy. Over a longer one it may be anything.
constexpr double kSmooth = 0.3;
// Noise seldom makes a second difference this many times the error of a first.
constexpr double kClearOfNoise = 30;

// A step grows by this factor while it changes g by less than the share below
// of g's size.
constexpr double kLengthening = 1e3;
constexpr double kAmpleChange = 1e-4;

// The longest step, as a share of the variable's own size or of 1, and of the
// room between its bounds. It leaves room for the step factor.
constexpr double kMaxStep = 1.0 / 8;
constexpr double kMaxShareOfBounds = 1.0 / 32;

}  // namespace

// The central difference of one output over one step.
struct Differencer::Rung {
  double step = 0.0;
  double slope = 0.0;
  double bend = 0.0;  // The size of the second difference.
};

// The search for one entry of the Jacobian.
struct Differencer::Estimate {
  void Refine(const Rung& shorter, double noise);

  Rung best;
  double error = 0.0;  // Of its slope, as far as the next rung has shown,
  double disagreement = kSmooth;  // and as a share of it.
  Rung last;
  bool has_corner = false;  // Which is round at some shorter step.
  bool is_final = false;
};

std::optional<Matrix> Differencer::Jacobian() {
  const int rows = SizeOf(at_.values);
  const int size = SizeOf(at_.x);
  jacobian_.setZero(rows, size);
  near_.resize(rows);
  far_.resize(rows);
  std::vector<Estimate> estimates(size * rows);
  for (int j = 0; j < size; ++j) {
    if (!Descend(j, &estimates[j * rows])) return std::nullopt;
  }
  const Vector sizes = (at_.values.cwiseAbs() +
                        jacobian_.cwiseAbs().lazyProduct(at_.x.cwiseAbs()))
                           .cwiseMax(at_.magnitude);
  for (int j = 0; j < size; ++j) Ascend(j, sizes, &estimates[j * rows]);
  return jacobian_;
}

// Leaves the first and second differences in near_ and far_: central ones where
// the bounds and g's domain leave room, else one-sided ones of the same order.
// The step is rounded to what x can take.
bool Differencer::TakeDifferences(int column, double* step) {
  double& variable = at_.x[column];
  const double x = variable;
  const double lower = at_.lower[column];
  const double upper = at_.upper[column];
  const auto sample = [&](double offset, Vector* values) {
    variable = x + offset;
    const bool ok =
        variable >= lower && variable <= upper && function_(at_.x, values);
    variable = x;
    return ok;
  };
  const double h = *step = (x + *step) - x;
  if (!(h > 0.0)) return false;
  const double side = sample(h, &near_) ? 1.0 : -1.0;
  if (side > 0 && sample(-h, &far_)) {
    near_ = (near_ - far_) / 2;
    far_ = 2 * (far_ + near_ - at_.values);
    return true;
  }
  if ((side < 0 && !sample(-h, &near_)) || !sample(2 * side * h, &far_))
    return false;
  far_ += at_.values - 2 * near_;
  near_ = side * (near_ - at_.values - far_ / 2);
  return true;
}

// A share of the variable's size, within what its bounds allow.
double Differencer::StepOf(int column, double share) const {
  const double room = at_.upper[column] - at_.lower[column];
  return at_.step_factor *
         std::min(share * std::max(std::abs(at_.x[column]), 1.0),
                  kMaxShareOfBounds * room);
}

// Takes the differences of the next shorter step. Two steps agree if their
// slopes differ by rounding alone, and the second difference has shrunk. Where
// g is noisier than that they never do, and the pair that agrees best must
// serve.
void Differencer::Estimate::Refine(const Rung& shorter, double noise) {
  const Rung longer = std::exchange(last, shorter);
  if (longer.step == 0.0) {
    best = shorter;
    return;
  }
  const double change = std::abs(shorter.slope - longer.slope);
  const double steepest =
      std::max(std::abs(shorter.slope), std::abs(longer.slope));
  // A second difference falls as h^2 if g is smooth, and as h across a corner.
  const bool has_shrunk = shorter.bend <= 2 * longer.bend / kRungRatio + noise;
  const bool is_corner = has_shrunk &&
                         2 * shorter.bend > longer.bend / kRungRatio &&
                         longer.bend > kClearOfNoise * change * shorter.step;
  has_corner = has_corner || is_corner;
  const bool has_candidate = disagreement < kSmooth;
  const bool agrees = has_shrunk && change * shorter.step <= noise;
  // Steps below the resolution of g agree on a slope of 0.
  const bool is_better =
      agrees ? steepest > 0.0 || !has_candidate
             : !is_corner && longer.bend < kSmooth * steepest * longer.step &&
                   change < disagreement * steepest;
  if (is_better) {
    best = longer;
    error = change;
    disagreement = change / steepest;
  }
  is_final = agrees || (has_candidate && !is_better && !has_corner);
}

// Ever shorter steps are tried until the truncation is gone. False if g is
// undefined at all of them.
bool Differencer::Descend(int column, Estimate* estimates) {
  double h = StepOf(column, kDifferenceStep);
  if (h == 0.0) return true;
  bool is_final = false;
  for (int rung = 0; rung < kNumRungs && !is_final; ++rung, h /= kRungRatio) {
    if (!TakeDifferences(column, &h)) continue;
    is_final = true;
    for (int i = 0; i < near_.size(); ++i) {
      Estimate& estimate = estimates[i];
      if (estimate.is_final) continue;
      const double size =
          std::max(at_.magnitude, std::abs(at_.values[i]) +
                                      std::abs(near_[i]) *
                                          (1.0 + std::abs(at_.x[column]) / h) +
                                      std::abs(far_[i]));
      estimate.Refine({h, near_[i] / h, std::abs(far_[i])},
                      kRoundingShare * at_.rounding * size);
      jacobian_(i, column) = estimate.best.slope;
      is_final = is_final && estimate.is_final;
    }
  }
  return estimates->best.step > 0.0;
}

// If g is at most quadratic in the variable, as it mostly is, a difference has
// no truncation, and a long one has far less rounding. An ill-conditioned
// problem needs those digits. It is taken where the short one confirms it.
void Differencer::Ascend(int column, const Vector& sizes, Estimate* estimates) {
  const double longest = StepOf(column, kMaxStep);
  for (int i = 0; i < sizes.size(); ++i) estimates[i].is_final = false;
  for (double tried = 0.0; tried < longest;) {
    double h = kInfinity;
    for (int i = 0; i < sizes.size(); ++i) {
      const Rung& best = estimates[i].best;
      if (estimates[i].is_final ||
          std::abs(best.slope) * best.step + best.bend >
              kAmpleChange * sizes[i])
        continue;
      h = std::min(h, std::max(best.step, tried));
    }
    if (h == kInfinity) return;
    h = tried = std::min(kLengthening * h, longest);
    if (!TakeDifferences(column, &h)) return;
    for (int i = 0; i < sizes.size(); ++i) {
      Estimate& estimate = estimates[i];
      if (estimate.is_final || h <= estimate.best.step) continue;
      const double error = std::max(
          estimate.error, at_.rounding * sizes[i] / estimate.best.step);
      estimate.is_final =
          !(std::abs(near_[i] / h - estimate.best.slope) <= error);
      if (estimate.is_final) continue;
      estimate.error *= estimate.best.step / h;
      estimate.best = {h, near_[i] / h, std::abs(far_[i])};
      jacobian_(i, column) = estimate.best.slope;
    }
  }
}

}  // namespace ceres_sip::internal
