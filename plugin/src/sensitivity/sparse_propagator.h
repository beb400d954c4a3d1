#ifndef CERES_SIP_SENSITIVITY_SPARSE_PROPAGATOR_H_
#define CERES_SIP_SENSITIVITY_SPARSE_PROPAGATOR_H_

#include <vector>

#include "linalg/kkt_system.h"
#include "sensitivity/propagator.h"

namespace ceres_sip::internal {

// Applies K by a sparse factor of the KKT matrix, one column at a time.
class SparsePropagator final : public Propagator {
 public:
  SparsePropagator(const HeldFit& fit, const std::vector<int>& ranks);

  // False if the matrix is singular, as far as its factor can tell.
  bool Factor();
  Matrix Columns(int first, int count) const override;

 private:
  Vector Solve(const Vector& force) const;

  const HeldFit& fit_;
  Hessian hessian_;  // F'F + E
  SparseRows rows_;  // Scaled, and of length 1.
  KktSystem kkt_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SENSITIVITY_SPARSE_PROPAGATOR_H_
