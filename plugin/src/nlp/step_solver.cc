#include "nlp/step_solver.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "nlp/tuning.h"

namespace ceres_sip::internal {
namespace {

// A quadratic program may use this share of a row's tolerance. The estimate of
// a row's noise is generous, so it is told of this share of that.
constexpr double kQpToleranceShare = 0.5;
constexpr double kQpNoiseShare = 0.25;

}  // namespace

QpMatrices ConstraintMatrices(const FiniteProblem& problem,
                              const Linearization& point) {
  QpMatrices matrices;
  matrices.jacobian = point.jacobian;
  matrices.is_equality = problem.is_equality();
  matrices.noise = kQpNoiseShare * point.noise;
  matrices.tolerances = kQpToleranceShare * point.tolerances;
  matrices.lower = point.lower;
  matrices.upper = point.upper;
  return matrices;
}

StepSolver::StepSolver(const QuadraticModel& model, const Multipliers& expected,
                       const Options& options)
    : model_(model), options_(options) {
  if (model.hessian.has_elements()) {
    FindActiveRows(expected);
    correction_ = InertiaCorrection(model.hessian, model.scaling.metric,
                                    options.damping, active_, model.context);
  }
  QpMatrices matrices = ConstraintMatrices(model.problem, model.point);
  matrices.hessian = CorrectedHessian();
  matrices.metric = model.scaling.metric;
  matrices.damping = options.damping;
  matrices.is_elastic = options.is_elastic;
  if (options.box) {
    matrices.lower = matrices.lower.cwiseMax(options.box->lower);
    matrices.upper = matrices.upper.cwiseMin(options.box->upper);
  }
  solver_.emplace(matrices, model.context.algebra, model.context.deadline);
}

// In the elastic form no row is certain to hold.
void StepSolver::FindActiveRows(const Multipliers& expected) {
  const Linearization& point = model_.point;
  const std::vector<bool>& is_equality = model_.problem.is_equality();
  for (const bool is_certain : {true, false}) {
    for (int i = 0; i < SizeOf(is_equality); ++i) {
      if ((is_equality[i] && !options_.is_elastic) != is_certain ||
          (!is_certain && expected.rows[i] == 0.0))
        continue;
      active_.normals.Append((*point.jacobian)[i]);
      active_sources_.push_back(i);
    }
    if (is_certain) active_.num_certain = SizeOf(active_sources_);
  }
  for (int j = 0; j < expected.bounds.size(); ++j) {
    const double force = expected.bounds[j];
    if (force == 0.0) continue;
    // The force may be that of a trust region, or of a bound not yet reached.
    const double room = force > 0.0 ? point.upper[j] : -point.lower[j];
    if (room > nlp_tuning::kNearBound * model_.scaling.units[j]) continue;
    active_.normals.AppendSingle(j, std::copysign(1.0, force));
    active_sources_.push_back(-1 - j);
  }
}

Hessian StepSolver::CorrectedHessian() const {
  SparseRows added;
  for (int k = 0; k < correction_.concave.num_rows() && correction_.share > 0.0;
       ++k)
    added.Append(correction_.concave[k], std::sqrt(correction_.share));
  for (int k = active_.num_certain; k < correction_.weights.size(); ++k)
    added.Append(active_.normals[k], std::sqrt(correction_.weights[k]));
  Hessian hessian = model_.hessian;
  hessian.Add(std::move(added));
  return hessian;
}

// An active row adds weight (a . p + violation)^2 / 2 to the cost. Its force,
// which is 0 if a violated row comes to hold, is part of the row's multiplier.
Step StepSolver::SolveWithGradient(const Vector& gradient, const Vector& values,
                                   const Multipliers& guess,
                                   const Vector& penalties) {
  const Vector& weights = correction_.weights;
  Vector shifts = Vector::Zero(weights.size());
  for (int k = active_.num_certain; k < weights.size(); ++k) {
    const int row = active_sources_[k];
    if (row >= 0)
      shifts[k] = model_.problem.is_equality()[row]
                      ? values[row]
                      : std::max(values[row], 0.0);
  }
  Vector shifted = gradient;
  if (weights.size() > 0)
    active_.normals.AddTransposed(weights.cwiseProduct(shifts), &shifted);

  const double accuracy =
      nlp_tuning::kQpShare * model_.accuracy.AllowedGap(guess.rows);
  Step step{solver_->Solve(shifted, values, guess, accuracy, penalties)};
  if (step.status != QpStatus::kSolved) return step;

  const Vector& p = step.p;
  step.values = values + model_.point.jacobian->Multiply(p);
  step.damping_term =
      options_.damping * p.cwiseProduct(model_.scaling.metric).squaredNorm();
  double curved =
      model_.hessian.QuadraticForm(p) +
      correction_.share * correction_.concave.Multiply(p).squaredNorm();
  for (int k = active_.num_certain; k < weights.size(); ++k) {
    const double stretch = active_.normals[k].Dot(p) + shifts[k];
    curved += weights[k] * stretch * stretch;
    step.gap -= weights[k] * shifts[k] * shifts[k] / 2;
    const int source = active_sources_[k];
    const double sign = source >= 0 ? 1.0 : active_.normals[k].values[0];
    double& multiplier = source >= 0 ? step.multipliers.rows[source]
                                     : step.multipliers.bounds[-1 - source];
    if (source >= 0 && model_.problem.is_equality()[source]) {
      multiplier += weights[k] * stretch;
    } else if (sign * multiplier > 0.0)
      multiplier += sign * weights[k] * std::max(stretch, 0.0);
  }
  step.gap = std::max(step.gap, 0.0);
  step.cost_change = gradient.dot(p) + curved / 2;
  step.quadratic_term = std::abs(curved) + step.damping_term;
  return step;
}

}  // namespace ceres_sip::internal
