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
  const Vector guess = lambda_;
  if (!CorrectActiveSet()) {
    const StepSolver::Status status = SolveFromInside(guess);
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

}  // namespace ceres_sip::internal
