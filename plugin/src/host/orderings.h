#ifndef CERES_SIP_HOST_ORDERINGS_H_
#define CERES_SIP_HOST_ORDERINGS_H_

#include <memory>
#include <vector>

#include "ceres/ordered_groups.h"
#include "ceres/problem.h"

namespace ceres_sip::internal {

using Ordering = std::shared_ptr<ceres::ParameterBlockOrdering>;
// The variable parameter blocks of each residual block that was added.
using Couplings = std::vector<std::vector<double*>>;

// Ceres edits the orderings in its options, so both of these return a copy, of
// the blocks that `problem` has. A null ordering stays null.

// New blocks go last. Of two blocks in the first group that are now coupled,
// one moves to the next, so that the first can still be eliminated.
Ordering AdaptEliminationOrdering(const Ordering& ordering,
                                  const ceres::Problem& problem,
                                  const Couplings& couplings);

// All blocks alike, which leaves the choice to Ceres.
Ordering OneGroup(const ceres::Problem& problem);

// Null, which lets Ceres choose, if a group is not independent in `problem`.
// Ceres 2.1 and 2.2 can crash on such an ordering.
Ordering AdaptInnerIterationOrdering(const Ordering& ordering,
                                     const ceres::Problem& problem);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_HOST_ORDERINGS_H_
