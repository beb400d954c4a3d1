#include "subproblem/sparse_qp.h"

#include <algorithm>
#include <cmath>

namespace ceres_sip::internal {
namespace {

// The weight that stands for "this row is an equality". The error that it
// leaves shrinks by as much with each refinement, and it costs H as many
// digits.
constexpr double kActiveWeight = 1e6;
constexpr int kMaxRefinements = 4;

// Guesses of the active set before the interior method takes over.
constexpr int kMaxGuesses = 6;
// They are worth following while few rows change: this many, or this share of
// all rows at first and this share of the last changes afterwards.
constexpr int kFewChanges = 4;
constexpr double kFirstChangesShare = 0.01;
constexpr double kChangesShare = 0.4;

// The interior method's weights stop here, so that H keeps half its digits.
constexpr double kMaxWeight = 1e9;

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

}  // namespace

SparseQp::SparseQp(const PackedRows& rows, const QuadraticModel& model,
                   const Vector& values, double accuracy,
                   BlockCholesky* hessian)
    : rows_(rows),
      hessian_(*hessian),
      model_(model),
      accuracy_(accuracy),
      m_(static_cast<int>(values.size())),
      scales_(rows.scales()),
      values_(m_),
      tolerances_(m_),
      is_equality_(m_) {
  for (int i = 0; i < m_; ++i) {
    const Row& row = model.rows[i];
    is_equality_[i] = row.is_equality;
    values_[i] = values[i] * scales_[i];
    tolerances_[i] = std::max(row.tolerance / 2, row.noise) * scales_[i];
    if (scales_[i] == 0.0 && row.Violation(values[i]) > row.leniency()) {
      is_hopeless_ = true;
    }
  }
}

Vector SparseQp::Residual(const Vector& multipliers) const {
  Vector residual = model_.gradient;
  rows_.AddTransposed(multipliers, &residual);
  if (!p_.isZero(0.0)) residual += hessian_.Multiply(p_);
  return residual;
}

bool SparseQp::Factorize(const Vector& weights) {
  rows_.AddGram(weights, hessian_.StartChange());
  return hessian_.Factorize();
}

StepSolver::Status SparseQp::Solve(Step* step) {
  if (is_hopeless_) return StepSolver::kInconsistent;
  p_.setZero(model_.gradient.size());
  lambda_ = (scales_.array() > 0.0)
                .select(step->multipliers.cwiseQuotient(scales_), 0.0);
  if (!CorrectActiveSet()) {
    const StepSolver::Status status = FollowCentralPath();
    if (status != StepSolver::kSolved) return status;
  }
  step->p = p_;
  step->multipliers = lambda_.cwiseProduct(scales_);
  // H p = -r, so either side gives the energy, and their difference is error.
  step->energy = p_.dot(hessian_.Multiply(p_));
  const double work =
      std::abs(p_.dot(model_.gradient) + lambda_.dot(rows_.Multiply(p_)));
  step->gap = lambda_.cwiseProduct(values_).lpNorm<1>() +
              std::max(step->energy, work) / 2;
  if (is_active_.size() > 0)
    step->multipliers = is_active_.select(step->multipliers, 0.0);
  return std::isfinite(step->gap) ? StepSolver::kSolved : StepSolver::kFailed;
}

// The method of multipliers on the guessed rows, with W = kActiveWeight:
//
//   p -= (H + A' W A)^-1 (H p + g + A' (lambda + W c)),   c = values + A p
//   lambda += W c
//
// after which violated rows join and rows with a negative multiplier leave.
bool SparseQp::CorrectActiveSet() {
  Vector weights(m_);
  for (int i = 0; i < m_; ++i) {
    const bool is_active = lambda_[i] != 0.0 || is_equality_[i];
    weights[i] = is_active ? kActiveWeight : 0.0;
  }
  double max_changes = kFirstChangesShare * m_;
  for (int guess = 0; guess < kMaxGuesses; ++guess) {
    if (!Factorize(weights)) return false;
    Vector c = values_ + rows_.Multiply(p_);
    bool is_settled = false;
    for (int i = 0; i < kMaxRefinements && !is_settled; ++i) {
      Vector correction = Residual(lambda_ + weights.cwiseProduct(c));
      hessian_.Solve(&correction);
      p_ -= correction;
      c = values_ + rows_.Multiply(p_);
      lambda_ += weights.cwiseProduct(c);
      is_settled =
          (weights.array() == 0.0 || c.array().abs() <= tolerances_.array())
              .all() &&
          lambda_.cwiseProduct(c).lpNorm<1>() <= accuracy_;
    }
    int num_changes = 0;
    for (int i = 0; i < m_; ++i) {
      if (weights[i] == 0.0 ? c[i] <= tolerances_[i]
                            : lambda_[i] >= 0.0 || is_equality_[i]) {
        continue;
      }
      weights[i] = kActiveWeight - weights[i];
      lambda_[i] = 0.0;
      ++num_changes;
    }
    if (num_changes == 0) return is_settled;
    if (num_changes > std::max<double>(max_changes, kFewChanges)) return false;
    max_changes = kChangesShare * num_changes;
  }
  return false;
}

// Newton's method on
//
//   H p + g + A' lambda = 0,   values + A p + s = 0,   s lambda = mu,
//
// with s = 0 for equalities. Eliminating ds and dlambda leaves H + A' W A with
// W = 1 / (s / lambda + 1 / kMaxWeight), whose cap is a proximal term on
// lambda.
StepSolver::Status SparseQp::FollowCentralPath() {
  using Array = Eigen::ArrayXd;
  Array is_free(m_);  // 1 for an inequality that has a gradient.
  Array is_live(m_);
  double size =
      (model_.gradient.array() / model_.metric.array()).abs().maxCoeff();
  for (int i = 0; i < m_; ++i) {
    is_live[i] = scales_[i] > 0.0 ? 1.0 : 0.0;
    is_free[i] = is_equality_[i] ? 0.0 : is_live[i];
  }
  double first_violation = 0.0;
  for (int i = 0; i < m_; ++i) {
    first_violation =
        std::max(first_violation, model_.rows[i].Violation(values_[i]));
  }
  size = std::max(size, first_violation);
  if (size == 0.0) size = 1.0;
  const double num_free = std::max(is_free.sum(), 1.0);
  p_.setZero();
  // Rows that are not free keep s = 1 as a placeholder.
  Array s = is_free * (-values_.array()).max(size) + (1.0 - is_free);
  lambda_ = is_free * size * size / s;

  const auto longest = [&](const Array& v, const Array& dv) {
    double length = 1.0;
    for (int i = 0; i < m_; ++i) {
      if (is_free[i] > 0.0 && v[i] + length * dv[i] < 0.0)
        length = -v[i] / dv[i];
    }
    return length;
  };
  bool is_feasible = false;
  double unsolved = 1.0;  // The share of the first dual residual that is left.
  for (int iteration = 0; iteration < kMaxInteriorSteps; ++iteration) {
    const Array lambda = lambda_;
    const Array c = values_ + rows_.Multiply(p_);
    const Array primal = c + is_free * s;
    const Vector dual = Residual(lambda_);
    const double gap = (is_free * s * lambda).sum();
    const double goal = std::max(
        accuracy_, kRelativeAccuracy * std::abs(model_.gradient.dot(p_)));
    is_feasible =
        ((is_free > 0.0).select(c, c.abs()) <= tolerances_.array()).all();
    if (is_feasible && unsolved <= kRelativeAccuracy &&
        (lambda * c).abs().sum() + std::abs(dual.dot(p_)) <= goal) {
      break;
    }
    if (!(lambda.abs().maxCoeff() < kDivergence * size)) break;

    const Array divisor = (is_free > 0.0).select(lambda, 1.0);
    const Array weights = is_live / (is_free * s / divisor + 1.0 / kMaxWeight);
    if (!Factorize(weights)) return StepSolver::kFailed;
    Vector dp;
    Array dlambda;
    Array ds;
    const auto newton = [&](const Array& excess) {  // s lambda - mu
      const Array shift = primal - is_free * excess / divisor;
      dp = -dual;
      rows_.AddTransposed(-weights * shift, &dp);
      hessian_.Solve(&dp);
      dlambda = weights * (rows_.Multiply(dp).array() + shift);
      ds = -is_free * (excess + s * dlambda) / divisor;
      return std::min(longest(s, ds), longest(lambda, dlambda));
    };
    double length = newton(s * lambda);
    const double predicted =
        (is_free * (s + length * ds) * (lambda + length * dlambda)).sum();
    const double mu =
        gap > 0.0 ? std::pow(predicted / gap, 3) * gap / num_free : 0.0;
    length = kFractionToBoundary * newton(s * lambda + ds * dlambda - mu);
    p_ += length * dp;
    s += length * ds;
    lambda_ += length * dlambda.matrix();
    unsolved *= 1.0 - length;
  }

  // A violation that has all but gone is inaccuracy, not contradiction.
  const Vector c = values_ + rows_.Multiply(p_);
  for (int i = 0; i < m_ && !is_feasible && first_violation > 0.0; ++i) {
    const Row& row = model_.rows[i];
    if (!(row.Violation(c[i]) <=
          std::max(row.leniency() * scales_[i],
                   kRemovedViolation * first_violation))) {
      return StepSolver::kInconsistent;
    }
  }
  // The rows that are not active have multipliers that are merely small.
  is_active_ = is_free == 0.0 || lambda_.array() >= s;
  return StepSolver::kSolved;
}

}  // namespace ceres_sip::internal
