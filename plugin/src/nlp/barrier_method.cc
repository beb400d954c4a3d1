#include "nlp/barrier_method.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "nlp/barrier_system.h"

namespace ceres_sip::internal {

BarrierMethod::BarrierMethod(FiniteProblem* problem, const Context& context,
                             NlpOptions options)
    : problem_(*problem), context_(context), options_(std::move(options)) {}

std::optional<Iterate> BarrierMethod::Solve(const Vector& start) {
  std::optional<Linearization> point = Begin(start);
  if (!point) return std::nullopt;
  for (int i = 0; i < options_.max_num_steps && !is_stopped_; ++i) {
    const QuadraticModel model(&problem_, x_, std::move(*point),
                               Unstack(multipliers_), HessianModel::kNewton,
                               context_);
    if (!TakeStep(model)) break;
    point = problem_.Linearize(x_, HessianModel::kNewton);
    if (point) continue;
    x_ = model.x;  // A point with a value may still have no derivatives.
    break;
  }
  // A row is inactive if its slack is larger than its multiplier, in scales.
  const auto is_inactive =
      has_slack_ && cost_scale_ * slacks_.array() >
                        multipliers_.array() * row_scales_.array().square();
  return Iterate{x_, Unstack(is_inactive.select(0.0, multipliers_))};
}

// Moves x and the slacks off their bounds. Returns the problem there.
std::optional<Linearization> BarrierMethod::Begin(const Vector& start) {
  std::optional<Linearization> point =
      problem_.Linearize(start, HessianModel::kNewton);
  if (!point) return std::nullopt;
  const Scaling scaling(*point, point->GaussNewtonHessian(), context_);
  cost_scale_ = scaling.prices[0] * scaling.rows[0];
  ListRows(*point, scaling.rows);
  const int m = SizeOf(point->values);
  if (has_slack_.head(m)
          .select(0.0, point->values.cwiseQuotient(scaling.rows))
          .lpNorm<1>() < barrier_tuning::kLeastViolation)
    return std::nullopt;

  const Vector room = barrier_tuning::kBoundPush *
                      context_.units.cwiseMin(point->upper - point->lower);
  travelled_ =
      (point->lower + room).cwiseMax(0.0).cwiseMin(point->upper - room);
  std::optional<Vector> x = problem_.Plus(start, travelled_);
  if (x && *x != start) point = problem_.Linearize(*x, HessianModel::kNewton);
  if (!x || !point) return std::nullopt;
  x_ = std::move(*x);

  const Rows rows = RowsAt(*point);
  slacks_ = -rows.values;
  slacks_.head(m) =
      slacks_.head(m).cwiseMax(barrier_tuning::kBoundPush * scaling.rows);
  slacks_ = has_slack_.select(slacks_, 0.0);
  // Rounding may have undone the push.
  if ((has_slack_ && slacks_.array() <= 0.0).any()) return std::nullopt;
  SetFirstMultipliers(*point, rows);
  filter_.emplace(Goals(*point, slacks_).violation);
  return point;
}

// Equal bounds leave no interior, and make one equality.
void BarrierMethod::ListRows(const Linearization& point, const Vector& scales) {
  std::vector<bool> is_equality = problem_.is_equality();
  for (const BoundRow& bound : ListBounds(point.lower, point.upper)) {
    const bool is_fixed =
        point.lower[bound.variable] == point.upper[bound.variable];
    if (is_fixed && bound.sign < 0.0) continue;
    bounds_.push_back(bound);
    is_equality.push_back(is_fixed);
  }
  const int m = SizeOf(scales);
  row_scales_.resize(SizeOf(is_equality));
  has_slack_.resize(SizeOf(is_equality));
  for (int i = 0; i < row_scales_.size(); ++i) {
    row_scales_[i] =
        i < m ? scales[i] : context_.units[bounds_[i - m].variable];
    has_slack_[i] = !is_equality[i];
  }
}

// Inequalities get their natural multipliers, or less if they are far, so that
// they do not inflate mu. Equalities get least-squares ones, unless those are
// huge: section 3.6 of the paper.
void BarrierMethod::SetFirstMultipliers(const Linearization& point,
                                        const Rows& rows) {
  multipliers_ = has_slack_.select(
      cost_scale_ * row_scales_.cwiseMax(slacks_).cwiseInverse(), 0.0);
  const Vector metric = SmoothLengths(point, context_.units).cwiseInverse();
  BarrierSystem system({}, metric, rows.normals,
                       has_slack_.select(row_scales_.cwiseAbs2(), 0.0),
                       context_);
  if (!system.Factor(metric.cwiseAbs2())) return;
  Vector residual = -point.gradient;
  rows.normals.AddTransposed(-multipliers_, &residual);
  Vector estimates = Vector::Zero(multipliers_.size());
  system.Solve(&residual, &estimates);
  if (MaxNorm(estimates.cwiseProduct(row_scales_)) <=
      barrier_tuning::kMaxFirstMultiplier * cost_scale_)
    multipliers_ = has_slack_.select(multipliers_, estimates);
}

BarrierMethod::Rows BarrierMethod::RowsAt(const Linearization& point) const {
  Rows rows{*point.jacobian, point.values};
  rows.values.conservativeResize(row_scales_.size());
  for (const auto [j, sign] : bounds_) {
    rows.values[rows.normals.num_rows()] =
        sign > 0.0 ? -point.upper[j] : point.lower[j];
    rows.normals.AppendSingle(j, sign);
  }
  return rows;
}

// False if there is no step, or no need for one.
bool BarrierMethod::TakeStep(const QuadraticModel& model) {
  const double allowed =
      std::max(nlp_tuning::kSolveShare *
                   model.accuracy.AllowedGap(model.multipliers.rows),
               barrier_tuning::kLeastMu * cost_scale_ * num_slacks());
  UpdateBarrier(allowed);
  const std::optional<Direction> direction = NewtonDirection(model);
  if (!direction || (direction->gap <= barrier_tuning::kLastGap * allowed &&
                     model.Infeasibility(model.point.values) <= 1.0))
    return false;
  const double share = SearchLine(model, *direction);
  num_short_steps_ =
      share < barrier_tuning::kShortShare ? num_short_steps_ + 1 : 0;
  is_stopped_ |= num_short_steps_ >= barrier_tuning::kMaxShortSteps;
  return share > 0.0;
}

// mu = sigma mean(s z), as in El-Bakry et al. (1996), until it leaves no more
// than the allowed gap.
void BarrierMethod::UpdateBarrier(double allowed_gap) {
  if (!has_slack_.any()) return;
  mu_ = std::max(barrier_tuning::kCentering * slacks_.dot(multipliers_),
                 allowed_gap) /
        (cost_scale_ * num_slacks());
  filter_->Clear();
}

// With ds = mu / z - s - D dz and D = s / z, the step solves
//
//   [ H + shift   A' ] [ p  ]     [ gradient + A' z ]
//   [ A          -D  ] [ dz ] = - [ c + mu / z      ].
//
// The shift is about the least that gives the inertia of a minimum: algorithm
// IC of the paper.
std::optional<BarrierMethod::Direction> BarrierMethod::NewtonDirection(
    const QuadraticModel& model) {
  const Rows rows = RowsAt(model.point);
  const Vector d = has_slack_.select(slacks_.cwiseQuotient(multipliers_), 0.0);
  BarrierSystem system(model.hessian, model.scaling.metric, rows.normals, d,
                       context_);
  const Vector curvatures =
      cost_scale_ *
      SmoothLengths(model.point, context_.units).cwiseAbs2().cwiseInverse();
  double shift = 0.0;
  for (;;) {
    if (shift > barrier_tuning::kMaxShift || !system.Factor(shift * curvatures))
      return std::nullopt;
    if (system.has_minimum_inertia()) break;
    shift = last_shift_ == 0.0
                ? std::max(barrier_tuning::kFirstShift,
                           barrier_tuning::kFirstShiftGrowth * shift)
                : std::max(barrier_tuning::kShiftReduction * last_shift_,
                           barrier_tuning::kShiftGrowth * shift);
  }
  if (shift > 0.0) last_shift_ = shift;

  Vector gradient = model.point.gradient;
  rows.normals.AddTransposed(multipliers_, &gradient);
  const Vector central =
      has_slack_.select(mu_ * cost_scale_ * multipliers_.cwiseInverse(), 0.0);
  Direction direction{-gradient, {}, -rows.values - central};
  system.Solve(&direction.p, &direction.multipliers);
  direction.slacks = central - slacks_ - d.cwiseProduct(direction.multipliers);
  direction.gap = multipliers_.cwiseProduct(rows.values).lpNorm<1>() +
                  std::abs(gradient.dot(direction.p));
  if (!std::isfinite(direction.gap + direction.multipliers.sum()))
    return std::nullopt;
  return direction;
}

// Moves the iterate by a share of the direction, and returns that share, or 0.
double BarrierMethod::SearchLine(const QuadraticModel& model,
                                 const Direction& direction) {
  const Filter::Point from = Goals(model.point, slacks_);
  const double slope =
      model.point.gradient.dot(direction.p) / cost_scale_ -
      mu_ *
          has_slack_.select(direction.slacks.cwiseQuotient(slacks_), 0.0).sum();
  for (double share = ShareToBoundary(slacks_, direction.slacks);
       share >= barrier_tuning::kLeastShare && !context_.deadline.HasPassed();
       share *= barrier_tuning::kBacktrack) {
    const Vector p = share * direction.p;
    if (model.Length(travelled_ + p) > options_.max_distance) continue;
    Vector slacks = slacks_ + share * direction.slacks;
    std::optional<Vector> x = problem_.Plus(x_, p);
    const std::optional<Evaluation> trial =
        x ? problem_.Evaluate(*x) : std::nullopt;
    if (!trial || !filter_->Accept(from, Goals(*trial, slacks), share, slope))
      continue;

    x_ = std::move(*x);
    slacks_ = std::move(slacks);
    travelled_ += p;
    multipliers_ +=
        has_slack_.select(ShareToBoundary(multipliers_, direction.multipliers) *
                              direction.multipliers,
                          share * direction.multipliers);
    is_stopped_ =
        options_.on_step &&
        !options_.on_step({trial->cost, model.point.cost - trial->cost,
                           p.norm(), options_.max_distance});
    return share;
  }
  return 0.0;
}

// The fraction-to-the-boundary rule: the largest share, up to 1, with
// values + share change >= (1 - tau) values.
double BarrierMethod::ShareToBoundary(const Vector& values,
                                      const Vector& change) const {
  const double tau = std::max(barrier_tuning::kLeastFraction, 1.0 - mu_);
  const double fastest =
      has_slack_.select(-change.cwiseQuotient(values), 0.0).maxCoeff();
  return fastest > tau ? tau / fastest : 1.0;
}

Filter::Point BarrierMethod::Goals(const Evaluation& point,
                                   const Vector& slacks) const {
  const int m = SizeOf(point.values);
  return {(point.values + slacks.head(m))
              .cwiseQuotient(row_scales_.head(m))
              .lpNorm<1>(),
          point.cost / cost_scale_ -
              mu_ * has_slack_.select(slacks.array(), 1.0).log().sum()};
}

Multipliers BarrierMethod::Unstack(const Vector& multipliers) const {
  return UnstackBounds(multipliers, bounds_, SizeOf(context_.units));
}

}  // namespace ceres_sip::internal
