#ifndef CERES_SIP_SUBPROBLEM_QUADRATIC_MODEL_H_
#define CERES_SIP_SUBPROBLEM_QUADRATIC_MODEL_H_

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "model/cut.h"
#include "model/program.h"

namespace ceres_sip::internal {

// A linearised cut or bound: value + derivatives.map().row(0) . p <= 0, or = 0.
// Any further rows B of the derivatives add multiplier * B'B to the Hessian.
struct Row {
  // Spares a new row the clearing of its storage.
  Row() {}  // NOLINT(modernize-use-equals-default)

  Support support;
  double value = 0.0;
  // In tangent coordinates.
  SmallMatrix<RowMatrix, 2 * kSmallTerm> derivatives;
  bool is_equality = false;
  double g = 0.0;          // Of a cut: the value without level or margin.
  double summands = 0.0;   // Of a cut: sum |x_j dg/dx_j|.
  double scale = 0.0;      // What counts as a large change of the value.
  double noise = 0.0;      // The value's rounding error.
  double tolerance = 0.0;  // A violation up to this does not matter.

  // A violation up to this is accepted where no step can remove it. It is
  // half of what the user accepts.
  double leniency() const { return 5 * tolerance; }

  double Violation(double at) const {
    return is_equality ? std::abs(at) : std::max(at, 0.0);
  }
};

// A symmetric part of the Hessian, in the tangent coordinates of a support.
struct Patch {
  Support support;
  Matrix hessian;
  double error = 0.0;  // Of its differences, as a share of its size.
};

// The quadratic program for a step p from the current point:
//
//   minimise  gradient . p + p' H p / 2   subject to the rows,
//   H = J'J + patches + the rows' own curvature + damping * diag(metric)^2
//
// J is the Jacobian of the user's residuals, which the StepSolver keeps.
struct QuadraticModel {
  Vector gradient;
  std::vector<Row> rows;
  std::vector<Patch> patches;
  Vector metric;
};

struct Step {
  Vector p;
  Vector multipliers;   // By row.
  double energy = 0.0;  // p' H p
  // With r the Lagrangian's gradient at p = 0,
  //   sum |multiplier * value| + r' H^-1 r / 2.
  // By weak duality the model's optimum is within this of the current cost.
  double gap = 0.0;
  // With the damping's force f = damping * metric^2 p, the gain f' H^-1 f / 2
  // that it leaves to the next step. Infinite if the solver cannot tell.
  double withheld = kInfinity;

  Eigen::Index NumActive() const {
    return (multipliers.array() != 0.0).count();
  }
  // Whether a damping that contributes this much energy has decided the step,
  // which may then lie along a valley too flat for H.
  bool IsDecidedBy(double damped_energy) const {
    constexpr double kDecisiveShare = 0.25;
    return damped_energy > kDecisiveShare * energy;
  }
};

// The linear algebra of a step, dense or sparse.
class StepSolver {
 public:
  enum Status { kSolved, kInconsistent, kFailed };

  // A saddle has negative curvature of at least this share of the patches'
  // size.
  static constexpr double kSaddleCurvature = 1e-3;

  virtual ~StepSolver() = default;

  // Evaluates the residuals at the current point and keeps J'J. Adds to the
  // gradient, and writes the diagonal of J'J.
  virtual bool LinearizeResiduals(double* cost, Vector* gradient,
                                  Vector* diagonal) = 0;

  // product = J'J p. False if the solver does not keep J'J apart.
  virtual bool MultiplyByGram(const Vector& /*p*/, Vector* /*product*/) const {
    return false;
  }

  // Prepares H, made positive definite if it is not. The multipliers weigh the
  // rows' curvature and tell which rows are likely to be active.
  virtual bool Factor(const QuadraticModel& model, const Vector& multipliers,
                      double damping) = 0;

  // Solves with `values` for the rows' own, to `accuracy` in the cost.
  // step->multipliers holds a guess on entry.
  virtual Status Solve(const QuadraticModel& model, const Vector& values,
                       double accuracy, Step* step) = 0;

  // A direction that keeps the active rows, along which the last H, before it
  // was made definite, bends down, and its second derivative.
  // Factor must be called again before Solve.
  virtual bool FindNegativeCurvature(const QuadraticModel& model,
                                     const Vector& multipliers,
                                     Vector* direction, double* curvature) = 0;

  // The least damping that the factorisation can tell from none.
  virtual double min_damping() const = 0;
};

std::unique_ptr<StepSolver> MakeDenseStepSolver(const Program& program);
std::unique_ptr<StepSolver> MakeSparseStepSolver(const Program& program);

// Rows F such that F'F is the patch without its negative curvature, as the
// metric sees it.
inline RowMatrix ConvexRows(const Variables& variables, const Patch& patch,
                            const Vector& metric) {
  Vector local(patch.hessian.rows());
  variables.ForEachColumn(
      patch.support, [&](int j, int global) { local[j] = metric[global]; });
  const Vector inverse = local.cwiseInverse();
  return PositivePartFactor(inverse.asDiagonal() * patch.hessian *
                            inverse.asDiagonal()) *
         local.asDiagonal();
}

// gradient . p for a row.
inline double Slope(const Variables& variables, const Row& row,
                    const Vector& p) {
  double sum = 0.0;
  const double* gradient = row.derivatives.data();
  variables.ForEachColumn(row.support, [&](int local, int global) {
    sum += gradient[local] * p[global];
  });
  return sum;
}

// sum += weight * gradient for a row.
inline void AddGradient(const Variables& variables, const Row& row,
                        double weight, Vector* sum) {
  if (weight == 0.0) return;
  const double* gradient = row.derivatives.data();
  variables.ForEachColumn(row.support, [&](int local, int global) {
    (*sum)[global] += weight * gradient[local];
  });
}

// |gradient / metric| for a row.
inline double DualNorm(const Variables& variables, const Row& row,
                       const Vector& metric) {
  double sum = 0.0;
  variables.ForEachColumn(row.support, [&](int local, int global) {
    const double entry = row.derivatives.map()(0, local) / metric[global];
    sum += entry * entry;
  });
  return std::sqrt(sum);
}

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_QUADRATIC_MODEL_H_
