#ifndef CERES_SIP_PROBLEM_STEEP_GROWTH_H_
#define CERES_SIP_PROBLEM_STEEP_GROWTH_H_

#include "problem/term_evaluator.h"

namespace ceres_sip::internal {

// Whether g, at the host's point, grows by many magnitudes from the point of
// its interval that is nearest to 0 to the farthest, as a polynomial does far
// beyond its data. No one range or rounding error then describes it, and its
// interval needs a logarithmic chart. The domain must allow one.
bool GrowsSteeply(const Term& term, TermEvaluator* evaluator);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_PROBLEM_STEEP_GROWTH_H_
