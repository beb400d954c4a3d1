#ifndef CERES_SIP_PLUGIN_SRC_SEARCH_LOST_CUTS_H_
#define CERES_SIP_PLUGIN_SRC_SEARCH_LOST_CUTS_H_

#include "problem/term_evaluator.h"

namespace ceres_sip::internal {

// Where g tends to its limit for every x, as (1 + t) - (1 + x t) does towards
// t = 0, it rounds to the limit while its gradient does not vanish. A cut there
// would seem to bind wherever x is. True if t is such a place: the channel is
// at its limit, and does not change as x does.
bool IsLostInRounding(TermEvaluator* evaluator, const Point& t,
                      const Channel& channel);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_PLUGIN_SRC_SEARCH_LOST_CUTS_H_
