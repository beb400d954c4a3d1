#include "qp/qp_solver.h"

#include <algorithm>
#include <cmath>

#include "qp/dense_qp_method.h"
#include "qp/sparse_qp_method.h"

namespace ceres_sip::internal {
namespace {

// A step is clamped to its bounds. So a bound may be missed by what changes a
// row by the first share of its tolerance, and the cost by the second of its
// accuracy.
constexpr double kRowShareOfBound = 0.1;
constexpr double kCostShareOfBound = 1e-6;

}  // namespace

QpSolver::QpSolver(const QpMatrices& matrices, const LinearAlgebra& algebra,
                   const Deadline& deadline)
    : scales_(matrices.metric.cwiseInverse()),
      num_rows_(matrices.jacobian->num_rows()),
      bounds_(ListBounds(matrices.lower, matrices.upper)) {
  StackConstraints(matrices);
  if (algebra.is_sparse) {
    method_ = std::make_unique<SparseQpMethod>(matrices.hessian, scales_,
                                               matrices.damping, constraints_,
                                               algebra.ranks, deadline);
  } else {
    method_ = std::make_unique<DenseQpMethod>(
        matrices.hessian, scales_, matrices.damping, constraints_, deadline);
  }
}

void QpSolver::StackConstraints(const QpMatrices& matrices) {
  const int m = num_rows_ + SizeOf(bounds_);
  LinearConstraints& rows = constraints_;
  rows.normals.Reserve(m, matrices.jacobian->num_entries() + SizeOf(bounds_));
  rows.normals = *matrices.jacobian;
  for (const auto [j, sign] : bounds_) rows.normals.AppendSingle(j, sign);
  lengths_ = rows.normals.Normalize(scales_);

  rows.offsets.resize(m);
  rows.lower.setZero(m);
  rows.upper.setConstant(m, kInfinity);
  rows.noise.resize(m);
  rows.tolerances.resize(m);
  for (int i = 0; i < num_rows_; ++i) {
    if (matrices.is_equality[i])
      rows.lower[i] = matrices.is_elastic ? -1.0 : -kInfinity;
    rows.noise[i] = matrices.noise[i] / lengths_[i];
    rows.tolerances[i] = matrices.tolerances[i] / lengths_[i];
  }
  Vector room = Vector::Constant(scales_.size(), kInfinity);
  for (int i = 0; i < num_rows_ && !bounds_.empty(); ++i) {
    const auto [columns, values, size, is_dense] = rows.normals[i];
    for (int k = 0; k < size; ++k)
      room[columns[k]] =
          std::min(room[columns[k]], rows.tolerances[i] / std::abs(values[k]));
  }
  for (int i = num_rows_; i < m; ++i) {
    const auto [j, sign] = bounds_[i - num_rows_];
    rows.offsets[i] =
        (sign > 0.0 ? -matrices.upper[j] : matrices.lower[j]) / lengths_[i];
    rows.noise[i] = kRounding * std::abs(rows.offsets[i]);
    rows.tolerances[i] = kRowShareOfBound * room[j];
  }
}

// A row with no gradient is settled here, as no step can change it. False if it
// is violated, and no penalty pays for that.
bool QpSolver::SetRows(const Vector& values, const Vector& penalties,
                       double accuracy) {
  LinearConstraints& rows = constraints_;
  for (int i = 0; i < num_rows_; ++i) {
    rows.offsets[i] = values[i] / lengths_[i];
    if (penalties.size() > 0) {
      rows.upper[i] = penalties[i] * lengths_[i];
      if (rows.lower[i] < 0.0) rows.lower[i] = -rows.upper[i];
    }
    if (rows.normals[i].size > 0) continue;
    if (rows.Violation(i, rows.offsets[i]) <= rows.tolerances[i]) {
      rows.offsets[i] = rows.lower[i] < 0.0 ? 0.0 : -1.0;
    } else if (penalties.size() == 0) {
      return false;
    }
  }
  const double harmless = std::sqrt(kCostShareOfBound * accuracy);
  for (int i = num_rows_; i < rows.size(); ++i)
    rows.tolerances[i] =
        std::max(std::min(rows.tolerances[i], harmless), rows.noise[i]);
  return true;
}

QpSolution QpSolver::Solve(const Vector& gradient, const Vector& values,
                           const Multipliers& guess, double accuracy,
                           const Vector& penalties) {
  if (!SetRows(values, penalties, accuracy)) return {QpStatus::kInconsistent};
  const QpMethod::Solution scaled = method_->Solve(
      gradient.cwiseProduct(scales_), constraints_, Stack(guess), accuracy);
  QpSolution solution;
  solution.status = scaled.status;
  if (scaled.status != QpStatus::kSolved) return solution;
  solution.p = scaled.p.cwiseProduct(scales_);
  solution.multipliers = UnstackBounds(
      scaled.multipliers.cwiseQuotient(lengths_), bounds_, SizeOf(scales_));
  solution.gap = scaled.gap;
  if (!std::isfinite(solution.gap + solution.p.sum()))
    solution.status = QpStatus::kFailed;
  return solution;
}

Vector QpSolver::Stack(const Multipliers& multipliers) const {
  Vector stacked(constraints_.size());
  stacked.head(num_rows_) = multipliers.rows;
  for (int k = 0; k < SizeOf(bounds_); ++k) {
    const auto [j, sign] = bounds_[k];
    stacked[num_rows_ + k] = std::max(sign * multipliers.bounds[j], 0.0);
  }
  return stacked.cwiseProduct(lengths_);
}

}  // namespace ceres_sip::internal
