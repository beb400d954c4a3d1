#ifndef CERES_SIP_CHECK_DERIVATIVES_H_
#define CERES_SIP_CHECK_DERIVATIVES_H_

#include <string>

#include "ceres_sip/constraint_function.h"
#include "ceres_sip/internal/export.h"

namespace ceres_sip {

// Tests a hand-written ConstraintFunction at one point, where it should be
// smooth. Returns true if
//
//   - every derivative, in t and in x, is written, and agrees with a finite
//     difference to relative_precision or to that difference's rounding error;
//   - the results are the same whichever derivatives are asked for.
//
// Otherwise *error, unless it is null, gets a line for each fault.
CERES_SIP_EXPORT bool CheckDerivatives(const ConstraintFunction& function,
                                       const double* t,
                                       double const* const* parameters,
                                       double relative_precision = 1e-6,
                                       std::string* error = nullptr);

}  // namespace ceres_sip

#endif  // CERES_SIP_CHECK_DERIVATIVES_H_
