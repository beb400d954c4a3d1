#ifndef CERES_SIP_QP_DENSE_QP_METHOD_H_
#define CERES_SIP_QP_DENSE_QP_METHOD_H_

#include <optional>

#include "qp/dense_factor.h"
#include "qp/dual_active_set.h"

namespace ceres_sip::internal {

// Solves quadratic programs exactly, with dense matrices.
class DenseQpMethod final : public QpMethod {
 public:
  // For S H S + damping I. The equalities must stay equalities.
  DenseQpMethod(const Hessian& hessian, const Vector& scales, double damping,
                const LinearConstraints& constraints, const Deadline& deadline);

  Solution Solve(const Vector& gradient, const LinearConstraints& constraints,
                 const Vector& guess, double accuracy) override;

 private:
  DenseFactor factor_;
  std::optional<DualActiveSet> method_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_QP_DENSE_QP_METHOD_H_
