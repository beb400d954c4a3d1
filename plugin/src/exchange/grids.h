#ifndef CERES_SIP_EXCHANGE_GRIDS_H_
#define CERES_SIP_EXCHANGE_GRIDS_H_

#include <vector>

#include "problem/program.h"
#include "subproblem/cut.h"

namespace ceres_sip::internal {

// The number of evenly spaced points on each index axis, by term.
using GridSizes = std::vector<int>;

// The grids of a first working set. Unless `must_cover`, a cost that has a
// minimum of its own may get none. `requested` is the user's size, or 0; if it
// is too large for memory this throws.
GridSizes FirstGridSizes(const Program& program, int requested,
                         bool must_cover);

// Whether such grids are of a size that can be held.
bool GridsFit(const Program& program, const GridSizes& sizes);

// Plain cuts for all channels of all terms. A single point is the middle. On
// the line of a term with a level, a `crowding` of 1 gives Chebyshev's points.
Cuts MakeGrids(const Program& program, const GridSizes& sizes,
               double crowding = 0.0);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_GRIDS_H_
