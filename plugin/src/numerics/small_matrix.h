#ifndef CERES_SIP_NUMERICS_SMALL_MATRIX_H_
#define CERES_SIP_NUMERICS_SMALL_MATRIX_H_

#include "Eigen/Core"
#include "numerics/small_vector.h"

namespace ceres_sip::internal {

// Scratch space for this many variables stays off the heap. With more, the
// arithmetic outweighs an allocation.
inline constexpr int kFewVariables = 32;

// Storage for an Eigen matrix of type Plain that needs no heap for up to
// kCapacity entries.
template <typename Plain, int kCapacity = kFewVariables>
class SmallMatrix {
 public:
  // The entries are left undefined.
  Eigen::Map<Plain> resize(Eigen::Index rows, Eigen::Index cols = 1) {
    rows_ = static_cast<int>(rows);
    cols_ = static_cast<int>(cols);
    entries_.resize(rows * cols);
    return map();
  }
  void Assign(const Plain& matrix) {
    resize(matrix.rows(), matrix.cols()) = matrix;
  }

  Eigen::Index rows() const { return rows_; }
  Eigen::Index cols() const { return cols_; }
  double* data() { return entries_.data(); }
  const double* data() const { return entries_.data(); }
  Eigen::Map<Plain> map() { return {data(), rows_, cols_}; }
  Eigen::Map<const Plain> map() const { return {data(), rows_, cols_}; }

 private:
  int rows_ = 0;
  int cols_ = std::max<int>(Plain::ColsAtCompileTime, 0);
  SmallVector<double, kCapacity> entries_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NUMERICS_SMALL_MATRIX_H_
