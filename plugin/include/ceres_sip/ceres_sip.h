// Semi-infinite constraints for Ceres Solver. This is the header to include.

#ifndef CERES_SIP_CERES_SIP_H_
#define CERES_SIP_CERES_SIP_H_

#include "ceres/ceres.h"
#include "ceres_sip/autodiff_constraint_function.h"
#include "ceres_sip/certified_constraint_function.h"
#include "ceres_sip/check_derivatives.h"
#include "ceres_sip/constraint_function.h"
#include "ceres_sip/cost_function_constraint.h"
#include "ceres_sip/covariance.h"
#include "ceres_sip/dynamic_autodiff_constraint_function.h"
#include "ceres_sip/index_set.h"
#include "ceres_sip/numeric_diff_constraint_function.h"
#include "ceres_sip/problem.h"
#include "ceres_sip/solver.h"
#include "ceres_sip/types.h"

#endif  // CERES_SIP_CERES_SIP_H_
