#include "subproblem/augmented_lagrangian.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

#include "ceres/sized_cost_function.h"
#include "host/mirror_problem.h"
#include "subproblem/penalty_function.h"

namespace ceres_sip::internal {
namespace {

// Updates of the multipliers, and Ceres's steps between two of them.
constexpr int kMaxUpdates = 10;
constexpr int kMaxCeresSteps = 20;

// The penalty's curvature relative to the cost's. It starts soft, as
// Levenberg-Marquardt crawls over stiff hinges. It grows unless an update
// leaves at most this share of the violation.
constexpr double kFirstStiffness = 10;
constexpr double kStiffening = 6;
constexpr double kGoodProgress = 0.1;

// One minimisation may lower an objective by this many times its scale.
constexpr double kObjectiveReach = 4;
// Ceres discards its last step, so its tolerance is this share of ours.
constexpr double kCeresToleranceShare = 1e-3;
// Ceres's floor on the damping is absolute, and stops a cost of small scale.
constexpr double kMinLmDiagonal = 1e-100;

// level + rho (level - origin)^2 / 2, as for an objective.
class LevelCost final : public ceres::SizedCostFunction<1, 1> {
 public:
  LevelCost(double rho, double origin) : rho_(rho), origin_(origin) {}

  bool Evaluate(double const* const* level, double* residual,
                double** jacobian) const override {
    const double root = std::sqrt(rho_);
    *residual = (1.0 + rho_ * (**level - origin_)) / root;
    if (jacobian != nullptr && *jacobian != nullptr) **jacobian = root;
    return true;
  }

 private:
  double rho_;
  double origin_;
};

// By row: rho |gradient / metric|^2 = stiffness, for the steepest cut of each
// term.
Vector PenaltyParameters(const Cuts& cuts, const QuadraticModel& model,
                         double stiffness) {
  SparseRows rows = *model.point.jacobian;
  const Vector slopes = rows.Normalize(model.scaling.metric.cwiseInverse());
  Vector rhos(slopes.size());
  ForEachTerm(cuts, [&](int first, int count) {
    rhos.segment(first, count)
        .setConstant(stiffness /
                     std::pow(slopes.segment(first, count).maxCoeff(), 2));
  });
  return rhos;
}

// multiplier + rho value, which for an inequality is not negative.
Vector Forces(const FiniteProblem& problem, const Vector& multipliers,
              const Vector& rhos, const Vector& values) {
  Vector forces = multipliers + rhos.cwiseProduct(values);
  for (int i = 0; i < forces.size(); ++i) {
    if (!problem.is_equality()[i]) forces[i] = std::max(forces[i], 0.0);
  }
  return forces;
}

// Minimises the augmented Lagrangian from the model's point, and leaves the
// host at the result.
MirrorProblem::Outcome MinimizeWithCeres(const CutProblem& problem,
                                         const QuadraticModel& model,
                                         const Vector& rhos, Monitor* monitor) {
  const Program& program = problem.program();
  const Vector& multipliers = model.multipliers.rows;
  program.host().MoveTo(model.x);
  std::deque<PenaltyFunction> penalties;
  ForEachTerm(problem.cuts(), [&](int first, int count) {
    Cuts cuts(problem.cuts().begin() + first,
              problem.cuts().begin() + first + count);
    for (int i = 0; i < count; ++i) cuts[i].multiplier = multipliers[first + i];
    const Term& term = *cuts.front().term;
    penalties.emplace_back(program, problem.estimates(), term)
        .Set({std::move(cuts), std::vector(count, rhos[first]),
              problem.Margin(term), !term.is_equality});
  });
  const double rho =
      1.0 / (kObjectiveReach * ReferenceCost(model.point, model.scaling.units));
  CutEvaluator evaluator(program, problem.estimates());
  for (const Term& term : program.objectives()) {
    const Cut cut(&term, Channel(), Point(), 1.0);
    penalties.emplace_back(program, problem.estimates(), term)
        .Set({{cut}, {rho}, -evaluator.Value(cut)});
  }
  std::deque<LevelCost> levels;

  MirrorProblem mirror(&program.host(), monitor);
  for (PenaltyFunction& penalty : penalties)
    mirror.Add(&penalty, penalty.blocks());
  const std::vector<VariableBlock>& blocks = program.variables().blocks();
  for (auto block = blocks.end() - program.num_levels(); block != blocks.end();
       ++block)
    mirror.Add(&levels.emplace_back(rho, *block->values), {block->values});
  Vector gradient = model.point.gradient;
  model.point.jacobian->AddTransposed(
      Forces(problem, multipliers, rhos, model.point.values), &gradient);
  mirror.pins().Follow(model.x, gradient);

  ceres::Solver::Options options = monitor->options().ceres_options;
  options.function_tolerance =
      kCeresToleranceShare * model.context.optimality_tolerance;
  options.gradient_tolerance = 0.0;
  options.parameter_tolerance = 0.0;
  options.max_num_iterations = kMaxCeresSteps;
  options.min_lm_diagonal = kMinLmDiagonal;
  options.check_gradients = false;
  return mirror.Solve(options);
}

}  // namespace

std::string MinimizeAugmentedLagrangian(CutProblem* problem,
                                        const Context& context,
                                        double max_distance, Monitor* monitor,
                                        Iterate* iterate) {
  const Variables& variables = problem->program().variables();
  const Vector start = iterate->x;
  double stiffness = kFirstStiffness;
  double last_error = kInfinity;
  for (int i = 0; i < kMaxUpdates && !monitor->ShouldStop(); ++i) {
    std::optional<Linearization> point =
        problem->Linearize(iterate->x, HessianModel::kGaussNewton);
    if (!point) break;
    const QuadraticModel model(problem, iterate->x, std::move(*point),
                               iterate->multipliers, HessianModel::kGaussNewton,
                               context);
    const Vector rhos = PenaltyParameters(problem->cuts(), model, stiffness);
    const MirrorProblem::Outcome outcome =
        MinimizeWithCeres(*problem, model, rhos, monitor);
    if (!outcome.refusal.empty()) return outcome.refusal;

    const Vector x = variables.Get();
    const std::optional<Evaluation> end = problem->Evaluate(x);
    if (!end ||
        MaxNorm(x - start) > max_distance * MaxNorm(model.scaling.units))
      break;
    const double error = model.Infeasibility(end->values);
    if (error >= last_error || MaxNorm(problem->Violations(end->values)) >
                                   iterate->control.max_violation)
      break;
    iterate->x = x;
    iterate->multipliers.rows =
        Forces(*problem, model.multipliers.rows, rhos, end->values);
    if (error <= 1.0 || !outcome.has_converged) break;
    if (error > kGoodProgress * std::exchange(last_error, error))
      stiffness *= kStiffening;
  }
  return "";
}

}  // namespace ceres_sip::internal
