// Where g(x, .) is unbounded above, as far as its values can show.

#ifndef CERES_SIP_SEARCH_POLES_H_
#define CERES_SIP_SEARCH_POLES_H_

#include <optional>

#include "problem/term_evaluator.h"

namespace ceres_sip::internal {

// Whether some channel of the evaluator's term rises towards t like a power or
// a logarithm of the distance, and does not level off before rounding ends the
// approach.
bool IsPole(TermEvaluator* evaluator, const Point& t);

// The infinite t towards which a channel still rises by more than `tolerance`
// each time that ln |t| takes a long step, if there is one.
std::optional<Point> FindEndlessRise(TermEvaluator* evaluator,
                                     double tolerance);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SEARCH_POLES_H_
