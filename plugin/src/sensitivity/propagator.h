#ifndef CERES_SIP_SENSITIVITY_PROPAGATOR_H_
#define CERES_SIP_SENSITIVITY_PROPAGATOR_H_

#include <memory>

#include "ceres/covariance.h"
#include "sensitivity/held_fit.h"

namespace ceres_sip::internal {

// Carries errors of unit variance from the residuals to the solution. With Z a
// basis of the steps that keep the rows, and K = Z (Z' (F'F + E) Z)^-1 Z',
//
//   covariance = K F'F K,   which is K where E = 0.
class Propagator {
 public:
  // Null if the fit leaves some direction free. The fit must outlive it.
  static std::unique_ptr<Propagator> Create(
      const Program& program, const HeldFit& fit,
      const ceres::Covariance::Options& options);
  virtual ~Propagator() = default;

  // These columns of the covariance, in tangent coordinates.
  virtual Matrix Columns(int first, int count) const = 0;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SENSITIVITY_PROPAGATOR_H_
