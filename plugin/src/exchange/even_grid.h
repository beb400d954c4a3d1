#ifndef CERES_SIP_EXCHANGE_EVEN_GRID_H_
#define CERES_SIP_EXCHANGE_EVEN_GRID_H_

#include <vector>

#include "model/cut.h"

namespace ceres_sip::internal {

inline constexpr int kMinAxisPoints = 3;  // The ends and the middle.

// Appends plain cuts for all channels of a term at `count` evenly spaced points
// on each axis of its chart. One point is the middle. On a line, a
// `crowding` of 1 moves them all the way to Chebyshev's points.
void AppendGrid(Term* term, int count, std::vector<Cut>* cuts,
                double crowding = 0.0);

// Whether such grids, with counts[i] for term i, are of a size that can be
// held.
bool GridsFit(const std::vector<Term>& terms, const std::vector<int>& counts);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_EVEN_GRID_H_
