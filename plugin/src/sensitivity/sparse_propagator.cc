#include "sensitivity/sparse_propagator.h"

#include "base/random.h"

namespace ceres_sip::internal {
namespace {

// A factor of normal equations takes scaled eigenvalues below this for 0. The
// damping is well below it, and keeps a singular matrix's factor finite.
constexpr double kLeastEigenvalue = 1e-13;
constexpr double kFactorDamping = 1e-15;
// At the least eigenvalue, each refinement gains two digits.
constexpr int kNumSolves = 3;
// None is needed at this relative residual.
constexpr double kSmallResidual = 1e-10;
// Each multiplies a free direction by at least 100 against all others.
constexpr int kNumInverseIterations = 3;

Hessian WholeHessian(const HeldFit& fit) {
  Hessian hessian = fit.curvature;
  hessian.factors.push_back(fit.factor);
  return hessian;
}

SparseRows ScaledRows(const HeldFit& fit) {
  SparseRows rows = fit.rows;
  rows.Normalize(fit.scales);
  return rows;
}

}  // namespace

SparsePropagator::SparsePropagator(const HeldFit& fit,
                                   const std::vector<int>& ranks)
    : fit_(fit),
      hessian_(WholeHessian(fit)),
      rows_(ScaledRows(fit)),
      kkt_(hessian_, fit.scales, kFactorDamping, rows_, ranks) {}

bool SparsePropagator::Factor() {
  if (!kkt_.Factor(Vector::Zero(rows_.num_rows()))) return false;
  Vector v(fit_.scales.size());
  Random(1).FillSymmetric(SizeOf(v), v.data());
  for (int i = 0; i < kNumInverseIterations; ++i) {
    v.normalize();
    Vector zeros = Vector::Zero(rows_.num_rows());
    kkt_.Solve(&v, &zeros);
  }
  return v.norm() < 1.0 / kLeastEigenvalue;
}

// The residual of each refinement comes from F itself, and not from F'F.
Vector SparsePropagator::Solve(const Vector& force) const {
  const Vector& scales = fit_.scales;
  const double size = scales.cwiseProduct(force).norm();
  Vector p = Vector::Zero(force.size());
  Vector multipliers = Vector::Zero(rows_.num_rows());
  for (int i = 0; i < kNumSolves; ++i) {
    Vector dp =
        scales.cwiseProduct(force - hessian_.Multiply(scales.cwiseProduct(p)));
    rows_.AddTransposed(-multipliers, &dp);
    Vector change = -rows_.Multiply(p);
    if (dp.norm() <= kSmallResidual * size &&
        change.norm() <= kSmallResidual * p.norm())
      break;
    kkt_.Solve(&dp, &change);
    p += dp;
    multipliers += change;
  }
  return scales.cwiseProduct(p);
}

Matrix SparsePropagator::Columns(int first, int count) const {
  const bool is_curved =
      fit_.curvature.has_elements() || !fit_.curvature.factors.empty();
  Matrix columns(fit_.scales.size(), count);
  for (int j = 0; j < count; ++j) {
    columns.col(j) = Solve(Vector::Unit(columns.rows(), first + j));
    if (is_curved)
      columns.col(j) =
          Solve(Hessian{{fit_.factor}, nullptr}.Multiply(columns.col(j)));
  }
  return columns;
}

}  // namespace ceres_sip::internal
