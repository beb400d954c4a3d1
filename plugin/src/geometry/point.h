#ifndef CERES_SIP_GEOMETRY_POINT_H_
#define CERES_SIP_GEOMETRY_POINT_H_

#include "Eigen/Core"
#include "ceres_sip/index_set.h"

namespace ceres_sip::internal {

// Eigen sums four entries at a time. With room for only six, GCC warns of reads
// past the end, in a loop that never runs.
inline constexpr int kPointCapacity = 8;
static_assert(kPointCapacity >= IndexSet::kMaxDimension);

// A point or direction of an index set. It needs no heap.
using Point = Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::DontAlign,
                            kPointCapacity, 1>;

using Square =
    Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::DontAlign,
                  IndexSet::kMaxDimension, IndexSet::kMaxDimension>;

// Calls visit(i) for the entries of a Point. Knowing their greatest number, the
// compiler spares the loop a set-up that would outlast it.
template <typename Visit>
void ForEachAxis(Eigen::Index size, Visit visit) {
  for (int i = 0; i < IndexSet::kMaxDimension; ++i) {
    if (i >= size) break;
    visit(i);
  }
}

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_GEOMETRY_POINT_H_
