#ifndef CERES_SIP_GEOMETRY_HALFSPACES_H_
#define CERES_SIP_GEOMETRY_HALFSPACES_H_

#include "base/numerics.h"

namespace ceres_sip::internal {

// The points p with normals.col(i) . p + offsets[i] <= 0 for each i.
struct Halfspaces {
  // Each may be violated by the rounding error of its offset.
  Halfspaces(Matrix all_normals, Vector all_offsets);

  // The point nearest to the target, and the multipliers if asked for. Rounding
  // makes the equalities of a flat set contradict one another, so a row that
  // cannot be met is passed over.
  Vector Nearest(const Vector& target, Vector* multipliers = nullptr) const;

  Matrix normals;
  Vector offsets;
  // A violation up to this counts as none.
  Vector tolerances;
  // A point that violates a row by no more than this may still be in the set.
  Vector leniencies;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_GEOMETRY_HALFSPACES_H_
