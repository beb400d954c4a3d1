// The derivatives that a function does not supply.

#include <algorithm>
#include <cmath>

#include "model/term_evaluator.h"

namespace ceres_sip::internal {
namespace {

// The cube root of epsilon balances rounding and truncation in a second-order
// difference of a function that varies on a scale of 1.
constexpr double kDifferenceStep = 6e-6;

// Functions of the index often vary hundreds of times across their set.
constexpr double kIndexDifferenceStep = 1e-6;

// A step is resized if the change in g that it causes, relative to g's size,
// is this many times larger or smaller than kDifferenceStep.
constexpr double kStepMismatch = 300;
constexpr int kMaxStepTrials = 4;

// A second step is this many times as long, which changes g by under 1% of its
// size. It stays within this share of the variable's own size, or of 1.
constexpr double kLengthening = 1e3;
constexpr double kMaxLongStep = 0.1;

// The true rounding of g is about this share of its bound. A step is shortened
// if that gains a factor of 4 in truncation, and by no more than this.
constexpr double kTypicalRounding = 1.0 / 16;
constexpr double kMinShortening = 0.5;
constexpr double kMaxShortening = 1e-3;
// The estimate of a truncation may be too small by this factor.
constexpr double kTruncationDoubt = 10;

}  // namespace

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
  std::vector<Difference> differences(size);
  bool ok = true;
  for (int j = 0; j < size && ok; ++j)
    ok = DifferenceColumn(t, j, &differences[j]);
  const Eigen::Map<const Vector> x(storage_.data(), term_->size());
  const Vector noise =
      term_->rounding() *
      (values().cwiseAbs() + jacobian().cwiseAbs() * x.cwiseAbs())
          .cwiseMax(term_->magnitude);
  for (int j = 0; j < size && ok; ++j) {
    if (!LengthenStep(t, j, differences[j], noise))
      ShortenStep(t, j, differences[j], noise);
  }
  parameters_ = original;
  return ok;
}

// Leaves the first and second differences in near_ and far_: central ones where
// the bounds and g's domain leave room, else one-sided ones of the same order.
// The step is cut to what the bounds and rounding allow.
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
  const double h = *step = (x + std::min(*step, (upper - lower) / 4)) - x;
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

// The variable's units are unknown, so the step is resized by the change that
// it causes.
bool TermEvaluator::DifferenceColumn(const Point& t, int column,
                                     Difference* result) {
  const int coordinate = term_->coordinates[column];
  if (variables_->lower()[coordinate] == variables_->upper()[coordinate])
    return true;
  const double size =
      std::max(term_->magnitude, values().cwiseAbs().maxCoeff());
  const double nominal = step_factor_ * kDifferenceStep;
  double h = nominal * std::max(std::abs(storage_[column]), 1.0);
  bool may_grow = true;
  for (int trial = 0; trial < kMaxStepTrials; ++trial) {
    if (!TakeDifferences(t, column, &h)) {
      if (result->step > 0.0) break;
      h /= kStepMismatch;
      continue;
    }
    jacobian_.map().col(column) = near_ / h;
    result->step = h;
    far_.cwiseAbs().maxCoeff(&result->row);
    result->second = std::abs(far_[result->row]);
    if (size == 0.0) break;
    const double ratio =
        std::max(near_.cwiseAbs().maxCoeff() / size,
                 std::sqrt(far_.cwiseAbs().maxCoeff() / size)) /
        nominal;
    if (ratio < kStepMismatch && (ratio * kStepMismatch > 1 || !may_grow))
      break;
    may_grow = false;
    h /= std::max(ratio, kDifferenceStep);
  }
  return result->step > 0.0;
}

// If g is at most quadratic in the variable, as it mostly is, a difference has
// no truncation, and a long one has far less rounding. An ill-conditioned
// problem needs those digits. It is taken where the short one confirms it.
// False if it is not for the output that bends most.
bool TermEvaluator::LengthenStep(const Point& t, int column,
                                 const Difference& known, const Vector& noise) {
  double h = std::min(
      kLengthening * known.step,
      step_factor_ * kMaxLongStep * std::max(std::abs(storage_[column]), 1.0));
  if (!(h > known.step) || !TakeDifferences(t, column, &h)) return false;
  AdoptSlopes(column, h, noise / known.step);
  return jacobian()(known.row, column) == near_[known.row] / h;
}

// Where large summands cancel, g bends over a step that seems short next to
// them. If the third derivative is about g''^2 / g', the first difference errs
// by
//
//   truncation = second^2 / first,
//
// and a step shorter by the cube root of rounding / truncation is best. A noisy
// g only seems to bend, and then the shorter step changes too much.
void TermEvaluator::ShortenStep(const Point& t, int column,
                                const Difference& known, const Vector& noise) {
  if (known.second <= noise[known.row]) return;
  const double first = std::abs(jacobian()(known.row, column)) * known.step;
  const double truncation =
      known.second * known.second / std::max(first, known.second);
  const double share = step_factor_ * std::cbrt(kTypicalRounding *
                                                noise[known.row] / truncation);
  double h = std::max(share, kMaxShortening) * known.step;
  if (share > kMinShortening || !TakeDifferences(t, column, &h)) return;
  AdoptSlopes(column, h,
              (noise / h).array() + kTruncationDoubt * truncation / known.step);
}

// Takes the last differences for those slopes that they change by little.
void TermEvaluator::AdoptSlopes(int column, double step,
                                const Vector& max_change) {
  auto slopes = jacobian_.map().col(column);
  slopes = ((near_ / step - slopes).array().abs() <= max_change.array())
               .select(near_ / step, slopes);
}

}  // namespace ceres_sip::internal
