#include "linalg/sparse_rows.h"

#include <algorithm>
#include <cmath>

namespace ceres_sip::internal {
namespace {

// From this length on, a vectorised product repays its set-up.
constexpr int kMinDenseRow = 12;

}  // namespace

void SparseRows::Reserve(int num_rows, std::int64_t num_entries) {
  starts_.reserve(num_rows + 1);
  is_dense_.reserve(num_rows);
  columns_.reserve(num_entries);
  values_.reserve(num_entries);
}

void SparseRows::Append(const int* columns, const double* values, int size,
                        double weight) {
  const std::int64_t first = starts_.back();
  columns_.insert(columns_.end(), columns, columns + size);
  values_.insert(values_.end(), values, values + size);
  int* const kept_columns = columns_.data() + first;
  double* const kept_values = values_.data() + first;
  int count = 0;
  bool is_consecutive = true;
  for (int k = 0; k < size; ++k) {
    if (values[k] == 0.0) continue;
    kept_columns[count] = columns[k];
    kept_values[count] = weight * values[k];
    is_consecutive &= columns[k] == kept_columns[0] + count++;
  }
  columns_.resize(first + count);
  values_.resize(first + count);
  starts_.push_back(first + count);
  is_dense_.push_back(
      static_cast<char>(is_consecutive && count >= kMinDenseRow));
}

Vector SparseRows::Multiply(const Vector& x) const {
  Vector product(num_rows());
  for (int i = 0; i < num_rows(); ++i) product[i] = (*this)[i].Dot(x);
  return product;
}

void SparseRows::AddTransposed(const Vector& weights, Vector* sum) const {
  for (int i = 0; i < num_rows(); ++i) {
    if (weights[i] != 0.0) (*this)[i].AddTo(weights[i], sum);
  }
}

void SparseRows::AddColumnSquares(Vector* sum) const {
  for (std::int64_t k = 0; k < num_entries(); ++k)
    (*sum)[columns_[k]] += values_[k] * values_[k];
}

Vector SparseRows::LargestTerms(const Vector& x) const {
  Vector result(num_rows());
  for (int i = 0; i < num_rows(); ++i) {
    double largest = 0.0;
    for (std::int64_t k = starts_[i]; k < starts_[i + 1]; ++k)
      largest = std::max(largest, std::abs(values_[k] * x[columns_[k]]));
    result[i] = largest;
  }
  return result;
}

Vector SparseRows::SumsOfTerms(const Vector& x) const {
  Vector result(num_rows());
  for (int i = 0; i < num_rows(); ++i) {
    double sum = 0.0;
    for (std::int64_t k = starts_[i]; k < starts_[i + 1]; ++k)
      sum += std::abs(values_[k] * x[columns_[k]]);
    result[i] = sum;
  }
  return result;
}

Vector SparseRows::Normalize(const Vector& scales) {
  for (std::int64_t k = 0; k < num_entries(); ++k)
    values_[k] *= scales[columns_[k]];
  Vector lengths(num_rows());
  for (int i = 0; i < num_rows(); ++i) {
    Eigen::Map<Vector> row(values_.data() + starts_[i], (*this)[i].size);
    const double length = row.norm();
    lengths[i] = length > 0.0 ? length : 1.0;
    row *= 1.0 / lengths[i];
  }
  return lengths;
}

}  // namespace ceres_sip::internal
