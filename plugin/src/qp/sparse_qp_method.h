#ifndef CERES_SIP_QP_SPARSE_QP_METHOD_H_
#define CERES_SIP_QP_SPARSE_QP_METHOD_H_

#include <vector>

#include "base/deadline.h"
#include "linalg/kkt_system.h"
#include "qp/linear_constraints.h"

namespace ceres_sip::internal {

// Solves quadratic programs by sparse factors of their KKT system. It tries the
// guessed active set first, and then an interior method.
class SparseQpMethod final : public QpMethod {
 public:
  // For S H S + damping I. See KktSystem.
  SparseQpMethod(const Hessian& hessian, const Vector& scales, double damping,
                 const LinearConstraints& constraints,
                 const std::vector<int>& ranks, const Deadline& deadline)
      : kkt_(hessian, scales, damping, constraints.normals, ranks, deadline),
        deadline_(deadline) {}

  Solution Solve(const Vector& gradient, const LinearConstraints& constraints,
                 const Vector& guess, double accuracy) override;

 private:
  double Gap(const Vector& gradient, const LinearConstraints& constraints,
             const Solution& solution) const;

  KktSystem kkt_;
  const Deadline& deadline_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_QP_SPARSE_QP_METHOD_H_
