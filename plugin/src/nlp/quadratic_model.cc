#include "nlp/quadratic_model.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "nlp/step_solver.h"
#include "nlp/tuning.h"

namespace ceres_sip::internal {
namespace {

Hessian ExactHessian(FiniteProblem* problem, const Vector& x,
                     const Linearization& point, const Vector& multipliers,
                     HessianModel model, const Context& context) {
  Hessian hessian = point.GaussNewtonHessian();
  hessian.Add(point.WeightedCurvature(multipliers));
  hessian.elements = std::make_shared<const ElementHessians>(problem->Elements(
      x, multipliers, SmoothLengths(point, context.units), model));
  return hessian;
}

}  // namespace

QuadraticModel::QuadraticModel(FiniteProblem* finite_problem, const Vector& at,
                               Linearization linearization,
                               Multipliers estimates,
                               HessianModel hessian_model,
                               const Context& shared)
    : problem(*finite_problem),
      context(shared),
      x(at),
      point(std::move(linearization)),
      multipliers(std::move(estimates)),
      hessian(ExactHessian(finite_problem, x, point, multipliers.rows,
                           hessian_model, context)),
      scaling(point, hessian, context),
      accuracy(point, hessian, scaling, context) {}

// In a QR factor the damping appears by its square root. Only the residuals'
// Jacobian has that many digits.
double QuadraticModel::LeastDamping() const {
  if (context.algebra.is_sparse) return nlp_tuning::kLeastSparseDamping;
  if (!point.residual_factor) return nlp_tuning::kLeastDenseDamping;
  Vector diagonal = Vector::Zero(point.gradient.size());
  point.residual_factor->AddColumnSquares(&diagonal);
  return (diagonal.array() > 0.0).all() ? nlp_tuning::kLeastQrDamping
                                        : nlp_tuning::kLeastDenseDamping;
}

double QuadraticModel::Infeasibility(const Vector& values) const {
  const Vector violations = problem.Violations(values);
  double worst = 0.0;
  for (int i = 0; i < values.size(); ++i) {
    if (violations[i] > worst * point.tolerances[i])
      worst = violations[i] / point.tolerances[i];
  }
  return worst;
}

Vector SatisfiedValues(const FiniteProblem& problem, const Vector& values) {
  Vector satisfied = values.cwiseMin(0.0);
  for (int i = 0; i < values.size(); ++i) {
    if (problem.is_equality()[i]) satisfied[i] = 0.0;
  }
  return satisfied;
}

// They are the multipliers of the quadratic program with H = metric^2.
Multipliers EstimateMultipliers(const FiniteProblem& problem,
                                const Linearization& point,
                                const Multipliers& guess,
                                const Context& context) {
  const Hessian gauss_newton = point.GaussNewtonHessian();
  const Scaling scaling(point, gauss_newton, context);
  QpMatrices matrices = ConstraintMatrices(problem, point);
  matrices.metric = scaling.metric;
  matrices.damping = 1.0;
  const Vector zeros = Vector::Zero(point.values.size());
  const double accuracy =
      nlp_tuning::kQpShare *
      Accuracy(point, gauss_newton, scaling, context).AllowedGap(zeros);
  const Vector values = SatisfiedValues(problem, point.values);
  const QpSolution free = QpSolver(matrices, context.algebra, context.deadline)
                              .Solve(point.gradient, values, guess, accuracy);
  const bool is_solved = free.status == QpStatus::kSolved;
  const double size =
      is_solved ? MaxNorm(free.multipliers.rows.cwiseQuotient(scaling.prices))
                : nlp_tuning::kMaxPenalty;

  // Nearly dependent rows explain a little more of the gradient by huge
  // multipliers.
  matrices.is_elastic = true;
  for (double bound = nlp_tuning::kFirstPenalty;
       bound * nlp_tuning::kFeasibilityPenalty < size;
       bound *= nlp_tuning::kFeasibilityPenalty) {
    const QpSolution bounded =
        QpSolver(matrices, context.algebra, context.deadline)
            .Solve(point.gradient, values, guess, accuracy,
                   bound * scaling.prices);
    if (bounded.status == QpStatus::kSolved &&
        bounded.gap <= 2 * free.gap + accuracy)
      return bounded.multipliers;
  }
  return is_solved ? free.multipliers
                   : Multipliers{zeros, Vector::Zero(point.gradient.size())};
}

std::optional<Vector> NormalStep(const QuadraticModel& model,
                                 const Vector& lower, const Vector& upper) {
  QpMatrices matrices = ConstraintMatrices(model.problem, model.point);
  matrices.lower = matrices.lower.cwiseMax(lower);
  matrices.upper = matrices.upper.cwiseMin(upper);
  matrices.metric = model.scaling.units.cwiseInverse();
  matrices.damping = 1.0;
  const Vector zeros = Vector::Zero(matrices.metric.size());
  const Multipliers guess{model.problem.Violations(model.point.values), zeros};
  QpSolution solution =
      QpSolver(matrices, model.context.algebra, model.context.deadline)
          .Solve(zeros, model.point.values, guess, nlp_tuning::kNormalAccuracy);
  if (solution.status != QpStatus::kSolved) return std::nullopt;
  return std::move(solution.p);
}

}  // namespace ceres_sip::internal
