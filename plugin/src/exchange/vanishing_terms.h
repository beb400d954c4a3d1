#ifndef CERES_SIP_EXCHANGE_VANISHING_TERMS_H_
#define CERES_SIP_EXCHANGE_VANISHING_TERMS_H_

#include <optional>

#include "exchange/lower_level.h"
#include "exchange/searched_point.h"
#include "subproblem/subproblem_solver.h"

namespace ceres_sip::internal {

// On a set with no end, the coefficient of g's fastest growing term is often 0
// at the solution. Steps only get within rounding of that, which far enough out
// is still a huge violation. So this is x with 0 for each negligible variable
// of a violated term on a log scale, if there is any.
std::optional<Vector> WithoutVanishingTerms(const SubproblemSolver& solver,
                                            const SearchedPoint& point);

// Where such a coefficient is 0, as in 1 / (1 + 0 t), a nonlinear g is not
// continuous in x far out. Its cuts there hold only for negligible steps, and
// the point may just seem optimal. So this is a point that is no worse, with
// such variables well away from 0, if there is one. It is worth a second start.
std::optional<Vector> WithRevivedTerms(const SubproblemSolver& solver,
                                       const SearchedPoint& point,
                                       LowerLevel* lower_level);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_VANISHING_TERMS_H_
