#ifndef CERES_SIP_NUMERICS_BLOCK_CHOLESKY_H_
#define CERES_SIP_NUMERICS_BLOCK_CHOLESKY_H_

#include "numerics/block_pattern.h"

namespace ceres_sip::internal {

// matrix * x, for a symmetric matrix in the pattern.
Vector MultiplySymmetric(const BlockPattern& pattern, const Vector& matrix,
                         const Vector& x);

// A sparse symmetric matrix H, and the Cholesky factors of H + C for one change
// C after another. A pivot lost in rounding is replaced by its error, as if
// that direction were damped. A factorisation fails if one is clearly negative.
//
// Eigen's sparse Cholesky works entry by entry and keeps an index for each. On
// problems made of parameter blocks that takes several times the time and
// memory of one step of Ceres.
class BlockCholesky {
 public:
  explicit BlockCholesky(const BlockPattern* pattern) : pattern_(*pattern) {}

  // Borrows H.
  void Assign(Vector* matrix);
  // Factorises the pattern's steady columns once for all changes, in H's own
  // storage. The changes must then keep to the changing blocks. After a failure
  // H is lost.
  bool EliminateSteadyColumns();

  // H x
  Vector Multiply(const Vector& x) const;

  // A copy of what is left of H, to which C is added before Factorize.
  Vector* StartChange();
  bool Factorize();
  // x = (H + C)^-1 x
  void Solve(Vector* x) const;

 private:
  int num_columns() const {
    return static_cast<int>(pattern_.columns().size());
  }

  const BlockPattern& pattern_;
  Vector* matrix_ = nullptr;
  int num_eliminated_ = 0;  // Columns.
  // What their elimination took from the diagonal, by which pivots are judged.
  Vector eliminated_diagonal_;
  Vector factor_;  // Of the other columns.
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NUMERICS_BLOCK_CHOLESKY_H_
