#ifndef CERES_SIP_EXAMPLES_FIT_CONFLICT_H_
#define CERES_SIP_EXAMPLES_FIT_CONFLICT_H_

#include <functional>
#include <string>

#include "fit/constraints.h"

namespace fit {

// Of constraints that conflict, lists options that still do, none of which can
// be spared. This is Chinneck's deletion filter.
std::string NameConflict(
    Constraints constraints,
    const std::function<bool(const Constraints&)>& is_infeasible);

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_CONFLICT_H_
