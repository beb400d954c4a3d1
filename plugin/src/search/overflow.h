// Where the doubles end before a wide set does.

#ifndef CERES_SIP_PLUGIN_SRC_SEARCH_OVERFLOW_H_
#define CERES_SIP_PLUGIN_SRC_SEARCH_OVERFLOW_H_

#include <optional>

#include "problem/term_evaluator.h"

namespace ceres_sip::internal {

// The last t on that side of the set's origin before g's arithmetic overflows,
// if it does so at a t that a model could mean.
std::optional<Point> FindOverflow(TermEvaluator* evaluator, double side);

// Such a t, or the largest that stands for infinity, if g's rise up to there
// would take it above the limit before the set ends.
std::optional<Point> FindRiseIntoOverflow(TermEvaluator* evaluator,
                                          double limit, double tolerance);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_PLUGIN_SRC_SEARCH_OVERFLOW_H_
