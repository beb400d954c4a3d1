#include "nlp/sqp.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ceres_sip::internal {
namespace {

// A step within this share of the edge of its box has reached it.
constexpr double kEdgeShare = 0.99;
// A violation of fewer tolerances than this is no trap to be kept out of.
constexpr double kLeastTrap = 1e3;

}  // namespace

Sqp::Sqp(FiniteProblem* problem, const Context& context, NlpOptions options)
    : problem_(*problem), context_(context), options_(std::move(options)) {}

NlpResult Sqp::Solve(Iterate start) {
  iterate_ = std::move(start);
  travelled_.setZero(context_.units.size());
  linearization_ =
      problem_.Linearize(iterate_.x, iterate_.control.hessian_model());
  if (!linearization_) return {NlpResult::kUndefined, std::move(iterate_)};
  // With multipliers of 0 the Hessian would miss the curvature of the
  // equalities.
  const std::vector<bool>& is_equality = problem_.is_equality();
  if (iterate_.multipliers.rows.isZero(0.0) && !problem_.IsQuadraticProgram() &&
      std::count(is_equality.begin(), is_equality.end(), true) > 0) {
    iterate_.multipliers = EstimateMultipliers(problem_, *linearization_,
                                               iterate_.multipliers, context_);
  }

  std::optional<NlpResult::Status> status;
  double violation = kInfinity;
  for (int i = 0; i < options_.max_num_steps && !status && !is_stopped_; ++i) {
    const QuadraticModel model(&problem_, iterate_.x, *linearization_,
                               iterate_.multipliers,
                               iterate_.control.hessian_model(), context_);
    if (i == 0) strides_ = model.scaling.strides;
    violation = model.Infeasibility(model.point.values) > kLeastTrap
                    ? MaxNorm(problem_.Violations(model.point.values))
                    : kInfinity;
    status = TakeStep(model);
  }
  return {status.value_or(NlpResult::kUnfinished), std::move(iterate_),
          MaxNorm(travelled_), violation};
}

// Returns how the solve ends, if it does.
std::optional<NlpResult::Status> Sqp::TakeStep(const QuadraticModel& model) {
  const Proposal proposal = Propose(model);
  const Step& step = proposal.step;
  if (step.status != QpStatus::kSolved) return NlpResult::kUnfinished;
  iterate_.multipliers = step.multipliers;
  const bool is_at_edge = IsAtEdge(model, proposal);
  if (proposal.is_stationary && !is_at_edge) return NlpResult::kInfeasible;
  if (!gap_goal_) {
    gap_goal_ = options_.forcing * step.gap;
    infeasibility_goal_ = std::max(
        1.0, options_.forcing * model.Infeasibility(model.point.values));
  }

  if (proposal.kind == Proposal::kElastic) {
    merit_.SetPenalties(proposal.penalties);
  } else {
    merit_.Follow(model, step);
  }
  const double predicted = merit_.PredictedDecrease(model, step);
  const bool is_last =
      !is_at_edge && IsSmall(model, step, step.gap, model.point.values);
  const std::optional<Trial> trial =
      Backtrack(model, proposal, predicted, is_last);
  const bool is_interior = !is_at_edge && proposal.kind <= Proposal::kBoxed;
  iterate_.control.is_box_idle =
      is_interior &&
      (trial ? trial->share >= nlp_tuning::kMinFreeShare : is_last);
  if (!trial && is_last) return NlpResult::kSolved;
  if (!trial) {
    // A shorter step has another direction.
    iterate_.control.radius =
        nlp_tuning::kFailureShrinkage * model.Length(step.p);
    if (std::exchange(has_just_failed_, true)) return NlpResult::kUnfinished;
    iterate_.multipliers = model.multipliers;
    return std::nullopt;
  }
  has_just_failed_ = false;
  // The proximal term's force would pass for part of the multipliers.
  const bool is_held_back =
      ProximalPart(step) > nlp_tuning::kDecisiveShare * step.quadratic_term;
  Accept(model, *trial);
  UpdateControl(model, step, *trial, predicted);
  if (MaxNorm(travelled_) >= kEdgeShare * options_.max_distance)
    return NlpResult::kAtLimit;

  // Where the model has come true, its minimum is the problem's.
  const bool is_whole = is_interior && trial->share == 1.0;
  const Vector& values = trial->evaluation.values;
  const double miss =
      std::abs(trial->decrease - predicted) - merit_.Noise(model) +
      step.multipliers.rows.cwiseProduct(values - step.values).lpNorm<1>();
  if (is_last || (is_whole && !is_held_back &&
                  IsSmall(model, step, miss + step.damping_term, values)))
    return NlpResult::kSolved;
  Relinearize(model, *trial,
              proposal.kind == Proposal::kElastic ||
                  (is_whole && proposal.solver->correction().share == 0.0));
  return std::nullopt;
}

// The multipliers of a step that is not Newton's grow with the Hessian, which
// they weigh in turn. Least-squares ones break that circle.
void Sqp::Relinearize(const QuadraticModel& model, const Trial& trial,
                      bool is_newton_step) {
  linearization_ =
      problem_.Linearize(iterate_.x, iterate_.control.hessian_model());
  if (!linearization_) {
    // A point with a value may still have no derivatives.
    iterate_.x = model.x;
    iterate_.control.radius = nlp_tuning::kBacktrack * model.Length(trial.p);
    iterate_.control.is_box_idle = false;
    travelled_ -= trial.p.cwiseQuotient(strides_);
    linearization_ = model.point;
    return;
  }
  const double most = nlp_tuning::kMaxMultiplierGrowth *
                      model.SizeOfMultipliers(model.multipliers);
  if (!is_newton_step && model.hessian.has_elements() &&
      model.SizeOfMultipliers(iterate_.multipliers) > std::max(most, 1.0)) {
    iterate_.multipliers = EstimateMultipliers(problem_, *linearization_,
                                               iterate_.multipliers, context_);
  }
}

bool Sqp::IsSmall(const QuadraticModel& model, const Step& step, double gap,
                  const Vector& values) const {
  const Vector& multipliers = step.multipliers.rows;
  double allowed =
      iterate_.control.accuracy * model.accuracy.AllowedGap(multipliers);
  if (context_.function_tolerance < kInfinity) {
    allowed = std::min(
        allowed,
        std::max(context_.function_tolerance * std::abs(model.point.cost),
                 model.accuracy.MeritNoise(multipliers)));
  }
  return gap <= std::max(allowed, *gap_goal_) &&
         model.Infeasibility(values) <= infeasibility_goal_;
}

// Of the step's damping term, before the control is updated.
double Sqp::ProximalPart(const Step& step) const {
  const StepControl& control = iterate_.control;
  return step.damping_term * control.proximal.damping() /
         (control.damping + control.proximal.damping());
}

Proposal Sqp::Propose(const QuadraticModel& model) {
  StepControl& control = iterate_.control;
  control.damping = std::max(control.damping, model.LeastDamping());
  if (problem_.IsQuadraticProgram()) control.radius = kInfinity;
  std::optional<StepBox> reach;
  // An infinite radius leaves nothing to gain.
  if (control.is_box_idle && control.radius < kInfinity)
    reach = Box(model, nlp_tuning::kFreeReach * control.radius);
  Proposal proposal =
      proposer_.Propose(model, control.damping + control.proximal.damping(),
                        Box(model, control.radius), reach, control.penalty);
  control.is_nonconvex |= proposal.solver->correction().share > 0.0;
  if (proposal.kind == Proposal::kElastic) control.penalty = proposal.penalty;
  return proposal;
}

bool Sqp::IsAtEdge(const QuadraticModel& model,
                   const Proposal& proposal) const {
  const Vector& p = proposal.step.p;
  return (proposal.kind != Proposal::kFree &&
          MaxNorm(p.cwiseQuotient(model.scaling.units)) >=
              kEdgeShare * iterate_.control.radius) ||
         MaxNorm(travelled_ + p.cwiseQuotient(strides_)) >=
             kEdgeShare * options_.max_distance;
}

// The trust region, within what is left of the solve's distance.
StepBox Sqp::Box(const QuadraticModel& model, double radius) const {
  const auto units = model.scaling.units.array();
  const auto strides = strides_.array();
  return {(strides * (-options_.max_distance - travelled_.array()))
              .max(-radius * units),
          (strides * (options_.max_distance - travelled_.array()))
              .min(radius * units)};
}

// Tries x + a p + a^2 s, for a = 1 and ever less, until the merit falls enough.
// The correction s is 0 at first. A last step is taken whole or not at all.
std::optional<Sqp::Trial> Sqp::Backtrack(const QuadraticModel& model,
                                         const Proposal& proposal,
                                         double predicted, bool is_last) {
  const Vector& p = proposal.step.p;
  const double noise = merit_.Noise(model);
  const double qp_error =
      nlp_tuning::kQpShare *
      model.accuracy.AllowedGap(proposal.step.multipliers.rows);
  const auto achieves = [&](const Trial& trial, double ratio) {
    return trial.decrease > -kInfinity &&
           trial.decrease >= ratio * trial.share * predicted - noise -
                                 (predicted <= qp_error ? qp_error : 0.0);
  };
  Trial trial = Try(model, p, 1.0);
  if (is_last) {
    const bool is_kept =
        achieves(trial, 0.0) &&
        model.Infeasibility(trial.evaluation.values) <= infeasibility_goal_;
    return is_kept ? std::optional(std::move(trial)) : std::nullopt;
  }
  // At the edge only a good step lets the region grow.
  if (achieves(trial, IsAtEdge(model, proposal) ? nlp_tuning::kGoodRatio
                                                : nlp_tuning::kPoorRatio))
    return trial;

  const bool is_bent =
      trial.x.size() > 0 &&
      merit_.OfViolations(model, trial.evaluation.values) -
              merit_.OfViolations(model, proposal.step.values) >
          nlp_tuning::kBendShare * predicted;
  Vector correction =
      is_bent ? SecondOrderCorrection(model, proposal, trial) : Vector();
  if (correction.size() > 0) {
    Trial corrected = Try(model, p + correction, 1.0);
    if (corrected.decrease >= trial.decrease) {
      trial = std::move(corrected);
    } else {
      correction.resize(0);
    }
  }
  if (correction.size() == 0) correction.setZero(p.size());
  for (int i = 0; !achieves(trial, nlp_tuning::kAcceptableRatio); ++i) {
    const double share = nlp_tuning::kBacktrack * trial.share;
    if (i == nlp_tuning::kMaxBacktracks || share * predicted <= noise ||
        context_.deadline.HasPassed()) {
      return std::nullopt;
    }
    trial = Try(model, share * (p + share * correction), share);
  }
  return trial;
}

Sqp::Trial Sqp::Try(const QuadraticModel& model, Vector p, double share) {
  Trial trial{std::move(p), {}, {}, share};
  std::optional<Vector> x = problem_.Plus(model.x, trial.p);
  std::optional<Evaluation> evaluation =
      x ? problem_.Evaluate(*x) : std::nullopt;
  if (!evaluation) return trial;
  trial.x = std::move(*x);
  trial.evaluation = std::move(*evaluation);
  const double most =
      std::max(iterate_.control.max_violation,
               MaxNorm(problem_.Violations(model.point.values)));
  if (MaxNorm(problem_.Violations(trial.evaluation.values)) <= most)
    trial.decrease = merit_.Decrease(model, trial.evaluation);
  return trial;
}

// Fletcher's correction: the step again, with the rows' values shifted by the
// curvature that the trial showed. It follows a bent row where the plain step
// leaves it. Empty if there is none, or if it is longer than the step.
Vector Sqp::SecondOrderCorrection(const QuadraticModel& model,
                                  const Proposal& proposal,
                                  const Trial& trial) const {
  const Step& step = proposal.step;
  const Step corrected = proposal.solver->Solve(
      trial.evaluation.values - model.point.jacobian->Multiply(step.p) -
          proposal.relaxation,
      step.multipliers, proposal.penalties);
  if (corrected.status != QpStatus::kSolved) return {};
  Vector correction = corrected.p - step.p;
  return model.Length(correction) <= model.Length(step.p) ? correction
                                                          : Vector();
}

void Sqp::Accept(const QuadraticModel& model, const Trial& trial) {
  iterate_.x = trial.x;
  travelled_ += trial.p.cwiseQuotient(strides_);
  const double cost = trial.evaluation.cost;
  is_stopped_ = options_.on_step &&
                !options_.on_step({cost, model.point.cost - cost,
                                   trial.p.norm(), iterate_.control.radius});
}

void Sqp::UpdateControl(const QuadraticModel& model, const Step& step,
                        const Trial& trial, double predicted) {
  StepControl& control = iterate_.control;
  const double length = model.Length(trial.p);
  const double noise = merit_.Noise(model);
  const double miss = std::abs(trial.decrease - predicted) - noise;
  if (trial.share < 1.0) {
    control.radius = length / std::sqrt(nlp_tuning::kBacktrack);
  } else if (trial.decrease < nlp_tuning::kPoorRatio * predicted - noise) {
    control.radius = nlp_tuning::kRadiusShrinkage * length;
  } else if (trial.decrease >= nlp_tuning::kGoodRatio * predicted - noise) {
    // The model's relative error grows with the step's length.
    const double growth = miss > 0.0
                              ? nlp_tuning::kAimedRatioError * predicted / miss
                              : kInfinity;
    control.radius = std::max(control.radius,
                              std::clamp(growth, nlp_tuning::kMinRadiusGrowth,
                                         nlp_tuning::kMaxRadiusGrowth) *
                                  length);
  }
  if (miss > nlp_tuning::kInexactRatioError * predicted)
    ++control.num_inexact_steps;

  const double proximal_part = ProximalPart(step);
  if (step.damping_term - proximal_part >
          nlp_tuning::kDecisiveShare * std::abs(predicted) &&
      predicted > noise)
    control.damping *= nlp_tuning::kDampingReduction;
  if (problem_.IsQuadraticProgram() || !context_.algebra.is_sparse) {
    control.proximal = ProximalTerm();
    return;
  }
  control.proximal.Update(
      model, step, length,
      trial.share == 1.0 && miss <= nlp_tuning::kExactRatioError * predicted,
      proximal_part > nlp_tuning::kDecisiveShare * predicted);
  if (options_.forcing > 0.0) control.proximal.StiffenIfOptimal(model, step);
}

}  // namespace ceres_sip::internal
