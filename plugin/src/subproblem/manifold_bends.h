#ifndef CERES_SIP_SUBPROBLEM_MANIFOLD_BENDS_H_
#define CERES_SIP_SUBPROBLEM_MANIFOLD_BENDS_H_

#include <vector>

#include "subproblem/curvature.h"

namespace ceres_sip::internal {

// A function that is flat in the ambient space still bends along a manifold.
// Appends a patch with that bend for each block that has one.
void AddManifoldBends(const Variables& variables,
                      const std::vector<CurvedFunction>& functions,
                      std::vector<Patch>* patches);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_MANIFOLD_BENDS_H_
