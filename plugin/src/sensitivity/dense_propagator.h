#ifndef CERES_SIP_SENSITIVITY_DENSE_PROPAGATOR_H_
#define CERES_SIP_SENSITIVITY_DENSE_PROPAGATOR_H_

#include "sensitivity/propagator.h"

namespace ceres_sip::internal {

// Leaves the reduced Jacobian F Z to ceres::Covariance, whose options say what
// becomes of its small singular values.
class DensePropagator final : public Propagator {
 public:
  bool Compute(const HeldFit& fit, ceres::Covariance::Options options);
  Matrix Columns(int first, int count) const override {
    return covariance_.middleCols(first, count);
  }

 private:
  Matrix covariance_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SENSITIVITY_DENSE_PROPAGATOR_H_
