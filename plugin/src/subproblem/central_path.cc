// The interior-point method of the sparse quadratic program, and its two
// starts.

#include <algorithm>
#include <cmath>

#include "subproblem/sparse_qp.h"

namespace ceres_sip::internal {
namespace {

using Array = Eigen::ArrayXd;

// The interior method's weights stop here, so that H keeps half its digits.
// Where that cap keeps a row violated, it grows by this factor up to
// the last value, at which H still has three.
constexpr double kFirstCap = 1e9;
constexpr double kCapGrowth = 100;
constexpr double kLastCap = 1e13;

// Mehrotra's method takes 10 to 30 steps on a program that has a solution.
constexpr int kMaxInteriorSteps = 80;
constexpr double kFractionToBoundary = 0.995;

// The share of the first violation that may be left by a solvable program.
constexpr double kRemovedViolation = 1e-6;

// Multipliers that grow by this much prove the rows inconsistent.
constexpr double kDivergence = 1e10;

// The step is accurate to this share of its own length and gain. The next step
// corrects the rest.
constexpr double kRelativeAccuracy = 1e-3;

// A start near the guess has s lambda at this share of the guess's squared
// error, and a gap of at least this many times the accuracy. Closer to the
// boundary the steps jam.
constexpr double kWarmShare = 0.05;
constexpr double kMinWarmGap = 100;
// It saves about a third of the steps. If it needs this many, it has jammed.
constexpr int kMaxWarmSteps = 25;

}  // namespace

// The state of one run. Its arrays are kept from step to step.
struct SparseQp::Path {
  Array c;                // values + A p
  Vector dual;            // H p + g + A' lambda
  double unsolved = 1.0;  // The share of the first dual residual that is left.
  double cap = kFirstCap;
  double last_cap = kLastCap;

  Array inverse;  // 1 / lambda for a free row, else 0.
  Vector weights;
  Array excess;  // (s lambda - mu) / lambda
  Vector forces;

  Vector dp;
  Vector dc;
  Array dlambda;
  Array ds;
};

// Only a fresh start may find the rows inconsistent.
StepSolver::Status SparseQp::SolveFromInside(const Vector& guess) {
  is_live_ = (scales_.array() > 0.0).cast<double>();
  is_free_ = is_equality_.select(0.0, is_live_);
  for (int i = 0; i < m_; ++i) {
    first_violation_ =
        std::max(first_violation_, model_.rows[i].Violation(values_[i]));
  }
  size_ = std::max(Length(model_.gradient), first_violation_);
  if (size_ == 0.0) size_ = 1.0;

  if (!StartNear(guess) || FollowCentralPath(kMaxWarmSteps) != kReached) {
    StartAfresh();
    const Ending ending = FollowCentralPath(kMaxInteriorSteps);
    if (ending == kSingular) return StepSolver::kFailed;
    if (ending == kGaveUp && !HasRemovedViolations())
      return StepSolver::kInconsistent;
  }
  // The rows that are not active have multipliers that are merely small.
  is_active_ = is_free_ == 0.0 || lambda_.array() >= slacks_;
  return StepSolver::kSolved;
}

// The largest entry of a gradient, in the metric.
double SparseQp::Length(const Vector& gradient) const {
  return gradient.cwiseQuotient(model_.metric).lpNorm<Eigen::Infinity>();
}

void SparseQp::StartAfresh() {
  p_.setZero();
  slacks_ = is_free_ * (-values_.array()).max(size_) + (1.0 - is_free_);
  lambda_ = is_free_ * size_ * size_ / slacks_;
}

// Each row goes to the point with s lambda = mu that keeps its
//
//   z = lambda - s = guess + value,
//
// where the larger of the two is (|z| + sqrt(z^2 + 4 mu)) / 2. False if there
// is no guess, or it is no better than none.
bool SparseQp::StartNear(const Vector& guess) {
  if (guess.isZero(0.0)) return false;
  p_.setZero();
  const double error =
      std::max({Length(Residual(guess)), first_violation_,
                (is_free_ * guess.cwiseMin(-values_).array()).maxCoeff()});
  const double mu =
      std::max(kWarmShare * error * error, kMinWarmGap * accuracy_ / m_);
  if (!(0.0 < mu && mu < size_ * size_)) return false;
  const Array z = guess + values_;
  const Array larger = (z.abs() + (z.square() + 4 * mu).sqrt()) / 2;
  lambda_ = (is_free_ > 0.0)
                .select((z > 0.0).select(larger, mu / larger), guess.array());
  slacks_ = (is_free_ > 0.0).select(mu / lambda_.array(), 1.0);
  return true;
}

// Newton's method on
//
//   H p + g + A' lambda = 0,   values + A p + s = 0,   s lambda = mu,
//
// with s = 0 for equalities.
SparseQp::Ending SparseQp::FollowCentralPath(int max_steps) {
  Path path;
  path.c = values_ + rows_.Multiply(p_);
  for (int i = 0; i < max_steps; ++i) {
    path.dual = Residual(lambda_);
    if (HasArrived(path)) return kReached;
    if (!(lambda_.cwiseAbs().maxCoeff() < kDivergence * size_)) break;
    if (!Weigh(&path)) return kSingular;
    const double length = kFractionToBoundary * PredictAndCorrect(&path);
    Advance(length, &path);
    if (path.cap < path.last_cap && IsHeldByCap(length, path))
      path.cap *= kCapGrowth;
  }
  return kGaveUp;
}

// An expression, which is negative where an inequality has room.
auto SparseQp::Violations(const Array& c) const {
  return (is_free_ > 0.0).select(c, c.abs());
}

bool SparseQp::HasArrived(const Path& path) const {
  const Array& c = path.c;
  const double goal = std::max(
      accuracy_, kRelativeAccuracy * std::abs(model_.gradient.dot(p_)));
  return path.unsolved <= kRelativeAccuracy &&
         (Violations(c) <= tolerances_.array()).all() &&
         (lambda_.array() * c).abs().sum() + std::abs(path.dual.dot(p_)) <=
             goal;
}

// Eliminating ds and dlambda leaves H + A' W A, with
//
//   W = 1 / (s / lambda + 1 / cap).
//
// A cap that has grown too far for the factor goes back for good.
bool SparseQp::Weigh(Path* path) {
  path->inverse = is_free_ / (is_free_ * lambda_.array() + (1.0 - is_free_));
  while (true) {
    path->weights = is_live_ / (slacks_ * path->inverse + 1.0 / path->cap);
    if (Factorize(path->weights)) return true;
    if (path->cap <= kFirstCap) return false;
    path->last_cap = path->cap /= kCapGrowth;
  }
}

// Mehrotra's two directions. The first aims at mu = 0, and the share of the gap
// that it would leave, cubed, is the share that the second aims at.
double SparseQp::PredictAndCorrect(Path* path) {
  const auto lambda = lambda_.array();
  path->excess = is_free_ * slacks_;
  const double gap = (path->excess * lambda).sum();
  const double length = FindDirection(path);
  const double predicted = (is_free_ * (slacks_ + length * path->ds) *
                            (lambda + length * path->dlambda))
                               .sum();
  const double mu =
      gap > 0.0 ? std::pow(predicted / gap, 3) * gap / is_free_.sum() : 0.0;
  path->excess += (path->ds * path->dlambda - mu) * path->inverse;
  return FindDirection(path);
}

// Returns how much of it keeps s and lambda positive.
double SparseQp::FindDirection(Path* path) {
  path->forces =
      path->weights.array() * (path->c + is_free_ * slacks_ - path->excess);
  path->dp = path->dual;
  rows_.AddTransposed(path->forces, &path->dp);
  hessian_.Solve(&path->dp);
  path->dp = -path->dp;
  path->dc = rows_.Multiply(path->dp);
  path->dlambda = path->weights.cwiseProduct(path->dc) + path->forces;
  path->ds = -(path->excess + slacks_ * path->dlambda * path->inverse);
  const auto longest = [&](const auto& v, const Array& dv) {
    double length = 1.0;
    for (int i = 0; i < m_; ++i) {
      if (v[i] + length * dv[i] < 0.0 && is_free_[i] > 0.0)
        length = -v[i] / dv[i];
    }
    return length;
  };
  return std::min(longest(slacks_, path->ds), longest(lambda_, path->dlambda));
}

void SparseQp::Advance(double length, Path* path) {
  p_ += length * path->dp;
  lambda_ += length * path->dlambda.matrix();
  slacks_ += length * path->ds;
  path->c += length * path->dc.array();
  path->unsolved *= 1.0 - length;
}

// The cap is a proximal term on lambda, by which a step leaves a row violated
// by its change of lambda / cap. It is to blame if that is half of a violation.
bool SparseQp::IsHeldByCap(double length, const Path& path) const {
  return (Violations(path.c) > tolerances_.array() &&
          path.dlambda * path.c * (2 * length / path.cap) > path.c.square())
      .any();
}

// A violation that has all but gone is inaccuracy, not contradiction.
bool SparseQp::HasRemovedViolations() const {
  const Vector c = values_ + rows_.Multiply(p_);
  for (int i = 0; i < m_ && first_violation_ > 0.0; ++i) {
    const Row& row = model_.rows[i];
    const double accepted = std::max(row.leniency() * scales_[i],
                                     kRemovedViolation * first_violation_);
    if (!(row.Violation(c[i]) <= accepted)) return false;
  }
  return true;
}

}  // namespace ceres_sip::internal
