#include "subproblem/subproblem_solver.h"

#include <algorithm>
#include <utility>

#include "nlp/barrier_method.h"
#include "subproblem/augmented_lagrangian.h"

namespace ceres_sip::internal {
namespace {

// The factor by which a restart makes the first steps more careful.
constexpr double kCaution = 10;

}  // namespace

SubproblemSolver::SubproblemSolver(const Program& program, const Limits& limits,
                                   SubproblemSolverType type, Monitor* monitor)
    : program_(program),
      limits_(limits),
      monitor_(*monitor),
      uses_ceres_(type == AUGMENTED_LAGRANGIAN),
      choice_(ChooseAlgebra(program, type)),
      estimates_(program),
      bound_multipliers_(Vector::Zero(program.variables().tangent_size())) {
  context_.optimality_tolerance = monitor->options().optimality_tolerance;
  if (monitor->wants_digits())
    context_.function_tolerance =
        monitor->options().ceres_options.function_tolerance;
  context_.algebra = choice_.algebra;
  context_.deadline = monitor->deadline();
}

SubproblemSolverType SubproblemSolver::type() const {
  if (uses_ceres_) return AUGMENTED_LAGRANGIAN;
  return context_.algebra.is_sparse ? SPARSE_SQP : DENSE_SQP;
}

bool SubproblemSolver::UseDenseAlgebra() {
  return CanAffordDenseAlgebra(program_) &&
         std::exchange(context_.algebra.is_sparse, false);
}

void SubproblemSolver::Restart() {
  first_control_.radius /= kCaution;
  first_control_.penalty =
      std::min(kCaution * first_control_.penalty, nlp_tuning::kMaxPenalty);
  first_control_.max_violation =
      std::min(first_control_.max_violation, trap_ / 2);
  control_ = first_control_;
  bound_multipliers_.setZero();
}

bool SubproblemSolver::Calibrate(const Vector& x, double first_cost,
                                 Cuts* cuts) {
  CutProblem problem(program_, std::move(*cuts), x, limits_,
                     context_.optimality_tolerance, &estimates_);
  const std::optional<Linearization> point =
      problem.Linearize(x, control_.hessian_model());
  *cuts = problem.TakeCuts(problem.multipliers());
  if (!point) return false;
  const Vector units = EstimateUnits(*point, nlp_tuning::kMaxWidthForSteps);
  if (context_.units.size() > 0) {
    estimates_.units = context_.units = context_.units.cwiseMin(units);
    return is_calibrated_ = true;
  }
  estimates_.units = context_.units = units;
  const Vector wide = EstimateUnits(*point, nlp_tuning::kMaxWidthForTest);
  wide_units_ = (wide.array() > units.array()).select(wide, 0.0);
  context_.first_sizes = point->sizes;
  context_.reference_cost =
      std::max(ReferenceCost(*point, context_.units), std::abs(first_cost));
  const Vector changes = point->jacobian->LargestTerms(context_.units);
  for (int i = 0; i < changes.size(); ++i) {
    double& scale = estimates_[*(*cuts)[i].term].scale;
    scale = std::max(scale, changes[i]);
  }
  ProbeLinearity(program_, x, SmoothLengths(*point, context_.units),
                 &estimates_);
  return is_calibrated_ = true;
}

Context SubproblemSolver::ContextForTest() const {
  Context context = context_;
  context.units = context.units.cwiseMax(wide_units_);
  return context;
}

bool SubproblemSolver::IsCostLinear() const {
  return !program_.has_residuals() &&
         std::all_of(
             program_.objectives().begin(), program_.objectives().end(),
             [&](const Term& term) { return estimates_[term].is_affine; });
}

bool SubproblemSolver::IsAffine() const {
  return estimates_.are_residuals_linear &&
         !program_.variables().has_manifolds() &&
         std::all_of(
             estimates_.terms.begin(), estimates_.terms.end(),
             [](const Estimates::OfTerm& term) { return term.is_affine; });
}

// A warm start has multipliers, of which only SQP makes use.
bool SubproblemSolver::SuitsInteriorMethod(const CutProblem& problem) const {
  const auto num_curved = std::count_if(
      problem.cuts().begin(), problem.cuts().end(), [&](const Cut& cut) {
        return cut.term->is_equality && !estimates_[*cut.term].is_affine;
      });
  return num_curved > 0 && problem.multipliers().isZero(0.0) &&
         static_cast<double>(num_curved) >=
             barrier_tuning::kLeastEqualityShare *
                 program_.variables().tangent_size();
}

SubproblemResult SubproblemSolver::Solve(const Vector& x, Cuts* cuts,
                                         NlpOptions options) {
  CutProblem problem(program_, std::move(*cuts), x, limits_,
                     context_.optimality_tolerance, &estimates_);
  NlpResult result{NlpResult::kUnfinished,
                   {x, {problem.multipliers(), bound_multipliers_}, control_}};
  std::string refusal;
  if (uses_ceres_) {
    refusal = MinimizeAugmentedLagrangian(
        &problem, context_, options.max_distance, &monitor_, &result.iterate);
  } else if (!monitor_.has_reported_start()) {
    ReportStep({program_.Cost(x).value_or(kNaN), 0.0, 0.0, control_.radius});
  }
  options.on_step = [this](const NlpOptions::Report& report) {
    return ReportStep(report);
  };
  if (std::exchange(is_cold_, false) && !uses_ceres_ &&
      !monitor_.ShouldStop() && SuitsInteriorMethod(problem)) {
    // SQP keeps half of the steps, to finish with.
    NlpOptions first = options;
    first.max_num_steps =
        std::min(options.max_num_steps, monitor_.StepsForRound()) / 2;
    if (std::optional<Iterate> near =
            BarrierMethod(&problem, context_, std::move(first)).Solve(x))
      result.iterate = std::move(*near);
  }
  if (refusal.empty() && !monitor_.ShouldStop()) {
    options.max_num_steps =
        std::min(options.max_num_steps, monitor_.StepsForRound());
    result = Sqp(&problem, context_, std::move(options))
                 .Solve(std::move(result.iterate));
  }
  Iterate& end = result.iterate;
  control_ = end.control;
  trap_ = result.violation;
  bound_multipliers_ = std::move(end.multipliers.bounds);
  *cuts = problem.TakeCuts(end.multipliers.rows);
  return {result.status, std::move(end.x), result.distance, std::move(refusal)};
}

bool SubproblemSolver::ReportStep(const NlpOptions::Report& report) {
  ceres::IterationSummary step;
  step.step_is_valid = step.step_is_successful = true;
  step.cost = report.cost + program_.host().fixed_cost();
  step.cost_change = report.cost_change;
  step.step_norm = report.step_norm;
  step.trust_region_radius = report.radius;
  monitor_.ReportStep(step);
  return !monitor_.ShouldStop();
}

}  // namespace ceres_sip::internal
