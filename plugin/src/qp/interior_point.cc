#include "qp/interior_point.h"

#include <algorithm>
#include <cmath>

namespace ceres_sip::internal {
namespace {

// The method takes 10 to 40 steps on a program that has a solution.
constexpr int kMaxInteriorSteps = 100;
constexpr double kFractionToBoundary = 0.995;
// Multipliers that grow by this much show the rows to be inconsistent.
constexpr double kDivergence = 1e10;
// The step is accurate to this share of its own length and gain. The next step
// corrects the rest.
constexpr double kRelativeAccuracy = 1e-3;
// The factor keeps about this share of a step.
constexpr double kFactorError = 1e-10;

// A start near the guess has s z at this share of the guess's squared error,
// and a gap of at least this many times the accuracy. Closer to the boundary
// the steps jam.
constexpr double kWarmShare = 0.05;
constexpr double kMinWarmGap = 100;
// It saves about a third of the steps. If it needs this many, it has jammed.
constexpr int kMaxWarmSteps = 30;
// So has a start that leaves this share of its residuals after this many steps.
constexpr double kJammedShare = 0.5;
constexpr int kJammedSteps = 6;
// The next has a mu that is this many times larger.
constexpr int kMaxStarts = 3;
constexpr double kStartGrowth = 1e6;

Vector Reach(const LinearConstraints& constraints, int num_variables) {
  Vector above = Vector::Constant(num_variables, kInfinity);
  Vector below = above;
  for (int i = 0; i < constraints.size(); ++i) {
    const SparseRows::Row row = constraints.normals[i];
    if (row.size != 1 || constraints.upper[i] < kInfinity) continue;
    double& room = (row.values[0] > 0.0 ? above : below)[row.columns[0]];
    room = std::min(room, std::abs(constraints.offsets[i]));
  }
  return above.cwiseMax(below);
}

}  // namespace

InteriorPoint::InteriorPoint(const Vector& gradient,
                             const LinearConstraints& constraints,
                             double accuracy, KktSystem* kkt,
                             const Deadline& deadline)
    : gradient_(gradient),
      constraints_(constraints),
      accuracy_(accuracy),
      kkt_(*kkt),
      deadline_(deadline),
      values_(constraints.offsets) {
  std::vector<double> signs;
  for (int i = 0; i < constraints.size(); ++i) {
    for (const double limit : {constraints.lower[i], constraints.upper[i]}) {
      if (std::isinf(limit)) continue;
      rows_.push_back(i);
      signs.push_back(limit > 0.0 ? -1.0 : 1.0);
    }
  }
  signs_ = Array::Map(signs.data(), SizeOf(signs));
  slacks_.resize(signs_.size());
  distances_.resize(signs_.size());
  size_ = MaxNorm(gradient);
  for (int i = 0; i < constraints.size(); ++i)
    size_ = std::max(size_, constraints.Violation(i, values_[i]));
  if (size_ == 0.0) size_ = 1.0;
  accuracy_ = std::max(accuracy_, std::pow(kRounding * size_, 2));
  reach_ = Reach(constraints, SizeOf(gradient));
}

// A start too near the boundary jams. Each further start is farther inside.
QpMethod::Solution InteriorPoint::Solve(const Vector& guess) {
  std::optional<QpStatus> status;
  if (StartNear(guess)) status = FollowCentralPath(kMaxWarmSteps, true);
  double mu = FirstBarrierParameter();
  for (int i = 1; i <= kMaxStarts && !status; ++i, mu *= kStartGrowth) {
    Center(Vector::Zero(constraints_.size()), mu);
    status = FollowCentralPath(kMaxInteriorSteps, i < kMaxStarts);
  }
  return {status.value_or(Failure()), p_, multipliers_};
}

QpStatus InteriorPoint::Failure() const {
  return IsFeasible() ? QpStatus::kFailed : QpStatus::kInconsistent;
}

// A row that stays violated has its multiplier at its penalty.
double InteriorPoint::FirstBarrierParameter() const {
  double mu = size_ * size_;
  for (int i = 0; i < constraints_.size(); ++i) {
    if (constraints_.upper[i] < kInfinity)
      mu = std::max(mu, constraints_.upper[i] *
                            constraints_.Violation(i, constraints_.offsets[i]));
  }
  return mu;
}

// False if there is no guess, or it is no better than none.
bool InteriorPoint::StartNear(const Vector& guess) {
  if (guess.isZero(0.0)) return false;
  p_.setZero(gradient_.size());
  multipliers_ =
      guess.cwiseMax(constraints_.lower).cwiseMin(constraints_.upper);
  UpdateResiduals();
  // lambda = clamp(lambda + r) holds just where a row is optimal.
  const Vector projected = (multipliers_ + values_)
                               .cwiseMax(constraints_.lower)
                               .cwiseMin(constraints_.upper);
  const double error =
      std::max(MaxNorm(dual_residual_), MaxNorm(projected - multipliers_));
  const double mu = std::max(kWarmShare * error * error,
                             kMinWarmGap * accuracy_ / constraints_.size());
  if (!(0.0 < mu && mu < size_ * size_)) return false;
  Center(Vector(multipliers_), mu);
  return true;
}

// Each limit goes to the point with s z = mu that keeps w = z - s, where the
// larger of the two is (|w| + sqrt(w^2 + 4 mu)) / 2.
void InteriorPoint::Center(const Vector& start, double mu) {
  p_.setZero(gradient_.size());
  multipliers_ = start;
  for (int k = 0; k < SizeOf(rows_); ++k) {
    const int i = rows_[k];
    const double room = (constraints_.upper[i] - constraints_.lower[i]) / 2;
    const double distance = signs_[k] * (start[i] - Limit(k));
    if (distance >= room) continue;
    const double w = distance + signs_[k] * constraints_.offsets[i];
    const double larger = (std::abs(w) + std::sqrt(w * w + 4 * mu)) / 2;
    distances_[k] = std::min(w > 0.0 ? larger : mu / larger, room);
    multipliers_[i] = Limit(k) + signs_[k] * distances_[k];
  }
  for (int k = 0; k < SizeOf(rows_); ++k) {
    const int i = rows_[k];
    const double room = (constraints_.upper[i] - constraints_.lower[i]) / 2;
    if (signs_[k] * (start[i] - Limit(k)) >= room)
      distances_[k] = signs_[k] * (multipliers_[i] - Limit(k));
  }
  slacks_ = mu / distances_;
  unsolved_ = 1.0;
}

// Returns nothing if another start may do better.
std::optional<QpStatus> InteriorPoint::FollowCentralPath(int max_steps,
                                                         bool may_jam) {
  const double first_mu =
      (slacks_ * distances_).sum() / std::max(SizeOf(rows_), 1);
  const double most = kDivergence * std::max(size_, std::sqrt(first_mu));
  for (int i = 0;; ++i) {
    UpdateResiduals();
    if (HasConverged()) return QpStatus::kSolved;
    if (ProvesInconsistency()) return QpStatus::kInconsistent;
    if (may_jam && i >= kJammedSteps && unsolved_ > kJammedShare)
      return std::nullopt;
    const auto is_hard = constraints_.upper.array() == kInfinity;
    const bool is_exhausted =
        unsolved_ < kEpsilon &&
        (slacks_ * distances_).sum() < kEpsilon * accuracy_;
    if (is_exhausted && IsFeasible(kFactorError * MaxNorm(p_)))
      return QpStatus::kSolved;
    if (i == max_steps || is_exhausted ||
        MaxNorm(is_hard.select(multipliers_, 0.0).matrix()) > most)
      break;
    if (deadline_.HasPassed() || !Factor()) return QpStatus::kFailed;
    const Direction direction = PredictAndCorrect();
    const double length = std::min(kFractionToBoundary * direction.length, 1.0);
    if (!std::isfinite(direction.p.sum() + direction.multipliers.sum())) break;
    p_ += length * direction.p;
    multipliers_ += length * direction.multipliers;
    slacks_ += length * direction.slacks;
    distances_ += length * direction.distances;
    unsolved_ *= 1.0 - length;
  }
  return max_steps == kMaxWarmSteps ? std::nullopt : std::optional(Failure());
}

void InteriorPoint::UpdateResiduals() {
  values_ = constraints_.offsets + constraints_.normals.Multiply(p_);
  dual_residual_ = gradient_ + kkt_.MultiplyHessian(p_);
  constraints_.normals.AddTransposed(multipliers_, &dual_residual_);
}

// As to the rows that no penalty can pay for.
bool InteriorPoint::IsFeasible(double error) const {
  for (int i = 0; i < constraints_.size(); ++i) {
    if (constraints_.upper[i] == kInfinity &&
        !(constraints_.Violation(i, values_[i]) <=
          constraints_.tolerances[i] + error)) {
      return false;
    }
  }
  return true;
}

// Farkas's lemma: any feasible p has lambda . offsets + (A' lambda) . p <= 0.
bool InteriorPoint::ProvesInconsistency() const {
  if (!reach_.allFinite()) return false;
  const Vector hard =
      (constraints_.upper.array() == kInfinity).select(multipliers_, 0.0);
  Vector force = Vector::Zero(reach_.size());
  constraints_.normals.AddTransposed(hard, &force);
  return hard.dot(constraints_.offsets) >
         force.cwiseAbs().dot(reach_) + hard.cwiseAbs().dot(constraints_.noise);
}

// A row adds max { (mu - lambda) r : mu within its limits } to the duality gap.
bool InteriorPoint::HasConverged() const {
  if (unsolved_ > kRelativeAccuracy || !IsFeasible()) return false;
  double gap = std::abs(dual_residual_.dot(p_));
  double gain = std::abs(gradient_.dot(p_));
  for (int i = 0; i < constraints_.size(); ++i) {
    const double limit =
        (values_[i] > 0.0 ? constraints_.upper : constraints_.lower)[i];
    if (std::abs(values_[i]) > constraints_.noise[i]) {
      gap += std::abs(((std::isinf(limit) ? 0.0 : limit) - multipliers_[i]) *
                      values_[i]);
    }
    const double removed = constraints_.Violation(i, constraints_.offsets[i]) -
                           constraints_.Violation(i, values_[i]);
    gain += std::abs(multipliers_[i]) * std::max(removed, 0.0);
  }
  return gap <= std::max(accuracy_, kRelativeAccuracy * gain);
}

// Eliminating the slacks leaves D = sum s / z.
bool InteriorPoint::Factor() {
  Vector d = Vector::Zero(constraints_.size());
  for (int k = 0; k < SizeOf(rows_); ++k)
    d[rows_[k]] += slacks_[k] / distances_[k];
  return kkt_.Factor(d);
}

// The first direction aims at mu = 0. The share of the gap that it would leave,
// cubed, is the share that the second aims at.
InteriorPoint::Direction InteriorPoint::PredictAndCorrect() const {
  Direction affine = NewtonDirection(Array::Zero(slacks_.size()));
  if (rows_.empty()) return affine;
  const double length = std::min(affine.length, 1.0);
  const double gap = (slacks_ * distances_).sum();
  const double left = ((slacks_ + length * affine.slacks) *
                       (distances_ + length * affine.distances))
                          .sum();
  const double mu = std::pow(left / gap, 3) * gap / SizeOf(rows_);
  return NewtonDirection(mu - affine.slacks * affine.distances);
}

// For s z = targets, with s + ds = (targets - s dz) / z and dz = sign dlambda.
InteriorPoint::Direction InteriorPoint::NewtonDirection(
    const Array& targets) const {
  Direction direction{-dual_residual_, -values_, Array(), Array(rows_.size()),
                      0.0};
  const Array central = targets / distances_;
  for (int k = 0; k < SizeOf(rows_); ++k)
    direction.multipliers[rows_[k]] -= signs_[k] * central[k];
  kkt_.Solve(&direction.p, &direction.multipliers);
  for (int k = 0; k < SizeOf(rows_); ++k)
    direction.distances[k] = signs_[k] * direction.multipliers[rows_[k]];
  const Array shrinkage = direction.distances / distances_;
  direction.slacks = central - slacks_ * (1.0 + shrinkage);
  const double fastest =
      rows_.empty() ? 0.0
                    : -shrinkage.min(direction.slacks / slacks_).minCoeff();
  direction.length = fastest > 0.0 ? 1.0 / fastest : kInfinity;
  return direction;
}

// A multiplier is at its limit if it is nearer to it than its slack is to 0.
Vector InteriorPoint::MultipliersAtLimits() const {
  Vector multipliers = multipliers_;
  for (int k = 0; k < SizeOf(rows_); ++k) {
    if (distances_[k] < slacks_[k]) multipliers[rows_[k]] = Limit(k);
  }
  return multipliers;
}

}  // namespace ceres_sip::internal
