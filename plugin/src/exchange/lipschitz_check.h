#ifndef CERES_SIP_EXCHANGE_LIPSCHITZ_CHECK_H_
#define CERES_SIP_EXCHANGE_LIPSCHITZ_CHECK_H_

#include <optional>

#include "exchange/searched_point.h"
#include "subproblem/subproblem_solver.h"

namespace ceres_sip::internal {

// With a valid L no ghat exceeds the largest g. If active cuts do, by more than
// `allowed_gap` in the cost, L is too small, and this returns a better one. The
// host must be at the point.
std::optional<double> SuggestLipschitzConstant(const SubproblemSolver& solver,
                                               const SearchedPoint& point,
                                               const Cuts& cuts,
                                               double allowed_gap);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_LIPSCHITZ_CHECK_H_
