#include "subproblem/saddle.h"

#include "subproblem/subproblem_solver.h"

namespace ceres_sip::internal {
namespace {

// Lengths tried, from one unit down.
constexpr int kNumLengths = 6;
constexpr double kLengthRatio = 0.3;

// A step counts if it gains this share of what the curvature promises.
constexpr double kGainShare = 0.75;

bool KeepsInactiveRows(const Variables& variables, const std::vector<Row>& rows,
                       const Vector& multipliers, const Vector& p) {
  for (int i = 0; i < multipliers.size(); ++i) {
    const Row& row = rows[i];
    if (multipliers[i] == 0.0 &&
        row.Violation(row.value + Slope(variables, row, p)) > row.tolerance) {
      return false;
    }
  }
  return true;
}

}  // namespace

double NonconvexSize(const Variables& variables, const QuadraticModel& model) {
  double largest = 0.0;
  Matrix scaled;
  Matrix unused;
  for (const Patch& patch : model.patches) {
    scaled = patch.hessian;
    variables.ForEachColumn(patch.support, [&](int local, int global) {
      scaled.row(local) /= model.metric[global];
      scaled.col(local) /= model.metric[global];
    });
    const double size = scaled.norm();
    scaled.diagonal().array() += StepSolver::kSaddleCurvature * size;
    if (size > largest && !Cholesky(scaled, &unused)) largest = size;
  }
  return largest;
}

bool LeaveSaddle(LocalModel* model, const std::vector<Cut>& cuts,
                 const Vector& multipliers, double goal,
                 const std::function<bool(const Vector& step)>& take) {
  Vector direction;
  double curvature = 0.0;
  if (!model->solver().FindNegativeCurvature(model->quadratic(), multipliers,
                                             &direction, &curvature)) {
    return false;
  }
  Program& program = model->program();
  const Variables& variables = program.variables();
  const Vector x = variables.Get();
  const double here = model->cost() + multipliers.dot(model->Values());
  Vector values;
  double length = 1.0 / model->Length(direction);
  for (int i = 0; i < kNumLengths; ++i, length *= kLengthRatio) {
    const double expected = -curvature * length * length / 2;
    if (SubproblemSolver::kGapShare * expected < goal) break;
    for (const double sign : {1.0, -1.0}) {
      const Vector p = sign * length * direction;
      double cost = 0.0;
      if (KeepsInactiveRows(variables, model->rows(), multipliers, p) &&
          program.MoveBy(x, p) && model->Evaluate(cuts, &cost, &values) &&
          here - cost - multipliers.dot(values) > kGainShare * expected &&
          take(p)) {
        return true;
      }
      if (!variables.IsAt(x)) program.MoveTo(x);
    }
  }
  return false;
}

}  // namespace ceres_sip::internal
