#ifndef CERES_SIP_LINALG_HESSIAN_H_
#define CERES_SIP_LINALG_HESSIAN_H_

#include <memory>
#include <vector>

#include "linalg/sparse_rows.h"

namespace ceres_sip::internal {

// The second derivatives of a function of a few variables.
struct ElementHessian {
  std::vector<int> columns;
  Matrix values;
  // The error of its differences, as a share of its size.
  double error = 0.0;
};
using ElementHessians = std::vector<ElementHessian>;

// A symmetric matrix in partially separable form,
//
//   H = sum F'F + sum of the elements.
//
// The factors F, such as the Jacobian of residuals, are kept as they are, since
// forming F'F loses half of their digits. A copy shares the parts.
struct Hessian {
  void Add(SparseRows factor);
  bool has_elements() const { return elements && !elements->empty(); }

  Vector Multiply(const Vector& x) const;
  // x' H x
  double QuadraticForm(const Vector& x) const;
  // For each variable, the sum of the parts' absolute diagonal entries.
  Vector AbsoluteDiagonal(int size) const;

  std::vector<std::shared_ptr<const SparseRows>> factors;
  std::shared_ptr<const ElementHessians> elements;  // May be null.
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_LINALG_HESSIAN_H_
