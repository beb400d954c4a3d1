#include "model/term_evaluator.h"

#include <algorithm>
#include <cmath>

#include "numerics/kernels.h"

namespace ceres_sip::internal {
namespace {

// Stands for minus infinity, as in log(t) at 0, and keeps differences finite.
constexpr double kVeryNegative = -1e100;

// The cube root of epsilon balances rounding and truncation in a second-order
// difference of a function that varies on a scale of 1.
constexpr double kDifferenceStep = 6e-6;

// Functions of the index often vary hundreds of times across their set.
constexpr double kIndexDifferenceStep = 1e-6;

// A step is resized if the change in g that it causes, relative to g's size,
// is this many times larger or smaller than kDifferenceStep.
constexpr double kStepMismatch = 300;
constexpr int kMaxStepTrials = 4;

}  // namespace

bool TermEvaluator::AreUsable(double* values) const {
  const int count = term_->function->num_values();
  for (int i = 0; i < count; ++i) {
    if (std::isfinite(values[i])) continue;
    if (!(values[i] < 0.0) || term_->is_two_sided || !term_->is_indexed()) {
      return false;
    }
    values[i] = kVeryNegative;
  }
  return true;
}

int TermEvaluator::Values(const double* t, int count, double* values) {
  const ConstraintFunction& function = *term_->function;
  const int dimension = function.index_dimension();
  const int num_values = function.num_values();
  std::fill_n(values, count * num_values, kNaN);
  int done = function.EvaluateBatch(t, count, parameters_, values);
  if (done < 0) {
    done = 0;
    while (done < count &&
           function.Evaluate(t + done * dimension, parameters_,
                             values + done * num_values, nullptr, nullptr)) {
      ++done;
    }
  }
  count_ += std::min(done + 1, count);
  if (AreFinite(values, count * num_values)) return done;
  for (int i = 0; i < done; ++i) {
    if (!AreUsable(values + i * num_values)) return i;
  }
  return done;
}

bool TermEvaluator::Evaluate(const Point& t, Wanted wanted) {
  if (known_ >= 0 && (wanted & ~known_) == 0 && t == last_t_) return true;
  known_ = -1;
  values_.resize(term_->function->num_values());
  const bool is_exact =
      wanted != kValues && term_->function->has_exact_derivatives();
  if (!(is_exact ? Differentiate(t, wanted)
                 : Values(t.data(), values_.data()))) {
    return false;
  }
  if ((wanted & kSlopes) != 0 && !is_exact) DifferenceSlopes(t);
  // An infinite derivative in t spreads NaN through a whole Jet.
  if ((wanted & kJacobian) != 0 &&
      !(is_exact && std::isfinite(jacobian().sum())) &&
      !DifferenceJacobian(t)) {
    return false;
  }
  known_ = wanted;
  last_t_ = t;
  return true;
}

bool TermEvaluator::Differentiate(const Point& t, Wanted wanted) {
  const int rows = static_cast<int>(values_.rows());
  const auto& columns = term_->columns;
  const bool in_t = (wanted & kSlopes) != 0;
  const bool in_x = (wanted & kJacobian) != 0;
  if (in_t) index_jacobian_.resize(rows, t.size()).setConstant(kNaN);
  // The blocks of a single row lie in it as the function writes them.
  const bool is_in_place = rows == 1;
  if (in_x) {
    jacobian_.resize(rows, term_->size()).setConstant(kNaN);
    if (term_->has_level()) jacobian_.map().col(term_->size() - 1).setZero();
    if (!is_in_place) storage_.assign(jacobian().size(), kNaN);
    double* const storage = is_in_place ? jacobian_.data() : storage_.data();
    pointers_.resize(columns.size());
    for (int b = 0; b < columns.size(); ++b) {
      const int column = columns[b].first;
      pointers_[b] = column < 0 ? nullptr : storage + rows * column;
    }
  }
  if (!Call(t.data(), values_.data(), in_t ? index_jacobian_.data() : nullptr,
            in_x ? pointers_.data() : nullptr)) {
    return false;
  }
  if (in_t) {
    const Matrix& axes = term_->domain->axes();
    slopes_.resize(rows, axes.cols()) = index_jacobian_.map().lazyProduct(axes);
  }
  if (!in_x || is_in_place) return true;
  for (int b = 0; b < columns.size(); ++b) {
    const auto [first, size] = columns[b];
    for (int i = 0; i < rows && first >= 0; ++i) {
      double* to = &jacobian_.map()(i, first);
      for (int j = 0; j < size; ++j) to[j] = pointers_[b][i * size + j];
    }
  }
  return true;
}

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
  std::vector<const double*> moved(original, original + columns.size());
  parameters_ = moved.data();
  bool ok = true;
  for (int b = 0; b < columns.size(); ++b) {
    const auto [first, size] = columns[b];
    if (first < 0) continue;
    storage_.assign(original[b], original[b] + size);
    moved[b] = storage_.data();
    for (int j = 0; j < size && ok; ++j) {
      ok = DifferenceColumn(t, first + j, &storage_[j]);
    }
    moved[b] = original[b];
  }
  parameters_ = original;
  return ok;
}

// A central difference where the bounds and g's domain leave room, else a
// one-sided one of the same order. The variable's units are unknown, so the
// step is resized by the change that it causes.
bool TermEvaluator::DifferenceColumn(const Point& t, int column,
                                     double* variable) {
  const double x = *variable;
  const double lower = variables_->lower()[term_->coordinates[column]];
  const double upper = variables_->upper()[term_->coordinates[column]];
  if (lower == upper) return true;
  const auto sample = [&](double offset, Vector* values) {
    *variable = x + offset;
    const bool ok = *variable >= lower && *variable <= upper &&
                    Values(t.data(), values->data());
    *variable = x;
    return ok;
  };
  const double size =
      std::max(term_->magnitude, values().cwiseAbs().maxCoeff());
  const double nominal = step_factor_ * kDifferenceStep;
  double h = nominal * std::max(std::abs(x), 1.0);
  bool found = false;
  bool may_grow = true;
  for (int trial = 0; trial < kMaxStepTrials; ++trial) {
    h = std::min(h, (upper - lower) / 4);
    h = (x + h) - x;
    // near_ and far_ become the first and second differences.
    const double side = sample(h, &near_) ? 1.0 : -1.0;
    if (side > 0 && sample(-h, &far_)) {
      near_ = (near_ - far_) / 2;
      far_ = 2 * (far_ + near_ - values());
    } else if ((side > 0 || sample(-h, &near_)) &&
               sample(2 * side * h, &far_)) {
      far_ += values() - 2 * near_;
      near_ = side * (near_ - values() - far_ / 2);
    } else {
      if (found) break;
      h /= kStepMismatch;
      continue;
    }
    if (!(h > 0.0)) break;
    jacobian_.map().col(column) = near_ / h;
    found = true;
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
  return found;
}

}  // namespace ceres_sip::internal
