#include "subproblem/hosted_solver.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "nlp/tuning.h"

namespace ceres_sip::internal {
namespace {

// Ceres stops when a step would gain less than its tolerance, and the stop test
// wants less than half of ours to be left.
constexpr double kPlainToleranceShare = 0.25;
// A cost that has fallen to this share of the first may end in rounding.
constexpr double kVanishingCost = 1e-8;

}  // namespace

HostedSolver::HostedSolver(const Program& program, const Limits& limits,
                           Estimates* estimates, Monitor* monitor)
    : program_(program),
      monitor_(*monitor),
      options_(monitor->options()),
      penalties_(program, limits, estimates),
      mirror_(&program.host(), monitor),
      has_nonconvex_loss_(program.host().residuals().HasNonconvexLoss()),
      radius_(options_.ceres_options.initial_trust_region_radius) {}

HostedSolver::Result HostedSolver::SolveUnconstrained(const Vector& x) {
  ceres::Solver::Options plain = options_.ceres_options;
  plain.function_tolerance =
      std::min(plain.function_tolerance,
               kPlainToleranceShare * options_.optimality_tolerance);
  plain.check_gradients = false;
  first_cost_ = program_.Cost(x).value_or(kNaN);
  mirror_.pins().PinFixed();
  MirrorProblem::Outcome outcome = mirror_.Solve(plain);
  radius_ =
      outcome.has_converged ? hosted_tuning::kUndampedRadius : outcome.radius;
  return {Result::kProgress, program_.variables().Get(), kInfinity, 0.0,
          std::move(outcome.refusal)};
}

HostedSolver::Result HostedSolver::Solve(const Vector& x, Cuts* cuts) {
  Result result{Result::kFailed, x};
  const std::optional<double> first = program_.Cost(x);
  if (!first || ++num_rounds_ > hosted_tuning::kMaxRounds ||
      !Prepare(x, *first, *cuts))
    return result;

  const bool is_stuck = !KeepsProgress(*cuts);
  GapEstimator estimator(Noise(*first),
                         hosted_tuning::kNearlyUndamped * max_radius_);
  const double x_norm = x.norm();
  meets_ceres_tolerances_ = false;
  MirrorProblem::Outcome outcome =
      mirror_.Solve(StepOptions(), [&](ceres::IterationSummary* step) {
        step->cost -= penalties_.Cost();
        return GoesOn(*step, x_norm, &estimator);
      });
  result.refusal = std::move(outcome.refusal);
  result.x = program_.variables().Get();
  const std::optional<double> cost = program_.Cost(result.x);
  if (!result.refusal.empty() || !cost || (is_blind_ && *cost > 0.0))
    return result;
  if (outcome.has_converged) {
    estimator.NoteStandstill();
    meets_ceres_tolerances_ = true;
  }

  program_.host().MoveTo(result.x);
  result.allowed = AllowedGap(*cost);
  const ActivePenalties::Update update = penalties_.UpdateMultipliers(
      estimator.remainder() <= result.allowed ? 0.0 : estimator.last_gain(),
      cuts);
  result.gap = update.gap + (monitor_.is_on_ceres_terms()
                                 ? (meets_ceres_tolerances_ ? 0.0 : kInfinity)
                                 : estimator.gap());
  // Which bounds hold was decided where the round began.
  if (mirror_.pins().IsAnyAtBound(result.x))
    result.gap = std::max(result.gap, mirror_.pins().IsAnyAtBound(x)
                                          ? estimator.total_gain()
                                          : kInfinity);

  max_radius_ = std::clamp(estimator.failing_radius() / 2,
                           hosted_tuning::kLeastUndampedRadius, max_radius_);
  const bool is_test_due =
      update.gap <= result.allowed && estimator.remainder() <= result.allowed;
  radius_ =
      estimator.is_undamped() || (is_test_due && !monitor_.is_on_ceres_terms())
          ? max_radius_
          : outcome.radius;
  const bool is_crawling =
      num_slow_steps_ > (has_nonconvex_loss_
                             ? hosted_tuning::kMaxSlowNonconvexSteps
                             : hosted_tuning::kMaxSlowSteps);
  if (is_crawling && has_nonconvex_loss_ && !monitor_.is_on_ceres_terms())
    result.gap = kInfinity;
  result.status = update.is_conflict ? Result::kConflict
                  : is_stuck         ? Result::kFailed
                  : is_crawling      ? Result::kCrawling
                                     : Result::kProgress;
  return result;
}

// Sets the penalties and the pins. A Jacobian is evaluated only if they need
// one.
bool HostedSolver::Prepare(const Vector& x, double cost, const Cuts& cuts) {
  if (std::isnan(first_cost_)) first_cost_ = cost;
  if (!program_.host().MoveTo(x) || !penalties_.Choose(cuts)) return false;
  const bool is_at_bound = mirror_.pins().IsAnyAtBound(x);
  const bool needs_diagonal = !penalties_.empty() ||
                              cost <= kVanishingCost * first_cost_ ||
                              num_rounds_ > 1;
  Vector gradient;
  if (is_at_bound || (needs_diagonal && diagonal_.size() == 0)) {
    const Variables& variables = program_.variables();
    gradient = diagonal_.setZero(variables.tangent_size());
    const auto add = [&](Support support, const RowMatrix& jacobian) {
      variables.ForEachColumn(support, [&](int local, int global) {
        diagonal_[global] += jacobian.col(local).squaredNorm();
      });
    };
    if (!program_.host().residuals().Linearize(variables, false, add, &cost,
                                               &gradient))
      return false;
    residual_noise_ =
        kRounding *
        std::sqrt(diagonal_.dot(variables.TangentSizes(x).cwiseAbs2()));
  }
  if (!penalties_.Apply(cuts, cost, diagonal_, &mirror_,
                        is_at_bound ? &gradient : nullptr))
    return false;
  if (is_at_bound) {
    mirror_.pins().Follow(x, gradient);
  } else {
    mirror_.pins().PinAll();
  }
  return true;
}

bool HostedSolver::KeepsProgress(const Cuts& cuts) {
  const double error = penalties_.LargestError(cuts);
  largest_error_ = std::max(largest_error_, error);
  const bool is_settled =
      error <=
      std::max(hosted_tuning::kSettledErrorShare * largest_error_, 1.0);
  if (!is_settled && error > record_error_ / 2)
    return ++num_setbacks_ < hosted_tuning::kMaxSetbacks;
  record_error_ = std::min(record_error_, is_settled ? kInfinity : error);
  num_setbacks_ = 0;
  return true;
}

// Ceres discards the step that meets one of its tolerances, and that may be the
// one that meets the cuts. So GoesOn decides instead.
ceres::Solver::Options HostedSolver::StepOptions() const {
  ceres::Solver::Options options = options_.ceres_options;
  options.function_tolerance = options.gradient_tolerance =
      options.parameter_tolerance = 0.0;
  options.max_num_iterations =
      std::min(hosted_tuning::kMaxStepsPerRound, monitor_.StepsForRound());
  options.trust_region_strategy_type = ceres::LEVENBERG_MARQUARDT;
  options.use_nonmonotonic_steps = false;
  options.max_trust_region_radius = max_radius_;
  options.initial_trust_region_radius =
      std::clamp(radius_, 1.0, options.max_trust_region_radius);
  options.min_trust_region_radius =
      std::min(options.min_trust_region_radius, 1.0);
  options.max_num_line_search_step_size_iterations = 0;
  options.eta = std::min(options.eta, hosted_tuning::kMaxEta);
  options.check_gradients = false;
  return options;
}

// Under a nonconvex loss, reweighted steps linger at saddles, where an outlier
// is about to change sides. The longer a solve has crawled, the less a small
// gain proves.
bool HostedSolver::GoesOn(const ceres::IterationSummary& step, double x_norm,
                          GapEstimator* estimator) {
  if (num_slow_steps_ > 0 && has_nonconvex_loss_)
    estimator->ExpectSteps(hosted_tuning::kMinStepsToCome +
                           std::pow(num_slow_steps_, 2));
  estimator->Note(step);
  // Ceres measures the gradient by the move x - Plus(x, -gradient), and stops
  // if that is lost in rounding.
  is_blind_ = step.gradient_max_norm == 0.0;
  if (step.iteration == 0) return true;
  const double cost = step.cost - program_.host().fixed_cost();
  if (estimator->last_gain() <= options_.optimality_tolerance * cost)
    ++num_slow_steps_;
  if (!step.step_is_successful) return estimator->remainder() > 0.0;
  mirror_.pins().PinAll();

  const ceres::Solver::Options& user = options_.ceres_options;
  const double gain = estimator->last_gain();
  meets_ceres_tolerances_ =
      step.cost_change <= user.function_tolerance * cost + Noise(cost) ||
      step.gradient_max_norm <= user.gradient_tolerance ||
      step.step_norm <=
          user.parameter_tolerance * (x_norm + user.parameter_tolerance);
  if (!penalties_.IsSettled() &&
      (gain <= hosted_tuning::kForcing * estimator->total_gain() ||
       step.iteration >= hosted_tuning::kMaxUnsettledSteps))
    return false;
  if (monitor_.is_on_ceres_terms()) return !meets_ceres_tolerances_;
  return estimator->remainder() >
             hosted_tuning::kStepShare * AllowedGap(cost) ||
         (monitor_.wants_digits() && !meets_ceres_tolerances_);
}

// The rounding error of a cost whose residuals have their own.
double HostedSolver::Noise(double cost) const {
  return kRounding * std::sqrt(SizeOf(program_.host().residuals().blocks())) *
             cost +
         residual_noise_ * (residual_noise_ + std::sqrt(2 * cost));
}

double HostedSolver::AllowedGap(double cost) const {
  return nlp_tuning::kSafety * options_.optimality_tolerance * std::abs(cost) +
         residual_noise_ * residual_noise_;
}

}  // namespace ceres_sip::internal
