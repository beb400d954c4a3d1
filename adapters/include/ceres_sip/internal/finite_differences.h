#ifndef CERES_SIP_INTERNAL_FINITE_DIFFERENCES_H_
#define CERES_SIP_INTERNAL_FINITE_DIFFERENCES_H_

#include "ceres_sip/constraint_function.h"
#include "ceres_sip/internal/export.h"

namespace ceres_sip::internal {

// ConstraintFunction::Evaluate, with the derivatives differenced from values.
// An input z moves by relative_step * max(1, |z|), to one side only where the
// function is undefined on the other. Returns false if it is undefined on both.
CERES_SIP_EXPORT bool EvaluateByDifferences(
    const ConstraintFunction& function, double relative_step, const double* t,
    double const* const* parameters, double* values, double* index_jacobian,
    double** jacobians);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_INTERNAL_FINITE_DIFFERENCES_H_
