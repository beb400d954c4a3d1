#ifndef CERES_SIP_NUMERICS_SMALL_MATRIX_H_
#define CERES_SIP_NUMERICS_SMALL_MATRIX_H_

#include <algorithm>
#include <array>
#include <utility>

#include "Eigen/Core"

namespace ceres_sip::internal {

// Storage for an Eigen matrix of type Plain that needs no heap for up to
// kCapacity entries. Cuts and rows come and go by the dozen in every round.
template <typename Plain, int kCapacity>
class SmallMatrix {
 public:
  // Unlike the default ones, these leave the unused entries alone.
  SmallMatrix() {}  // NOLINT(modernize-use-equals-default)
  SmallMatrix(const SmallMatrix& other) { *this = other; }
  SmallMatrix(SmallMatrix&& other) noexcept { *this = std::move(other); }
  SmallMatrix& operator=(const SmallMatrix& other) {
    if (this == &other) return *this;
    resize(other.rows_, other.cols_);
    std::copy_n(other.data(), size(), data());
    return *this;
  }
  SmallMatrix& operator=(SmallMatrix&& other) noexcept {
    rows_ = other.rows_;
    cols_ = other.cols_;
    heap_.swap(other.heap_);
    if (size() <= kCapacity)
      std::copy_n(other.local_.data(), size(), local_.data());
    other.rows_ = 0;
    return *this;
  }
  ~SmallMatrix() = default;

  // The entries are left undefined.
  void resize(Eigen::Index rows, Eigen::Index cols) {
    rows_ = static_cast<int>(rows);
    cols_ = static_cast<int>(cols);
    if (size() > kCapacity && size() > heap_.size()) heap_.resize(size());
  }
  void Assign(const Plain& matrix) {
    resize(matrix.rows(), matrix.cols());
    map() = matrix;
  }

  Eigen::Index rows() const { return rows_; }
  Eigen::Index cols() const { return cols_; }
  Eigen::Index size() const { return rows() * cols(); }
  double* data() { return size() <= kCapacity ? local_.data() : heap_.data(); }
  const double* data() const {
    return size() <= kCapacity ? local_.data() : heap_.data();
  }
  Eigen::Map<Plain> map() { return {data(), rows_, cols_}; }
  Eigen::Map<const Plain> map() const { return {data(), rows_, cols_}; }

 private:
  int rows_ = 0;
  int cols_ = 0;
  Eigen::VectorXd heap_;
  std::array<double, kCapacity> local_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NUMERICS_SMALL_MATRIX_H_
