#include "problem/term_evaluator.h"

#include <algorithm>
#include <cmath>

#include "base/scans.h"
#include "problem/differencer.h"

namespace ceres_sip::internal {
namespace {

// Stands for minus infinity, as in log(t) at 0, and keeps differences finite.
constexpr double kVeryNegative = -1e100;
// Functions of the index often vary hundreds of times across their set.
constexpr double kIndexDifferenceStep = 1e-6;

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

double TermEvaluator::Noise(const Point& t, int component) {
  if (!Evaluate(t, kJacobian)) return 0.0;
  double summands = 0.0;
  for (int b = 0; b < SizeOf(term_->columns); ++b) {
    const auto [first, size] = term_->columns[b];
    for (int j = 0; j < size && first >= 0; ++j)
      summands +=
          std::abs(parameters_[b][j] * jacobian()(component, first + j));
  }
  return term_->rounding() * summands;
}

// What the function forgets to write is NaN.
bool TermEvaluator::Differentiate(const Point& t, Wanted wanted) {
  const int rows = SizeOf(values_);
  const int width = term_->size();
  const auto& columns = term_->columns;
  const bool in_t = (wanted & kSlopes) != 0;
  const bool in_x = (wanted & kJacobian) != 0;
  if (in_t) index_jacobian_.assign(rows * t.size(), kNaN);
  // The blocks of a single row lie in it as the function writes them.
  std::vector<double>& written = rows == 1 ? jacobian_ : storage_;
  if (in_x) {
    written.assign(rows * width, kNaN);
    pointers_.resize(columns.size());
    for (int b = 0; b < SizeOf(columns); ++b)
      pointers_[b] = columns[b].first < 0
                         ? nullptr
                         : written.data() + rows * columns[b].first;
  }
  if (!Call(t.data(), parameters_, values_.data(),
            in_t ? index_jacobian_.data() : nullptr,
            in_x ? pointers_.data() : nullptr)) {
    return false;
  }
  if (in_t) {
    const Matrix& axes = term_->domain->axes();
    slopes_.resize(rows * axes.cols());
    RowMatrix::Map(slopes_.data(), rows, axes.cols()) =
        RowMatrix::Map(index_jacobian_.data(), rows, t.size())
            .lazyProduct(axes);
  }
  if (!in_x) return true;
  jacobian_.resize(rows * width);
  for (int i = 0; i < rows; ++i) {
    double* const row = jacobian_.data() + i * width;
    if (term_->has_level()) row[width - 1] = 0.0;
    for (int b = 0; rows > 1 && b < SizeOf(columns); ++b) {
      const auto [first, size] = columns[b];
      for (int j = 0; j < size && first >= 0; ++j)
        row[first + j] = pointers_[b][i * size + j];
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
  const int rows = SizeOf(values_);
  Vector near(rows);
  Vector far(rows);
  Matrix differences = Matrix::Constant(rows, y.size(), kNaN);
  for (int j = 0; j < y.size(); ++j) {
    if (Values(domain.ToIndex(y + steps.col(j)).data(), near.data()) &&
        Values(domain.ToIndex(y + 2 * steps.col(j)).data(), far.data())) {
      differences.col(j) =
          (4 * near - far - 3 * Vector::Map(values_.data(), rows)) / 2;
    }
  }
  slopes_.resize(differences.size());
  RowMatrix::Map(slopes_.data(), rows, y.size()) =
      differences.lazyProduct(Invert(steps));
}

bool TermEvaluator::DifferenceJacobian(const Point& t) {
  const auto& columns = term_->columns;
  const int size = term_->size() - (term_->has_level() ? 1 : 0);
  Differencer::Setting at;
  at.x.resize(size);
  std::vector<const double*> moved(parameters_, parameters_ + columns.size());
  for (int b = 0; b < SizeOf(columns); ++b) {
    if (columns[b].first < 0) continue;
    std::copy_n(parameters_[b], columns[b].size, &at.x[columns[b].first]);
  }
  at.lower = variables_->lower()(term_->coordinates);
  at.upper = variables_->upper()(term_->coordinates);
  at.values = Vector::Map(values_.data(), SizeOf(values_));
  at.rounding = term_->rounding();
  at.magnitude = magnitude_;
  at.step_factor = step_factor_;
  Differencer differencer(std::move(at), [&](const Vector& x, Vector* values) {
    for (int b = 0; b < SizeOf(columns); ++b) {
      if (columns[b].first >= 0) moved[b] = &x[columns[b].first];
    }
    return Call(t.data(), moved.data(), values->data(), nullptr, nullptr);
  });
  const std::optional<Matrix> found = differencer.Jacobian();
  if (!found) return false;
  jacobian_.assign(values_.size() * term_->size(), 0.0);
  RowMatrix::Map(jacobian_.data(), SizeOf(values_), term_->size())
      .leftCols(size) = *found;
  return true;
}

}  // namespace ceres_sip::internal
