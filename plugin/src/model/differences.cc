// The derivatives that a function does not supply.

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/term_evaluator.h"

namespace ceres_sip::internal {
namespace {

// The cube root of epsilon balances rounding and truncation in a second-order
// difference of a function that varies on a scale of 1.
constexpr double kDifferenceStep = 6e-6;

// Functions of the index often vary hundreds of times across their set.
constexpr double kIndexDifferenceStep = 1e-6;

// Each rung of the ladder of steps cuts the truncation 64 times. The last is
// for variables with a unit of 1e-20.
constexpr double kRungRatio = 8;
constexpr int kNumRungs = 24;

// The true rounding of g is well below this share of its bound.
constexpr double kRoundingShare = 0.25;

// Over a step that changes g's slope by less than this share, g is smooth or
// noisy. Over a longer one it may be anything.
constexpr double kSmooth = 0.3;
// Noise seldom makes a second difference this many times the error of a first.
constexpr double kClearOfNoise = 30;

// A step grows by this factor while it changes g by less than the share below
// of g's size.
constexpr double kLengthening = 1e3;
constexpr double kAmpleChange = 1e-4;

// The longest step, as a share of the variable's own size or of 1, and of the
// room between its bounds. It leaves room for ScaleSteps.
constexpr double kMaxStep = 1.0 / 8;
constexpr double kMaxShareOfBounds = 1.0 / 32;

}  // namespace

// The central difference of one output over one step.
struct TermEvaluator::Rung {
  double step = 0.0;
  double slope = 0.0;
  double bend = 0.0;  // The size of the second difference.
};

// The search for one entry of the Jacobian.
struct TermEvaluator::Estimate {
  void Refine(const Rung& shorter, double noise);

  Rung best;
  double error = 0.0;  // Of its slope, as far as the next rung has shown,
  double disagreement = kSmooth;  // and as a share of it.
  Rung last;
  bool has_corner = false;  // Which is round at some shorter step.
  bool is_final = false;
};

// Along each inward direction, g' = (4 g(h) - g(2 h) - 3 g(0)) / (2 h).
void TermEvaluator::DifferenceSlopes(const Point& t) {
  const Domain& domain = *term_->domain;
  const Point y = domain.ToChart(t);
  const Square steps =
      std::max(kIndexDifferenceStep, std::sqrt(domain.resolution())) *
      domain.InwardDirections(y);
  const Eigen::Index rows = values_.rows();
  near_.resize(rows);
  far_.resize(rows);
  auto differences = index_jacobian_.resize(rows, y.size());
  differences.setConstant(kNaN);
  for (int j = 0; j < y.size(); ++j) {
    if (Values(domain.ToIndex(y + steps.col(j)).data(), near_.data()) &&
        Values(domain.ToIndex(y + 2 * steps.col(j)).data(), far_.data())) {
      differences.col(j) = (4 * near_ - far_ - 3 * values()) / 2;
    }
  }
  slopes_.resize(rows, y.size()) = differences.lazyProduct(Invert(steps));
}

bool TermEvaluator::DifferenceJacobian(const Point& t) {
  const auto& columns = term_->columns;
  jacobian_.resize(values_.rows(), term_->size()).setZero();
  near_.resize(values_.rows());
  far_.resize(values_.rows());
  double const* const* const original = parameters_;
  storage_.assign(term_->size(), 0.0);
  std::vector<const double*> moved(original, original + columns.size());
  for (int b = 0; b < columns.size(); ++b) {
    const auto [first, size] = columns[b];
    if (first < 0) continue;
    std::copy_n(original[b], size, &storage_[first]);
    moved[b] = &storage_[first];
  }
  parameters_ = moved.data();

  const int size = term_->size() - (term_->has_level() ? 1 : 0);
  const Eigen::Index rows = values_.rows();
  std::vector<Estimate> estimates(size * rows);
  bool ok = true;
  for (int j = 0; j < size && ok; ++j) ok = Descend(t, j, &estimates[j * rows]);
  const Eigen::Map<const Vector> x(storage_.data(), term_->size());
  const Vector sizes =
      (values().cwiseAbs() + jacobian().cwiseAbs() * x.cwiseAbs())
          .cwiseMax(term_->magnitude);
  for (int j = 0; j < size && ok; ++j)
    Ascend(t, j, sizes, &estimates[j * rows]);
  parameters_ = original;
  return ok;
}

// Leaves the first and second differences in near_ and far_: central ones where
// the bounds and g's domain leave room, else one-sided ones of the same order.
// The step is rounded to what x can take.
bool TermEvaluator::TakeDifferences(const Point& t, int column, double* step) {
  double& variable = storage_[column];
  const double x = variable;
  const double lower = variables_->lower()[term_->coordinates[column]];
  const double upper = variables_->upper()[term_->coordinates[column]];
  const auto sample = [&](double offset, Vector* values) {
    variable = x + offset;
    const bool ok = variable >= lower && variable <= upper &&
                    Values(t.data(), values->data());
    variable = x;
    return ok;
  };
  const double h = *step = (x + *step) - x;
  if (!(h > 0.0)) return false;
  const double side = sample(h, &near_) ? 1.0 : -1.0;
  if (side > 0 && sample(-h, &far_)) {
    near_ = (near_ - far_) / 2;
    far_ = 2 * (far_ + near_ - values());
    return true;
  }
  if ((side < 0 && !sample(-h, &near_)) || !sample(2 * side * h, &far_))
    return false;
  far_ += values() - 2 * near_;
  near_ = side * (near_ - values() - far_ / 2);
  return true;
}

// A share of the variable's size, within what its bounds allow.
double TermEvaluator::StepOf(int column, double share) const {
  const int coordinate = term_->coordinates[column];
  const double room =
      variables_->upper()[coordinate] - variables_->lower()[coordinate];
  return step_factor_ *
         std::min(share * std::max(std::abs(storage_[column]), 1.0),
                  kMaxShareOfBounds * room);
}

// Takes the differences of the next shorter step. Two steps agree if their
// slopes differ by rounding alone, and the second difference has shrunk. Where
// g is noisier than that they never do, and the pair that agrees best must
// serve.
void TermEvaluator::Estimate::Refine(const Rung& shorter, double noise) {
  const Rung longer = std::exchange(last, shorter);
  if (longer.step == 0.0) {
    best = shorter;
    return;
  }
  const double change = std::abs(shorter.slope - longer.slope);
  const double steepest =
      std::max(std::abs(shorter.slope), std::abs(longer.slope));
  // A second difference falls as h^2 if g is smooth, and as h across a corner.
  const bool has_shrunk = shorter.bend <= 2 * longer.bend / kRungRatio + noise;
  const bool is_corner = has_shrunk &&
                         2 * shorter.bend > longer.bend / kRungRatio &&
                         longer.bend > kClearOfNoise * change * shorter.step;
  has_corner = has_corner || is_corner;
  const bool has_candidate = disagreement < kSmooth;
  const bool agrees = has_shrunk && change * shorter.step <= noise;
  // Steps below the resolution of g agree on a slope of 0.
  const bool is_better =
      agrees ? steepest > 0.0 || !has_candidate
             : !is_corner && longer.bend < kSmooth * steepest * longer.step &&
                   change < disagreement * steepest;
  if (is_better) {
    best = longer;
    error = change;
    disagreement = change / steepest;
  }
  is_final = agrees || (has_candidate && !is_better && !has_corner);
}

// Neither the variable's unit nor the noise of g is known, so ever shorter
// steps are tried until the truncation is gone. False if g is undefined at all
// of them.
bool TermEvaluator::Descend(const Point& t, int column, Estimate* estimates) {
  double h = StepOf(column, kDifferenceStep);
  if (h == 0.0) return true;
  bool is_final = false;
  for (int rung = 0; rung < kNumRungs && !is_final; ++rung, h /= kRungRatio) {
    if (!TakeDifferences(t, column, &h)) continue;
    is_final = true;
    for (int i = 0; i < near_.size(); ++i) {
      Estimate& estimate = estimates[i];
      if (estimate.is_final) continue;
      const double size = std::max(
          term_->magnitude,
          std::abs(values()[i]) +
              std::abs(near_[i]) * (1.0 + std::abs(storage_[column]) / h) +
              std::abs(far_[i]));
      estimate.Refine({h, near_[i] / h, std::abs(far_[i])},
                      kRoundingShare * term_->rounding() * size);
      jacobian_.map()(i, column) = estimate.best.slope;
      is_final = is_final && estimate.is_final;
    }
  }
  return estimates->best.step > 0.0;
}

// If g is at most quadratic in the variable, as it mostly is, a difference has
// no truncation, and a long one has far less rounding. An ill-conditioned
// problem needs those digits. It is taken where the short one confirms it.
void TermEvaluator::Ascend(const Point& t, int column, const Vector& sizes,
                           Estimate* estimates) {
  const double longest = StepOf(column, kMaxStep);
  for (int i = 0; i < sizes.size(); ++i) estimates[i].is_final = false;
  for (double tried = 0.0; tried < longest;) {
    double h = kInfinity;
    for (int i = 0; i < sizes.size(); ++i) {
      const Rung& best = estimates[i].best;
      if (estimates[i].is_final ||
          std::abs(best.slope) * best.step + best.bend >
              kAmpleChange * sizes[i])
        continue;
      h = std::min(h, std::max(best.step, tried));
    }
    if (h == kInfinity) return;
    h = tried = std::min(kLengthening * h, longest);
    if (!TakeDifferences(t, column, &h)) return;
    for (int i = 0; i < sizes.size(); ++i) {
      Estimate& estimate = estimates[i];
      if (estimate.is_final || h <= estimate.best.step) continue;
      const double error = std::max(
          estimate.error, term_->rounding() * sizes[i] / estimate.best.step);
      estimate.is_final =
          !(std::abs(near_[i] / h - estimate.best.slope) <= error);
      if (estimate.is_final) continue;
      estimate.error *= estimate.best.step / h;
      estimate.best = {h, near_[i] / h, std::abs(far_[i])};
      jacobian_.map()(i, column) = estimate.best.slope;
    }
  }
}

}  // namespace ceres_sip::internal
