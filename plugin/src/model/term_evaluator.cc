#include "model/term_evaluator.h"

#include <algorithm>
#include <cmath>

#include "numerics/kernels.h"

namespace ceres_sip::internal {
namespace {

// Stands for minus infinity, as in log(t) at 0, and keeps differences finite.
constexpr double kVeryNegative = -1e100;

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
  for (int b = 0; b < term_->columns.size(); ++b) {
    const auto [first, size] = term_->columns[b];
    for (int j = 0; j < size && first >= 0; ++j) {
      summands +=
          std::abs(parameters_[b][j] * jacobian()(component, first + j));
    }
  }
  return term_->rounding() * summands;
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

}  // namespace ceres_sip::internal
