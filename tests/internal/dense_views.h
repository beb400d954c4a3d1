// Between the solver's sparse types and dense matrices.

#ifndef CERES_SIP_TESTS_INTERNAL_DENSE_VIEWS_H_
#define CERES_SIP_TESTS_INTERNAL_DENSE_VIEWS_H_

#include <memory>
#include <numeric>
#include <vector>

#include "linalg/hessian.h"

namespace ceres_sip::test {

inline std::vector<int> Iota(int size) {
  std::vector<int> numbers(size);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

inline internal::SparseRows ToRows(const internal::RowMatrix& matrix) {
  const std::vector<int> columns = Iota(static_cast<int>(matrix.cols()));
  internal::SparseRows rows;
  for (int i = 0; i < matrix.rows(); ++i)
    rows.Append(columns.data(), matrix.row(i).data(),
                internal::SizeOf(columns));
  return rows;
}

inline internal::ElementHessians ToElements(const internal::Matrix& matrix) {
  return {{Iota(static_cast<int>(matrix.cols())), matrix}};
}

inline internal::Matrix Gram(const internal::Matrix& a) {
  return a.transpose().lazyProduct(a);
}

}  // namespace ceres_sip::test

#endif  // CERES_SIP_TESTS_INTERNAL_DENSE_VIEWS_H_
