// Bounds as further rows, each of one entry, after a problem's own.

#ifndef CERES_SIP_QP_BOUND_ROWS_H_
#define CERES_SIP_QP_BOUND_ROWS_H_

#include <vector>

#include "base/numerics.h"

namespace ceres_sip::internal {

// sign * p[variable] <= limit
struct BoundRow {
  int variable;
  double sign;
};

struct Multipliers {
  Vector rows;
  // By variable: positive for an upper bound, and negative for a lower one.
  Vector bounds;
};

inline std::vector<BoundRow> ListBounds(const Vector& lower,
                                        const Vector& upper) {
  std::vector<BoundRow> bounds;
  for (int j = 0; j < lower.size(); ++j) {
    if (lower[j] > -kInfinity) bounds.push_back({j, -1.0});
    if (upper[j] < kInfinity) bounds.push_back({j, 1.0});
  }
  return bounds;
}

// From the multipliers of all rows.
inline Multipliers UnstackBounds(const Vector& stacked,
                                 const std::vector<BoundRow>& bounds,
                                 int num_variables) {
  const int m = SizeOf(stacked) - SizeOf(bounds);
  Multipliers multipliers{stacked.head(m), Vector::Zero(num_variables)};
  for (int k = 0; k < SizeOf(bounds); ++k)
    multipliers.bounds[bounds[k].variable] += bounds[k].sign * stacked[m + k];
  return multipliers;
}

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_QP_BOUND_ROWS_H_
