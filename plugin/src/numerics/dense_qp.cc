#include "numerics/dense_qp.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numerics/kernels.h"

namespace ceres_sip::internal {
namespace {

// A normal with less than this share outside the span of the active normals
// depends on them: J carries the rounding of a few hundred rotations.
constexpr double kDependence = 1e-13;

// Rounding can make rows displace one another for ever. Each time that a row is
// enforced its tolerance grows by this factor, which ends that.
constexpr double kPatienceGrowth = 4;

// The method needs about one change of the active set per row. Many more means
// that rounding has made it cycle.
constexpr int kMaxChangesPerRow = 10;

}  // namespace

LinearConstraints::LinearConstraints(Matrix all_normals, Vector all_offsets)
    : normals(std::move(all_normals)),
      offsets(std::move(all_offsets)),
      is_equality(offsets.size(), false),
      tolerances(kRounding * offsets.cwiseAbs()),
      leniencies(tolerances) {}

DenseQp::Status DenseQp::Solve(const Vector& gradient,
                               const LinearConstraints& constraints, Vector* p,
                               Vector* multipliers) {
  const Eigen::Index n = gradient.size();
  const Eigen::Index m = constraints.offsets.size();
  constraints_ = &constraints;
  basis_ = inverse_;
  triangle_.resize(n, n);
  h_.resize(n);
  MultiplyTransposed(basis_.data(), n, n, gradient.data(), h_.data());
  for (Vector* vector : {&p_, &lambda_, &target_, &u_, &d_, &workspace_}) {
    vector->resize(n);
  }
  values_.resize(m);
  norms_.assign(m, kNaN);
  active_.clear();
  active_.reserve(n);
  states_.assign(m, kInactive);
  patience_.assign(m, 1.0);
  num_solved_ = 0;
  if (multipliers->size() == m) WarmStart(*multipliers);

  Status status = kCycling;
  for (Eigen::Index i = 0; i <= kMaxChangesPerRow * (n + m); ++i) {
    SolvePoint();
    double violation = 0.0;
    int row = MostViolated(&violation);
    if (row < 0 && !active_.empty()) {
      Refine(gradient);
      row = MostViolated(&violation);
    }
    if (row < 0 || !Enforce(row, violation)) {
      status = row < 0 ? kOptimal : kInfeasible;
      break;
    }
  }

  *p = p_;
  multipliers->setZero(m);
  for (int k = 0; k < num_active(); ++k) {
    (*multipliers)[active_[k]] = lambda_[k];
  }
  return status;
}

double DenseQp::InverseEnergy(const Vector& v) {
  workspace_.resize(v.size());
  MultiplyTransposed(inverse_.data(), v.size(), v.size(), v.data(),
                     workspace_.data());
  return workspace_.squaredNorm();
}

// Most rows are never violated, and need none.
double DenseQp::Norm(int row) {
  if (std::isnan(norms_[row]))
    norms_[row] = constraints_->normals.col(row).norm();
  return norms_[row];
}

void DenseQp::WarmStart(const Vector& guess) {
  for (int row = 0; row < guess.size(); ++row) {
    if (guess[row] != 0.0) Append(row);
  }
  while (true) {
    SolveMultipliers();
    int worst = -1;
    double lowest = 0.0;
    for (int k = 0; k < num_active(); ++k) {
      if (target_[k] >= 0.0 || constraints_->is_equality[active_[k]]) continue;
      const double force = target_[k] * Norm(active_[k]);
      if (force < lowest) {
        lowest = force;
        worst = k;
      }
    }
    if (worst < 0) break;
    Remove(worst);
  }
  lambda_ = target_;
}

int DenseQp::MostViolated(double* violation) {
  const LinearConstraints& rows = *constraints_;
  MultiplyTransposed(rows.normals.data(), p_.size(), values_.size(), p_.data(),
                     values_.data());
  const double rounding = kEpsilon * p_.norm();
  const int size = values_.size();
  double* const values = values_.data();
  const double* const offsets = rows.offsets.data();
  const char* const is_equality = rows.is_equality.data();
  int worst = -1;
  double farthest = 0.0;
  for (int row = 0; row < size; ++row) {
    const double value = values[row] += offsets[row];
    if ((value <= 0.0 && is_equality[row] == 0) || states_[row] != kInactive)
      continue;
    const double norm = Norm(row);
    const double excess =
        std::abs(value) -
        (rows.tolerances[row] + rounding * norm) * patience_[row];
    if (excess > farthest * norm) {
      worst = row;
      *violation = value;
      if (norm == 0.0) break;
      farthest = excess / norm;
    }
  }
  return worst;
}

// Makes a violated row active. False if that proves the program infeasible.
bool DenseQp::Enforce(int row, double violation) {
  const double sign = std::copysign(1.0, violation);
  patience_[row] *= kPatienceGrowth;
  double multiplier = 0.0;
  // While normal = [active normals] r, the multipliers can move along (-r, 1)
  // without moving p. The first to reach 0 leaves and makes room.
  while (!Append(row)) {
    const int q = num_active();
    auto r = workspace_.head(q);
    r = sign * d_.head(q);
    SolveUpper(triangle_.data(), triangle_.rows(), q, r.data());
    int blocker = -1;
    double length = kInfinity;
    double inherited_error = 0.0;
    for (int k = 0; k < q; ++k) {
      const int other = active_[k];
      inherited_error += std::abs(r[k]) * (constraints_->tolerances[other] +
                                           std::abs(values_[other]));
      if (r[k] > 0.0 && !constraints_->is_equality[other] &&
          lambda_[k] < length * r[k] &&
          r[k] * Norm(other) > kDependence * Norm(row)) {
        length = lambda_[k] / r[k];
        blocker = k;
      }
    }
    if (blocker < 0) {
      states_[row] = kExcused;
      if (multiplier != 0.0) RestoreDualFeasibility();
      return std::abs(violation) <=
             constraints_->leniencies[row] + inherited_error;
    }
    lambda_.head(q) -= length * r;
    multiplier += sign * length;
    Remove(blocker);
  }
  lambda_[num_active() - 1] = multiplier;
  RestoreDualFeasibility();
  // In exact arithmetic the new row stays, so this one is violated by noise.
  if (states_[row] == kInactive) states_[row] = kExcused;
  return true;
}

// Walks from lambda to the target, releasing each row that reaches 0 first.
void DenseQp::RestoreDualFeasibility() {
  while (true) {
    SolveMultipliers();
    const int q = num_active();
    int blocker = -1;
    double length = kInfinity;
    for (int k = 0; k < q; ++k) {
      if (target_[k] >= 0.0 || constraints_->is_equality[active_[k]]) continue;
      const double start = std::max(lambda_[k], 0.0);
      const double fraction = start / (start - target_[k]);
      if (fraction < length) {
        length = fraction;
        blocker = k;
      }
    }
    if (blocker < 0) break;
    lambda_.head(q) += length * (target_.head(q) - lambda_.head(q));
    Remove(blocker);
  }
  lambda_ = target_;
}

// A reflection of J's inactive columns turns d = J' normal into T's next one.
bool DenseQp::Append(int row) {
  const Eigen::Index n = basis_.cols();
  const int q = num_active();
  const Eigen::Index free = n - q;
  MultiplyTransposed(basis_.data(), n, n, constraints_->normals.col(row).data(),
                     d_.data());
  auto v = d_.tail(free);
  const double square = v.squaredNorm();
  if (!(square > kDependence * kDependence * d_.squaredNorm())) return false;

  // With v = d2 - beta e1, the reflection is I + v v' / (beta v1).
  const double beta = -std::copysign(std::sqrt(square), v[0]);
  v[0] -= beta;
  const double factor = 1.0 / (beta * v[0]);
  Multiply(&basis_(0, q), n, free, v.data(), n, workspace_.data());
  AddOuterProduct(factor, workspace_.data(), v.data(), n, free, &basis_(0, q));
  h_.tail(free) += factor * v.dot(h_.tail(free)) * v;
  v[0] = beta;
  std::copy_n(d_.data(), q + 1, &triangle_(0, q));
  active_.push_back(row);
  states_[row] = kActive;
  return true;
}

// Deleting a column leaves T with a subdiagonal, which rotations clear.
void DenseQp::Remove(int position) {
  states_[active_[position]] = kInactive;
  active_.erase(active_.begin() + position);
  num_solved_ = std::min(num_solved_, position);
  const int q = num_active();
  for (int k = position; k < q; ++k) {
    std::copy_n(&triangle_(0, k + 1), k + 2, &triangle_(0, k));
    lambda_[k] = lambda_[k + 1];
  }
  for (int k = position; k < q; ++k) {
    const double length = triangle_.col(k).segment<2>(k).norm();
    const double c = triangle_(k, k) / length;
    const double s = triangle_(k + 1, k) / length;
    const auto rotate = [&](double* pair) {
      const double first = pair[0];
      pair[0] = c * first + s * pair[1];
      pair[1] = c * pair[1] - s * first;
    };
    for (int j = k; j < q; ++j) rotate(&triangle_(k, j));
    rotate(&h_[k]);
    Rotate(c, s, basis_.rows(), &basis_(0, k), &basis_(0, k + 1));
  }
}

// T' u1 = -offsets,   T lambda = -(u1 + h1)
void DenseQp::SolveMultipliers() {
  const int q = num_active();
  for (int& k = num_solved_; k < q; ++k) {
    u_[k] = -(constraints_->offsets[active_[k]] +
              triangle_.col(k).head(k).dot(u_.head(k))) /
            triangle_(k, k);
  }
  target_.head(q) = -(u_.head(q) + h_.head(q));
  SolveUpper(triangle_.data(), triangle_.rows(), q, target_.data());
}

// p = J [u1; -h2]
void DenseQp::SolvePoint() {
  const Eigen::Index n = u_.size();
  const Eigen::Index free = n - num_active();
  u_.tail(free) = -h_.tail(free);
  Multiply(basis_.data(), n, n, u_.data(), n, p_.data());
}

// One step of iterative refinement. J's inactive columns are orthogonal to the
// active normals only to rounding, so h2 is formed again from the small
// gradient of the Lagrangian, and p is then put back on the active rows.
void DenseQp::Refine(const Vector& gradient) {
  const Eigen::Index n = u_.size();
  const int q = num_active();
  if (q < n) {
    workspace_ = gradient;
    for (int k = 0; k < q; ++k) {
      workspace_ += lambda_[k] * constraints_->normals.col(active_[k]);
    }
    MultiplyTransposed(&basis_(0, q), n, n - q, workspace_.data(), &h_[q]);
    SolvePoint();
  }
  for (int k = 0; k < q; ++k) {
    d_[k] = constraints_->offsets[active_[k]] +
            constraints_->normals.col(active_[k]).dot(p_);
  }
  SolveUpperTransposed(triangle_.data(), n, q, d_.data());
  Multiply(basis_.data(), n, q, d_.data(), n, workspace_.data());
  p_ -= workspace_;
}

}  // namespace ceres_sip::internal
