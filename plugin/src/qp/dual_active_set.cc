#include "qp/dual_active_set.h"

#include <algorithm>
#include <cmath>

#include "linalg/dense.h"

namespace ceres_sip::internal {
namespace {

// A normal with less than this share outside the span of the active normals
// depends on them: J carries the rounding of a few hundred rotations.
constexpr double kDependence = 1e-13;
// Its coefficients in the active normals are only this accurate.
constexpr double kCoefficientNoise = 1e-10;

// Rounding can make rows displace one another for ever. Each time that a row is
// enforced its allowance for noise grows by this factor, which ends that.
constexpr double kPatienceGrowth = 4;

// The method needs about one change of the active set per row. Many more means
// that rounding has made it cycle.
constexpr int kMaxChangesPerRow = 10;

// v = T^-1 v, for the leading `count` rows and columns of T.
void SolveUpper(const Matrix& t, int count, Vector* v) {
  for (int k = count - 1; k >= 0; --k) {
    const double entry = (*v)[k] /= t(k, k);
    for (int i = 0; i < k; ++i) (*v)[i] -= entry * t(i, k);
  }
}

// Solves T' v = v from entry `first` on.
void SolveUpperTransposed(const Matrix& t, int first, int count, Vector* v) {
  for (int k = first; k < count; ++k)
    (*v)[k] = ((*v)[k] - t.col(k).head(k).dot(v->head(k))) / t(k, k);
}

}  // namespace

DualActiveSet::DualActiveSet(const Matrix& r, const Deadline& deadline)
    : deadline_(deadline),
      inverse_(InvertUpper(r, &deadline)),
      basis_error_(kRounding * inverse_.norm()) {
  triangle_.resize(r.rows(), r.rows());
  for (Vector* vector : {&u_, &p_, &target_, &d_, &workspace_})
    vector->setZero(r.rows());
}

QpMethod::Solution DualActiveSet::Solve(const Vector& gradient,
                                        const LinearConstraints& constraints,
                                        const Vector& guess,
                                        double /*accuracy*/) {
  constraints_ = &constraints;
  basis_ = inverse_;
  h_.noalias() = basis_.transpose() * gradient;
  active_.clear();
  num_solved_ = 0;
  states_.assign(constraints.size(), kInactive);
  multipliers_.setZero(constraints.size());
  values_.resize(constraints.size());
  patience_.setOnes(constraints.size());

  WarmStart(guess);
  const QpStatus status = Iterate(gradient);
  return {status, p_, multipliers_, Gap(gradient)};
}

// Makes the guessed rows active, and then releases them, the worst first, until
// all multipliers are within their limits.
void DualActiveSet::WarmStart(const Vector& guess) {
  const LinearConstraints& rows = *constraints_;
  for (int row = 0; row < rows.size(); ++row) {
    if ((guess[row] != 0.0 || rows.lower[row] < 0.0) && !deadline_.HasPassed())
      Append(row);
  }
  while (!deadline_.HasPassed()) {
    SolveMultipliers();
    Blocker worst{-1, 0.0};
    for (int k = 0; k < num_active(); ++k) {
      const int row = active_[k];
      multipliers_[row] =
          std::clamp(target_[k], rows.lower[row], rows.upper[row]);
      const double excess = std::abs(target_[k] - multipliers_[row]);
      if (excess > worst.length) worst = {k, excess, multipliers_[row]};
    }
    if (worst.position < 0) return;
    Remove(worst.position, worst.limit);
  }
}

QpStatus DualActiveSet::Iterate(const Vector& gradient) {
  const int max_changes = kMaxChangesPerRow * (SizeOf(p_) + SizeOf(states_));
  for (int i = 0; i <= max_changes && !deadline_.HasPassed(); ++i) {
    SolvePoint();
    int row = MostViolated();
    if (row < 0 && !multipliers_.isZero(0.0)) {
      Refine(gradient);
      row = MostViolated();
    }
    if (row < 0) return p_.allFinite() ? QpStatus::kSolved : QpStatus::kFailed;
    if (!Enforce(row)) return QpStatus::kInconsistent;
  }
  return QpStatus::kFailed;
}

// A row is violated if its multiplier has room to move the way its value
// points.
int DualActiveSet::MostViolated() {
  const LinearConstraints& rows = *constraints_;
  const double rounding = kEpsilon * p_.norm();
  int worst = -1;
  double largest = 0.0;
  for (int row = 0; row < rows.size(); ++row) {
    const double value = values_[row] =
        rows.offsets[row] + rows.normals[row].Dot(p_);
    const double limit = value > 0.0 ? rows.upper[row] : rows.lower[row];
    if (multipliers_[row] == limit || states_[row] != kInactive) continue;
    const double excess =
        std::abs(value) - (rows.noise[row] + rounding) * patience_[row];
    if (excess <= largest) continue;
    largest = excess;
    worst = row;
  }
  return worst;
}

// Makes a violated row active, or takes its multiplier to its other limit.
// False if that proves the constraints inconsistent.
bool DualActiveSet::Enforce(int row) {
  const LinearConstraints& rows = *constraints_;
  const double sign = std::copysign(1.0, values_[row]);
  const double limit = sign > 0.0 ? rows.upper[row] : rows.lower[row];
  patience_[row] *= kPatienceGrowth;
  // While normal = [active normals] r, the multipliers can move along (-r, 1)
  // without moving p. The first to reach a limit leaves and makes room.
  while (!Append(row)) {
    Vector direction = -sign * d_;
    SolveUpper(triangle_, num_active(), &direction);
    Blocker blocker = RatioTest(direction, kCoefficientNoise);
    // An equality that the others imply has nothing to gain from an exchange.
    if (blocker.position < 0 || rows.lower[row] < 0.0) {
      double inherited_error = 0.0;
      for (int k = 0; k < num_active(); ++k) {
        inherited_error +=
            std::abs(direction[k]) *
            (rows.noise[active_[k]] + std::abs(values_[active_[k]]));
      }
      if (std::abs(values_[row]) <= rows.tolerances[row] + inherited_error) {
        states_[row] = kExcused;
        RestoreDualFeasibility();
        return true;
      }
    }
    if (blocker.position < 0) blocker = RatioTest(direction, kDependence, true);
    const double room = std::abs(limit - multipliers_[row]);
    const double length = std::min(blocker.length, room);
    if (length == kInfinity) return false;
    for (int k = 0; k < num_active(); ++k)
      multipliers_[active_[k]] += length * direction[k];
    Fix(row, length == room ? limit : multipliers_[row] + sign * length);
    if (length == room) {
      RestoreDualFeasibility();
      return true;
    }
    Remove(blocker.position, blocker.limit);
  }
  RestoreDualFeasibility();
  // In exact arithmetic it moves the right way, so it is violated by noise.
  if (states_[row] == kInactive && multipliers_[row] != limit)
    states_[row] = kExcused;
  return true;
}

// Walks from the multipliers to their target, and releases each row that
// reaches a limit on the way.
void DualActiveSet::RestoreDualFeasibility() {
  while (true) {
    SolveMultipliers();
    Vector& direction = workspace_;
    for (int k = 0; k < num_active(); ++k) {
      const int row = active_[k];
      const bool is_inside = target_[k] >= constraints_->lower[row] &&
                             target_[k] <= constraints_->upper[row];
      direction[k] = is_inside ? 0.0 : target_[k] - multipliers_[row];
    }
    const Blocker blocker = RatioTest(direction, 0.0);
    for (int k = 0; k < num_active(); ++k) {
      double& multiplier = multipliers_[active_[k]];
      multiplier =
          blocker.position < 0
              ? target_[k]
              : multiplier + blocker.length * (target_[k] - multiplier);
    }
    if (blocker.position < 0) return;
    Remove(blocker.position, blocker.limit);
  }
}

DualActiveSet::Blocker DualActiveSet::RatioTest(const Vector& direction,
                                                double negligible,
                                                bool is_elastic_only) const {
  Blocker first;
  for (int k = 0; k < num_active(); ++k) {
    if (!(std::abs(direction[k]) > negligible)) continue;
    const int row = active_[k];
    if (is_elastic_only && constraints_->upper[row] == kInfinity) continue;
    const double limit =
        (direction[k] > 0.0 ? constraints_->upper : constraints_->lower)[row];
    const double length =
        std::max((limit - multipliers_[row]) / direction[k], 0.0);
    if (length < first.length) first = {k, length, limit};
  }
  return first;
}

void DualActiveSet::Project(int row) {
  const SparseRows::Row normal = constraints_->normals[row];
  if (normal.is_dense) {
    d_.noalias() = basis_.middleRows(*normal.columns, normal.size).transpose() *
                   normal.Entries();
    return;
  }
  for (int j = 0; j < d_.size(); ++j) {
    const double* const column = &basis_(0, j);
    double sum = 0.0;
    for (int k = 0; k < normal.size; ++k)
      sum += normal.values[k] * column[normal.columns[k]];
    d_[j] = sum;
  }
}

// Whether the normal that was last projected lies in the span of the active
// ones. J magnifies rounding, so in doubt the normals themselves are compared.
bool DualActiveSet::IsDependent(int row) const {
  const int q = num_active();
  const double outside = d_.tail(d_.size() - q).norm();
  if (!(outside > kDependence * d_.norm())) return true;
  if (outside > basis_error_) return false;
  Vector coefficients = d_;
  SolveUpper(triangle_, q, &coefficients);
  Vector rest = Vector::Zero(d_.size());
  constraints_->normals[row].AddTo(1.0, &rest);
  for (int k = 0; k < q; ++k)
    constraints_->normals[active_[k]].AddTo(-coefficients[k], &rest);
  return rest.norm() <= kCoefficientNoise;
}

// Changes the multiplier of an inactive row, which was the last to be
// projected.
void DualActiveSet::Fix(int row, double multiplier) {
  h_ += (multiplier - multipliers_[row]) * d_;
  multipliers_[row] = multiplier;
}

// A reflection of J's inactive columns turns d = J' normal into T's next one.
bool DualActiveSet::Append(int row) {
  const int q = num_active();
  const Eigen::Index free = basis_.cols() - q;
  Project(row);
  if (IsDependent(row)) return false;
  auto v = d_.tail(free);
  const double square = v.squaredNorm();
  if (multipliers_[row] != 0.0) h_ -= multipliers_[row] * d_;

  // With v = d2 - beta e1, the reflection is I + v v' / (beta v1).
  const double beta = -std::copysign(std::sqrt(square), v[0]);
  v[0] -= beta;
  const double factor = 1.0 / (beta * v[0]);
  workspace_.noalias() = basis_.rightCols(free) * v;
  for (int j = 0; j < free; ++j)
    basis_.col(q + j) += (factor * v[j]) * workspace_;
  h_.tail(free) += factor * v.dot(h_.tail(free)) * v;
  v[0] = beta;
  triangle_.col(q).head(q + 1) = d_.head(q + 1);
  active_.push_back(row);
  states_[row] = kActive;
  return true;
}

// Deleting a column leaves T with a subdiagonal, which rotations clear.
void DualActiveSet::Remove(int position, double multiplier) {
  const int row = active_[position];
  states_[row] = kInactive;
  multipliers_[row] = multiplier;
  h_.head(position + 1) +=
      multiplier * triangle_.col(position).head(position + 1);
  active_.erase(active_.begin() + position);
  num_solved_ = std::min(num_solved_, position);
  const int q = num_active();
  for (int k = position; k < q; ++k)
    triangle_.col(k).head(k + 2) = triangle_.col(k + 1).head(k + 2);
  for (int k = position; k < q; ++k) {
    const double length = triangle_.col(k).segment<2>(k).norm();
    const double c = triangle_(k, k) / length;
    const double s = triangle_(k + 1, k) / length;
    const auto rotate = [c, s](double& u, double& v) {
      const double old = u;
      u = c * old + s * v;
      v = c * v - s * old;
    };
    for (int j = k; j < q; ++j) rotate(triangle_(k, j), triangle_(k + 1, j));
    rotate(h_[k], h_[k + 1]);
    double* const first = &basis_(0, k);
    double* const second = &basis_(0, k + 1);
    for (int i = 0; i < basis_.rows(); ++i) rotate(first[i], second[i]);
  }
}

// T' u1 = -offsets,   T lambda = -(u1 + h1)
void DualActiveSet::SolveMultipliers() {
  const int q = num_active();
  for (int k = num_solved_; k < q; ++k)
    u_[k] = -constraints_->offsets[active_[k]];
  SolveUpperTransposed(triangle_, num_solved_, q, &u_);
  num_solved_ = q;
  target_.head(q) = -(u_.head(q) + h_.head(q));
  SolveUpper(triangle_, q, &target_);
}

// p = J [u1; -h2]
void DualActiveSet::SolvePoint() {
  const Eigen::Index free = u_.size() - num_active();
  u_.tail(free) = -h_.tail(free);
  p_.noalias() = basis_ * u_;
}

// One step of iterative refinement. J's inactive columns are orthogonal to the
// active normals only to rounding, so h2 is formed again from the small
// gradient of the Lagrangian, and p is then put back on the active rows.
void DualActiveSet::Refine(const Vector& gradient) {
  const int q = num_active();
  const Eigen::Index free = u_.size() - q;
  if (free > 0) {
    workspace_ = gradient;
    constraints_->normals.AddTransposed(multipliers_, &workspace_);
    h_.tail(free).noalias() = basis_.rightCols(free).transpose() * workspace_;
    SolvePoint();
  }
  for (int k = 0; k < q; ++k) {
    d_[k] = constraints_->offsets[active_[k]] +
            constraints_->normals[active_[k]].Dot(p_);
  }
  SolveUpperTransposed(triangle_, 0, q, &d_);
  p_.noalias() -= basis_.leftCols(q) * d_.head(q);
}

// Entries of r that are rounding are dropped, as H^-1 may be huge.
double DualActiveSet::Gap(const Vector& gradient) const {
  Vector r = gradient;
  Vector summands = gradient.cwiseAbs();
  for (int row = 0; row < constraints_->size(); ++row) {
    if (multipliers_[row] == 0.0) continue;
    const SparseRows::Row normal = constraints_->normals[row];
    for (int k = 0; k < normal.size; ++k) {
      const double force = multipliers_[row] * normal.values[k];
      r[normal.columns[k]] += force;
      summands[normal.columns[k]] += std::abs(force);
    }
  }
  r = (r.array().abs() > kRounding * summands.array()).select(r, 0.0);
  const Vector half = inverse_.transpose() * r;
  return multipliers_.cwiseProduct(constraints_->offsets).lpNorm<1>() +
         half.squaredNorm() / 2;
}

}  // namespace ceres_sip::internal
