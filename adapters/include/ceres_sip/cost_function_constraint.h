#ifndef CERES_SIP_COST_FUNCTION_CONSTRAINT_H_
#define CERES_SIP_COST_FUNCTION_CONSTRAINT_H_

#include <memory>

#include "ceres/cost_function.h"
#include "ceres/types.h"
#include "ceres_sip/constraint_function.h"
#include "ceres_sip/internal/adapter_parts.h"
#include "ceres_sip/internal/export.h"

namespace ceres_sip {

// Reads the residuals of an existing cost function as g. Its parameter block
// number index_block plays t; the others, in their order, are the constraint's
// parameter blocks. A dynamic cost function must have its sizes already.
class CERES_SIP_EXPORT CostFunctionConstraint : public ConstraintFunction {
 public:
  explicit CostFunctionConstraint(
      ceres::CostFunction* cost_function, int index_block = 0,
      ceres::Ownership ownership = ceres::TAKE_OWNERSHIP);
  explicit CostFunctionConstraint(
      std::unique_ptr<ceres::CostFunction> cost_function, int index_block = 0)
      : CostFunctionConstraint(cost_function.release(), index_block) {}

  bool Evaluate(const double* t, double const* const* parameters,
                double* values, double* index_jacobian,
                double** jacobians) const override;

 private:
  struct Checked;
  static Checked Check(ceres::CostFunction* cost_function, int index_block,
                       ceres::Ownership ownership);
  explicit CostFunctionConstraint(Checked checked);

  internal::Held<ceres::CostFunction> cost_function_;
  int index_block_;
};

}  // namespace ceres_sip

#endif  // CERES_SIP_COST_FUNCTION_CONSTRAINT_H_
