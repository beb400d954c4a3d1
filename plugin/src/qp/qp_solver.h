#ifndef CERES_SIP_QP_QP_SOLVER_H_
#define CERES_SIP_QP_QP_SOLVER_H_

#include <memory>
#include <vector>

#include "base/deadline.h"
#include "linalg/hessian.h"
#include "qp/bound_rows.h"
#include "qp/linear_constraints.h"

namespace ceres_sip::internal {

// What stays the same between the programs that one QpSolver solves.
struct QpMatrices {
  // Convex where the equalities hold, or everywhere if there are penalties.
  Hessian hessian;
  // Positive: about the root of H's diagonal, or of what it would be.
  Vector metric;
  double damping = 0.0;

  std::shared_ptr<const SparseRows> jacobian;
  std::vector<bool> is_equality;
  bool is_elastic = false;
  // By row: violations that are rounding, and that do no harm.
  Vector noise;
  Vector tolerances;

  // Bounds on p, which may be infinite.
  Vector lower;
  Vector upper;
};

struct QpSolution {
  QpStatus status = QpStatus::kFailed;
  Vector p = {};
  Multipliers multipliers = {};
  // The most that the cost can fall from p = 0, by weak duality, once the rows
  // that p = 0 violates are paid for. With r the Lagrangian's gradient there,
  //
  //   gap = sum |multiplier * value| + r' H^-1 r / 2.
  double gap = kInfinity;
};

// How the linear systems of a solve are factored.
struct LinearAlgebra {
  bool is_sparse = false;
  std::vector<int> ranks;  // Of the variables, in a fill-reducing order.
};

// Solves the convex quadratic program
//
//   minimise    gradient . p + p' (H + damping diag(metric)^2) p / 2
//   subject to  values + jacobian p <= 0, or = 0,   lower <= p <= upper.
//
// In the elastic form a row may be violated, at a penalty for each unit.
class QpSolver {
 public:
  QpSolver(const QpMatrices& matrices, const LinearAlgebra& algebra,
           const Deadline& deadline);

  // The cost is minimal to within `accuracy`. `penalties` are by row, and only
  // for the elastic form.
  QpSolution Solve(const Vector& gradient, const Vector& values,
                   const Multipliers& guess, double accuracy,
                   const Vector& penalties = Vector());

 private:
  void StackConstraints(const QpMatrices& matrices);
  bool SetRows(const Vector& values, const Vector& penalties, double accuracy);
  Vector Stack(const Multipliers& multipliers) const;

  // The methods work in metric * p, with the bounds as further rows, each of
  // one entry, and with all rows at length 1.
  Vector scales_;
  int num_rows_;
  std::vector<BoundRow> bounds_;
  Vector lengths_;
  LinearConstraints constraints_;
  std::unique_ptr<QpMethod> method_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_QP_QP_SOLVER_H_
