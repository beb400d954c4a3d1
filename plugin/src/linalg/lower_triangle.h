#ifndef CERES_SIP_LINALG_LOWER_TRIANGLE_H_
#define CERES_SIP_LINALG_LOWER_TRIANGLE_H_

#include <cstdint>
#include <vector>

#include "linalg/hessian.h"

namespace ceres_sip::internal {

// The lower triangle of a scaled and permuted Hessian, column by column.
class LowerTriangle {
 public:
  // Of S H S + damping I, for S = diag(scales), with variable j in place
  // ranks[j]. Rows of H's factors with more than max_width entries are left
  // out.
  LowerTriangle(const Hessian& hessian, const Vector& scales, double damping,
                const std::vector<int>& ranks, int max_width);

  const Vector& diagonal() const { return diagonal_; }
  // Calls visit(row, value) for the entries below the diagonal.
  template <typename Visit>
  void ForEachBelow(int column, Visit visit) const {
    for (std::int64_t k = starts_[column]; k < starts_[column + 1]; ++k)
      visit(rows_[k], values_[k]);
  }

  Vector Multiply(const Vector& x) const;

 private:
  Vector diagonal_;
  std::vector<std::int64_t> starts_ = {0};
  std::vector<int> rows_;
  std::vector<double> values_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_LINALG_LOWER_TRIANGLE_H_
