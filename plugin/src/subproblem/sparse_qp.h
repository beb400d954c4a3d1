#ifndef CERES_SIP_SUBPROBLEM_SPARSE_QP_H_
#define CERES_SIP_SUBPROBLEM_SPARSE_QP_H_

#include "numerics/block_cholesky.h"
#include "subproblem/packed_rows.h"

namespace ceres_sip::internal {

// One solve of a step's quadratic program by factors of H + A' W A, for
// diagonal W. It first corrects a guess of the active set, which takes a factor
// or two near a solution, and otherwise takes Mehrotra's interior-point steps.
// Rows are scaled to length 1 in the metric.
class SparseQp {
 public:
  SparseQp(const PackedRows& rows, const QuadraticModel& model,
           const Vector& values, double accuracy, BlockCholesky* hessian);

  StepSolver::Status Solve(Step* step);

 private:
  using Flags = Eigen::Array<bool, Eigen::Dynamic, 1>;

  enum Ending { kReached, kGaveUp, kSingular };
  struct Path;

  // H p + g + A' multipliers
  Vector Residual(const Vector& multipliers) const;
  bool Factorize(const Vector& weights);
  bool CorrectActiveSet();
  // In central_path.cc.
  StepSolver::Status SolveFromInside(const Vector& guess);
  void StartAfresh();
  bool StartNear(const Vector& guess);
  double Length(const Vector& gradient) const;
  Ending FollowCentralPath(int max_steps);
  auto Violations(const Eigen::ArrayXd& c) const;
  bool HasArrived(const Path& path) const;
  bool Weigh(Path* path);
  double PredictAndCorrect(Path* path);
  double FindDirection(Path* path);
  void Advance(double length, Path* path);
  bool IsHeldByCap(double length, const Path& path) const;
  bool HasRemovedViolations() const;

  const PackedRows& rows_;
  BlockCholesky& hessian_;
  const QuadraticModel& model_;
  double accuracy_;
  int m_;
  const Vector& scales_;
  Vector values_;
  Vector tolerances_;
  Flags is_equality_;
  bool is_hopeless_ = false;  // A violated row has no gradient.
  Vector p_;
  Vector lambda_;
  Flags is_active_;  // After the interior method.

  // Of the interior method.
  Eigen::ArrayXd is_live_;  // 1 for a row that has a gradient,
  Eigen::ArrayXd is_free_;  // and for such an inequality.
  Eigen::ArrayXd slacks_;   // 1, as a placeholder, for a row that is not free.
  double first_violation_ = 0.0;
  double size_ = 0.0;  // Of the gradient and the violations.
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_SPARSE_QP_H_
