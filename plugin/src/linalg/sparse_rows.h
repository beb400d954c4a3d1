#ifndef CERES_SIP_LINALG_SPARSE_ROWS_H_
#define CERES_SIP_LINALG_SPARSE_ROWS_H_

#include <cstdint>
#include <vector>

#include "base/numerics.h"

namespace ceres_sip::internal {

// A sparse matrix that is built row by row. Unlike Eigen's, it lets the columns
// of a row come in any order, as a function's parameter blocks do.
class SparseRows {
 public:
  // A view of one row.
  struct Row {
    double Dot(const Vector& x) const {
      if (is_dense) return Entries().dot(x.segment(*columns, size));
      double sum = 0.0;
      for (int k = 0; k < size; ++k) sum += values[k] * x[columns[k]];
      return sum;
    }
    // sum += weight * row
    void AddTo(double weight, Vector* sum) const {
      for (int k = 0; k < size; ++k) (*sum)[columns[k]] += weight * values[k];
    }
    Eigen::Map<const Vector> Entries() const { return {values, size}; }

    const int* columns;
    const double* values;
    int size;
    bool is_dense;  // The columns are consecutive, and many.
  };

  int num_rows() const { return SizeOf(is_dense_); }
  std::int64_t num_entries() const { return starts_.back(); }
  Row operator[](int i) const {
    return {columns_.data() + starts_[i], values_.data() + starts_[i],
            static_cast<int>(starts_[i + 1] - starts_[i]), is_dense_[i] != 0};
  }

  void Reserve(int num_rows, std::int64_t num_entries);
  // Appends weight * values, less its zeros.
  void Append(const int* columns, const double* values, int size,
              double weight = 1.0);
  void Append(const Row& row, double weight = 1.0) {
    Append(row.columns, row.values, row.size, weight);
  }
  void AppendSingle(int column, double value) { Append(&column, &value, 1); }

  Vector Multiply(const Vector& x) const;
  // sum += A' weights
  void AddTransposed(const Vector& weights, Vector* sum) const;
  // sum += the diagonal of A'A
  void AddColumnSquares(Vector* sum) const;
  // The largest |a_ij x_j| of each row, and their sum.
  Vector LargestTerms(const Vector& x) const;
  Vector SumsOfTerms(const Vector& x) const;

  // Multiplies the columns by their scales, and then divides each row that is
  // not 0 by its length. Returns the lengths, or 1 for a row of zeros.
  Vector Normalize(const Vector& scales);

 private:
  std::vector<std::int64_t> starts_ = {0};
  std::vector<char> is_dense_;
  std::vector<int> columns_;
  std::vector<double> values_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_LINALG_SPARSE_ROWS_H_
