#include "problem/term_evaluator.h"

#include <algorithm>
#include <cmath>

#include "base/scans.h"
#include "linalg/dense.h"
#include "problem/differencer.h"
#include "problem/matrix_outputs.h"
#include "problem/range_watch.h"

namespace ceres_sip::internal {
namespace {

// Beyond this t, a finite g that met an overflow is not believed either, as
// with t / sqrt(1 + t^2). Before it, one such as 1 / (1 + exp(t)) is. Below
// its inverse, the same goes for underflows.
constexpr double kSuspectIndex = 1e30;
// A matrix may miss symmetry by this many times the rounding of its largest
// entry, or of its summands.
constexpr double kAsymmetryNoise = 1e3;
// Functions of the index often vary hundreds of times across their set.
constexpr double kIndexDifferenceStep = 1e-6;

}  // namespace

bool TermEvaluator::AreUsable(double* values) const {
  const int count = term_->function->num_values();
  for (int i = 0; i < count; ++i) {
    if (std::isfinite(values[i])) continue;
    if (!(values[i] < 0.0) || term_->is_two_sided || !term_->is_indexed() ||
        term_->is_matrix()) {
      return false;
    }
    values[i] = -kHugeValue;
  }
  return true;
}

int TermEvaluator::Values(const double* t, int count, double* values) {
  const ConstraintFunction& function = *term_->function;
  const int dimension = function.index_dimension();
  const int num_values = term_->num_values();
  if (!IsPlain()) {
    int done = 0;
    while (done < count &&
           ReducedValues(t + done * dimension, values + done * num_values))
      ++done;
    return done;
  }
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

// Elsewhere harmless underflows are common, so a failure after one is believed
// unless it lasts to the end of the set, as 0 / 0 does.
TermEvaluator::Reading TermEvaluator::Read(const double* t) {
  raw_.resize(term_->function->num_values());
  const auto call = [&](const double* at) {
    return Call(at, parameters_, raw_.data(), nullptr, nullptr);
  };
  if (!term_->domain->is_wide())
    return call(t) ? Reading::kDefined : Reading::kUndefined;
  const RangeWatch watch;
  const bool is_defined = call(t);
  const bool is_inexact =
      RangeWatch::HasOverflowed() || RangeWatch::HasUnderflowed();
  if (is_inexact && std::abs(*t) < 1.0 / kSuspectIndex && *t != 0.0)
    return Reading::kTiny;
  if (RangeWatch::HasOverflowed() &&
      (!is_defined || std::abs(*t) > kSuspectIndex))
    return Reading::kOutOfRange;
  if (is_defined) return Reading::kDefined;
  const double end =
      term_->domain->log_scale()->ToIndex(std::copysign(1.0, *t));
  return is_inexact && !call(&end) ? Reading::kOutOfRange : Reading::kUndefined;
}

bool TermEvaluator::IsOutOfRange(const Point& t) {
  return Read(t.data()) >= Reading::kOutOfRange;
}

bool TermEvaluator::Overflows(const Point& t) {
  if (IsOutOfRange(t)) return true;
  const RangeWatch watch;
  Call(t.data(), parameters_, raw_.data(), nullptr, nullptr);
  return RangeWatch::HasOverflowed();
}

bool TermEvaluator::SuitsCut(const Point& t) {
  return Read(t.data()) == Reading::kDefined && Evaluate(t, kJacobian) &&
         outputs().maxCoeff() < kHugeValue && MaxNorm(jacobian()) < kHugeValue;
}

bool TermEvaluator::ReducedValues(const double* t, double* values) {
  const Reading reading = Read(t);
  auto reduced = Vector::Map(values, term_->num_values());
  if (reading == Reading::kTiny) {
    // g has reached its limit at 0, as far as doubles can tell.
    const double least = std::copysign(1.0 / kSuspectIndex, *t);
    const Shape& shape = term_->domain->shape();
    if (shape.lower[0] <= least && least <= shape.upper[0])
      return ReducedValues(&least, values);
  }
  if (reading >= Reading::kOutOfRange) {
    reduced.setConstant(term_->is_two_sided ? 0.0 : -kHugeValue);
    return true;
  }
  if (term_->is_matrix()) CheckSymmetry(t);
  if (reading == Reading::kUndefined) return false;
  if (term_->is_matrix()) {
    *values = LargestEigenvalue(SymmetricPart(raw_.data(), term_->order));
  } else {
    std::copy(raw_.begin(), raw_.end(), values);
  }
  reduced = reduced.cwiseMax(-kHugeValue).cwiseMin(kHugeValue);
  return true;
}

// Where all entries cancel, only their summands tell rounding from a mistake.
void TermEvaluator::CheckSymmetry(const double* t) {
  const int n = term_->order;
  const auto entries = Vector::Map(raw_.data(), n * n).array();
  const double size = entries.isFinite().select(entries.abs(), 0.0).maxCoeff();
  std::optional<Entry> entry =
      FindAsymmetry(raw_.data(), n, kAsymmetryNoise * kEpsilon * size);
  if (!entry) return;
  const Point index = Point::Map(t, term_->function->index_dimension());
  Vector both = Vector::Unit(n, entry->row) + Vector::Unit(n, entry->column);
  const double noise = std::max(Noise(index, Channel::Along(both)), kEpsilon);
  entry = FindAsymmetry(raw_.data(), n,
                        kAsymmetryNoise * std::max(kEpsilon * size, noise));
  // A function that returns false need not have written anything.
  if (entry &&
      term_->function->Evaluate(t, parameters_, raw_.data(), nullptr, nullptr))
    RefuseAsymmetry(*term_, t, raw_.data(), *entry);
}

Matrix TermEvaluator::matrix() const {
  return SymmetricPart(values_.data(), term_->order);
}

Channel TermEvaluator::Highest(const Channel& channel) const {
  if (!term_->is_matrix()) return channel;
  Vector values;
  Matrix vectors;
  SymmetricEigen(matrix(), &values, &vectors);
  return Channel::Along(vectors.rightCols(1));
}

// v'G v is the sum of G's entries times those of v v'.
Vector TermEvaluator::Weights(const Channel& channel) const {
  if (!channel.direction) return Weights(Highest(channel));
  const Matrix outer = *channel.direction * channel.direction->transpose();
  return outer.reshaped();
}

Point TermEvaluator::slope(const Channel& channel) const {
  if (term_->is_matrix())
    return slopes().transpose().lazyProduct(Weights(channel));
  return channel.sign * slopes().row(channel.component).transpose();
}

void TermEvaluator::GetGradient(const Channel& channel,
                                Eigen::Ref<Vector> gradient) const {
  if (term_->is_matrix()) {
    gradient = jacobian().transpose() * Weights(channel);
  } else {
    gradient = channel.sign * jacobian().row(channel.component).transpose();
  }
}

bool TermEvaluator::Evaluate(const Point& t, Wanted wanted) {
  if (known_ >= 0 && (wanted & ~known_) == 0 && t == last_t_) return true;
  known_ = -1;
  values_.resize(term_->function->num_values());
  const bool is_exact =
      wanted != kValues && term_->function->has_exact_derivatives();
  if (!(is_exact
            ? Differentiate(t, wanted)
            : Call(t.data(), parameters_, values_.data(), nullptr, nullptr))) {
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

double TermEvaluator::Noise(const Point& t, const Channel& channel) {
  if (!Evaluate(t, kJacobian)) return 0.0;
  const Vector sizes = term_->is_matrix()
                           ? Vector(jacobian().cwiseAbs().transpose() *
                                    Weights(channel).cwiseAbs())
                           : Vector(jacobian().row(channel.component));
  double summands = 0.0;
  for (int b = 0; b < SizeOf(term_->columns); ++b) {
    const auto [first, size] = term_->columns[b];
    for (int j = 0; j < size && first >= 0; ++j)
      summands += std::abs(parameters_[b][j] * sizes[first + j]);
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
            .lazyProduct(axes) *
        term_->domain->Stretch(t);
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
  if (domain.dimension() == 0) return;
  const Point y = domain.ToChart(t);
  const Square steps =
      std::max(kIndexDifferenceStep, std::sqrt(domain.resolution())) *
      domain.InwardDirections(y);
  const int rows = SizeOf(values_);
  Vector near(rows);
  Vector far(rows);
  Matrix differences = Matrix::Constant(rows, y.size(), kNaN);
  const auto call = [&](const Point& at, Vector* values) {
    return Call(domain.ToIndex(at).data(), parameters_, values->data(), nullptr,
                nullptr);
  };
  for (int j = 0; j < y.size(); ++j) {
    if (call(y + steps.col(j), &near) && call(y + 2 * steps.col(j), &far)) {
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
