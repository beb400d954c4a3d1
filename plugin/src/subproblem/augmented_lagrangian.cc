// The method of multipliers, with ceres::Solve for its inner minimisations.

#include <algorithm>
#include <cmath>
#include <deque>
#include <unordered_map>
#include <utility>

#include "ceres/sized_cost_function.h"
#include "host/mirror_problem.h"
#include "subproblem/penalty_function.h"
#include "subproblem/saddle.h"
#include "subproblem/subproblem_solver.h"

namespace ceres_sip::internal {
namespace {

// Multiplier updates per subproblem, and Ceres's steps between two of them. The
// curvature rows and the bounds' active set are renewed with the multipliers.
constexpr int kMaxRounds = 30;
constexpr int kMaxCeresSteps = 40;

// The penalty's curvature relative to the cost's. It starts soft, as
// Levenberg-Marquardt crawls over stiff hinges, and stops where the normal
// equations would lose the cost.
constexpr double kMinStiffness = 10;
constexpr double kMaxStiffness = 1e9;
constexpr double kStiffening = 6;

// It grows unless a round leaves at most this share of the violation.
constexpr double kGoodProgress = 0.1;

// Cuts are inconsistent if this many rounds at full stiffness leave more than
// this share of their violation.
constexpr int kMaxFutileRounds = 2;
constexpr double kNoProgress = 0.9;

// A gradient counts as at least this share of scale / unit.
constexpr double kMinSlopeShare = 1e-3;

// Ceres takes no radius, so the length of each round's move stands in for it.
constexpr double kLengthPerReach = 100;

// One round may lower an objective by this many times its scale.
constexpr double kObjectiveReach = 4;

// Ceres discards its last step, so its tolerance is this share of what is left
// to gain, down to where the cost's rounding decides.
constexpr double kCeresToleranceShare = 1e-3;

// Ceres's floor on the damping is absolute, and stops a cost of small scale.
constexpr double kMinLmDiagonal = 1e-100;

// Ceres measures the gradient as x - Plus(x, -gradient), and stops when that
// rounds to 0. A cost whose gradient starts this far below x is scaled up.
constexpr double kMaxSizePerGradient = 1e6;

double CostWeight(const Scales& scales) {
  const double ratio =
      scales.sizes.cwiseProduct(scales.units).lpNorm<Eigen::Infinity>() /
      scales.cost;
  return ratio > kMaxSizePerGradient && std::isfinite(ratio) ? ratio : 1.0;
}

// level + rho (level - origin)^2 / 2, as for an objective.
class LevelCost final : public ceres::SizedCostFunction<1, 1> {
 public:
  bool Evaluate(double const* const* level, double* residual,
                double** jacobian) const override {
    const double root = std::sqrt(rho);
    *residual = (1.0 + rho * (**level - origin)) / root;
    if (jacobian != nullptr && *jacobian != nullptr) **jacobian = root;
    return true;
  }

  double rho = 1.0;
  double origin = 0.0;
};

// The penalised problem for one set of cuts.
class Penalized {
 public:
  Penalized(LocalModel* model, StepMonitor* monitor, std::vector<Cut>* cuts)
      : model_(*model),
        program_(model->program()),
        variables_(program_.variables()),
        monitor_(*monitor),
        cuts_(*cuts),
        objective_cuts_(model->objectives()),
        levels_(program_.levels().size()),
        mirror_(*program_.host(), variables_, program_.residuals(),
                program_.notifier(), monitor, CostWeight(model->scales())) {
    for (Cut& cut : objective_cuts_) {
      cut.multiplier = 1.0;
      Add(&objectives_.emplace_back(program_, &cut, 1, true));
    }
    ForEachTerm(cuts_, [&](int first, int count) {
      Add(&penalties_.emplace_back(program_, &cuts_[first], count, false));
    });
    for (std::size_t k = 0; k < levels_.size(); ++k) {
      mirror_.Add(&levels_[k], {&program_.levels()[k]});
    }
  }

  // Sets the penalties for a round from the model at the current point.
  void Configure(double stiffness) {
    ConfigurePenalties(stiffness);
    ConfigureObjectives();
    const Vector forces = Forces();
    model_.UpdateCurvature(cuts_, forces);
    for (auto& [support, function] : by_support_)
      function->curvature.resize(0, 0);
    for (const Patch& patch : model_.quadratic().patches) {
      const auto entry = by_support_.find(patch.support.begin());
      if (entry == by_support_.end() ||
          patch.support.size() != entry->second->term().support().size() ||
          entry->second->curvature.size() > 0) {
        continue;
      }
      entry->second->curvature = variables_.ToAmbient(
          patch.support,
          ConvexRows(variables_, patch, model_.quadratic().metric));
    }
  }

  // The multipliers that the penalties stand for here; those of bounds are 0.
  Vector Forces() const {
    Vector forces =
        Vector::Zero(static_cast<Eigen::Index>(model_.rows().size()));
    for (int i = 0; i < rhos_.size(); ++i) {
      const Row& row = model_.rows()[i];
      forces[i] = cuts_[i].multiplier + rhos_[i] * row.value;
      if (!row.is_equality) forces[i] = std::max(forces[i], 0.0);
    }
    return forces;
  }

  // Releases the bounds that the forces pull away from, and gives the others
  // their multipliers. Returns what the released ones may still gain.
  double ReleaseBounds(Vector* forces) {
    Vector gradient = model_.quadratic().gradient;
    for (int i = 0; i < rhos_.size(); ++i) {
      AddGradient(variables_, model_.rows()[i], (*forces)[i], &gradient);
    }
    std::vector<bool>& released = mirror_.released();
    const std::vector<bool> was_released = released;
    std::fill(released.begin(), released.end(), false);
    double gain = 0.0;
    auto i = rhos_.size();
    for (const LocalModel::Bound& bound : model_.bounds()) {
      const Row& row = model_.rows()[i];
      const VariableBlock& block = variables_.block(bound.block);
      const double square = row.derivatives.map().squaredNorm();
      if (square > 0.0 &&
          BoundedManifold::IsAt(block, block.values,
                                bound.coordinate - block.ambient_offset,
                                bound.limit)) {
        const double force = -Slope(variables_, row, gradient) / square;
        (*forces)[i] = std::max(force, 0.0);
        const bool has_room = variables_.lower()[bound.coordinate] <
                              variables_.upper()[bound.coordinate];
        if (force < 0.0 && has_room) {
          released[bound.coordinate] = true;
          if (!was_released[bound.coordinate]) gain -= force * row.scale;
        }
      }
      ++i;
    }
    return gain;
  }

  MirrorProblem::Outcome Minimize(double accuracy) {
    // What Ceres takes for the cost, of which its tolerance is a share.
    double total = std::abs(model_.cost()) + objective_offset_;
    const Vector forces = Forces();
    for (int i = 0; i < rhos_.size(); ++i)
      total += forces[i] * forces[i] / rhos_[i];
    ceres::Solver::Options options = monitor_.options();
    options.function_tolerance =
        total > 0.0 ? std::clamp(kCeresToleranceShare * accuracy / total, 0.0,
                                 kCeresToleranceShare * kCeresToleranceShare)
                    : 0.0;
    options.gradient_tolerance = 0.0;
    options.parameter_tolerance = 0.0;
    options.max_num_iterations = kMaxCeresSteps;
    options.min_lm_diagonal = kMinLmDiagonal;
    options.check_gradients = false;
    return mirror_.Solve(options);
  }

  // How far the objectives' multipliers are from 1, in units of cost.
  double Drift(double cost_before) const {
    return program_.IsLeastSquares() ? 0.0
                                     : std::abs(model_.cost() - cost_before);
  }

 private:
  void Add(PenaltyFunction* function) {
    by_support_[function->term().support().begin()] = function;
    mirror_.Add(function, function->blocks());
  }

  // The model's metric fades with an objective's gradient, but a penalty must
  // still outweigh the objective's curvature.
  Vector StiffnessMetric() const {
    Vector squares = model_.quadratic().metric.cwiseAbs2();
    for (std::size_t k = 0; k < model_.hessian().num_objective_patches(); ++k) {
      const Patch& patch = model_.quadratic().patches[k];
      variables_.ForEachColumn(patch.support, [&](int local, int global) {
        squares[global] =
            std::max(squares[global], patch.hessian(local, local));
      });
    }
    return squares.cwiseSqrt();
  }

  // rho |gradient / metric|^2 = stiffness, for the steepest cut of each term.
  void ConfigurePenalties(double stiffness) {
    rhos_.resize(static_cast<Eigen::Index>(cuts_.size()));
    const Vector metric = StiffnessMetric();
    auto penalty = penalties_.begin();
    ForEachTerm(cuts_, [&](int first, int count) {
      double slope = 0.0;
      for (int i = first; i < first + count; ++i) {
        slope = std::max(slope, DualNorm(variables_, model_.rows()[i], metric));
      }
      const Term& term = penalty->term();
      if (!term.is_affine || slope == 0.0) {
        slope = std::max(slope, kMinSlopeShare * term.scale /
                                    std::sqrt(model_.scales().cost));
      }
      penalty->rho = slope > 0.0 ? stiffness / (slope * slope) : stiffness;
      rhos_.segment(first, count).setConstant((penalty++)->rho);
    });
  }

  void ConfigureObjectives() {
    const double count =
        static_cast<double>(objectives_.size() + levels_.size());
    // Where the gradient vanishes the cost's scale is only a guess.
    if (reach_ == 0.0 || !model_.quadratic().gradient.isZero(0.0)) {
      reach_ = kObjectiveReach * model_.scales().cost;
    }
    objective_offset_ = count * reach_;
    CutEvaluator evaluator(program_);
    for (std::size_t k = 0; k < objectives_.size(); ++k) {
      objectives_[k].rho = 1.0 / reach_;
      evaluator.Value(objective_cuts_[k], &objectives_[k].origin);
    }
    for (std::size_t k = 0; k < levels_.size(); ++k) {
      levels_[k].rho = 1.0 / reach_;
      levels_[k].origin = program_.levels()[k];
    }
  }

  LocalModel& model_;
  Program& program_;
  const Variables& variables_;
  StepMonitor& monitor_;
  std::vector<Cut>& cuts_;
  std::vector<Cut> objective_cuts_;
  std::deque<PenaltyFunction> objectives_;
  std::deque<PenaltyFunction> penalties_;
  std::vector<LevelCost> levels_;
  std::unordered_map<const int*, PenaltyFunction*> by_support_;
  Vector rhos_;  // By cut.
  double reach_ = 0.0;
  double objective_offset_ = 0.0;
  MirrorProblem mirror_;
};

class AugmentedLagrangian final : public SubproblemSolver {
 public:
  AugmentedLagrangian(LocalModel* model, StepMonitor* monitor)
      : model_(*model), program_(model->program()), monitor_(*monitor) {}

  Result Solve(std::vector<Cut>* cuts, const Limits& limits) override {
    if (!model_.Prepare(cuts)) return {kRefused, kUndefinedDerivatives};
    Penalized penalized(&model_, &monitor_, cuts);
    const Vector start = program_.variables().Get();
    const double reach =
        program_.IsLeastSquares()
            ? kInfinity
            : kLengthPerReach * limits.radius * model_.scales().units.norm();
    Vector multipliers;
    model_.GetMultipliers(*cuts, &multipliers);
    double error = Error(multipliers);
    const double goal = std::max(1.0, limits.gap_slack * error);
    stiffness_ = std::max(kMinStiffness, stiffness_ / kStiffening);

    for (int round = 0, num_futile = 0; round < kMaxRounds; ++round) {
      const double cost_before = model_.cost();
      const Vector before = program_.variables().Get();
      penalized.Configure(stiffness_);
      Vector forces = penalized.Forces();
      penalized.ReleaseBounds(&forces);
      const auto outcome = penalized.Minimize(Accuracy(multipliers));
      if (!program_.MoveTo(program_.variables().Get()) ||
          !model_.Prepare(cuts)) {
        program_.MoveTo(before);
        return {kUnfinished, ""};
      }
      if (!outcome.refusal.empty()) return {kRefused, outcome.refusal};

      multipliers = penalized.Forces();
      const double gain =
          penalized.ReleaseBounds(&multipliers) + penalized.Drift(cost_before);
      model_.StoreMultipliers(multipliers, cuts);
      if (monitor_.ShouldStop()) return {kInterrupted, ""};
      if ((program_.variables().Get() - start).norm() > reach)
        return {kRanAway, ""};

      const double previous = std::exchange(error, Error(multipliers));
      if (error <= goal && outcome.has_converged &&
          gain <= goal * Accuracy(multipliers)) {
        if (!Escape(cuts, multipliers)) return {kSolved, ""};
        continue;
      }
      if (!outcome.has_converged)
        stiffness_ = std::max(stiffness_ / kStiffening, kMinStiffness);
      if (error <= goal || !outcome.has_converged) continue;
      const bool is_futile =
          stiffness_ == kMaxStiffness && error > kNoProgress * previous;
      num_futile = is_futile ? num_futile + 1 : 0;
      if (num_futile == kMaxFutileRounds) {
        return {IsGrosslyViolated() ? kInconsistent : kUnfinished, ""};
      }
      if (error > kGoodProgress * previous) {
        stiffness_ = std::min(kStiffening * stiffness_, kMaxStiffness);
      }
    }
    return {kUnfinished, ""};
  }

 private:
  double Accuracy(const Vector& multipliers) const {
    return kGapShare * model_.AllowedGap(multipliers);
  }

  // Gauss-Newton cannot see negative curvature, so it stays on a saddle.
  bool Escape(std::vector<Cut>* cuts, const Vector& multipliers) {
    if (num_escapes_ == kMaxEscapes) return false;
    model_.UpdateCurvature(*cuts, multipliers);
    StepSolver& solver = model_.solver();
    const Vector x = program_.variables().Get();
    const auto take = [&](const Vector& /*step*/) {
      if (model_.Prepare(cuts)) return true;
      program_.MoveTo(x);
      model_.Prepare(cuts);
      return false;
    };
    if (NonconvexSize(program_.variables(), model_.quadratic()) == 0.0 ||
        !solver.Factor(model_.quadratic(), multipliers, solver.min_damping()) ||
        !LeaveSaddle(&model_, *cuts, multipliers, Accuracy(multipliers),
                     take)) {
      return false;
    }
    ++num_escapes_;
    return true;
  }

  // Violation and complementarity, in multiples of what is acceptable.
  double Error(const Vector& multipliers) const {
    double worst = 0.0;
    double complementarity = 0.0;
    for (int i = 0; i < multipliers.size(); ++i) {
      const Row& row = model_.rows()[i];
      const double violation = row.Violation(row.value);
      if (violation > worst * row.tolerance) worst = violation / row.tolerance;
      complementarity += std::abs(multipliers[i] * row.value);
    }
    return std::max(worst, complementarity / Accuracy(multipliers));
  }

  bool IsGrosslyViolated() const {
    return std::any_of(model_.rows().begin(), model_.rows().end(),
                       [](const Row& row) {
                         return row.Violation(row.value) > row.leniency();
                       });
  }

  LocalModel& model_;
  Program& program_;
  StepMonitor& monitor_;
  double stiffness_ = kMinStiffness;
  int num_escapes_ = 0;
};

}  // namespace

std::unique_ptr<SubproblemSolver> MakeAugmentedLagrangian(
    LocalModel* model, StepMonitor* monitor) {
  return std::make_unique<AugmentedLagrangian>(model, monitor);
}

}  // namespace ceres_sip::internal
