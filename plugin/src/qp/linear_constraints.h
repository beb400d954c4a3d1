#ifndef CERES_SIP_QP_LINEAR_CONSTRAINTS_H_
#define CERES_SIP_QP_LINEAR_CONSTRAINTS_H_

#include <algorithm>
#include <cmath>

#include "linalg/sparse_rows.h"

namespace ceres_sip::internal {

// Linear functions r = offsets + normals p, each with limits on its multiplier.
// Function i adds max { lambda r_i : lower_i <= lambda <= upper_i } to a cost:
//
//   lower     upper     meaning
//   0         infinity  r <= 0
//   -infinity infinity  r = 0
//   0         nu        the penalty nu max(r, 0)
//   -nu       nu        the penalty nu |r|
struct LinearConstraints {
  int size() const { return normals.num_rows(); }
  double Violation(int i, double value) const {
    return lower[i] < 0.0 ? std::abs(value) : std::max(value, 0.0);
  }

  SparseRows normals;  // Of length 1, or 0.
  Vector offsets;
  Vector lower;
  Vector upper;
  // A violation up to this is rounding.
  Vector noise;
  // One up to this does no harm, and is accepted if it cannot be removed.
  Vector tolerances;
};

enum class QpStatus {
  kSolved,
  kInconsistent,  // No p satisfies the constraints.
  kFailed,        // For numerical reasons, or for lack of time or memory.
};

// Minimises gradient . p + p' H p / 2 under linear constraints, for one convex
// H and one set of normals, but any gradient, offsets and limits.
class QpMethod {
 public:
  struct Solution {
    QpStatus status = QpStatus::kFailed;
    Vector p = {};
    Vector multipliers = {};
    // With r the Lagrangian's gradient at p = 0,
    //   sum |multiplier * offset| + r' H^-1 r / 2.
    double gap = kInfinity;
  };

  virtual ~QpMethod() = default;

  // `guess` holds multipliers from a similar program, or zeros. The cost need
  // only be minimal to within `accuracy`.
  virtual Solution Solve(const Vector& gradient,
                         const LinearConstraints& constraints,
                         const Vector& guess, double accuracy) = 0;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_QP_LINEAR_CONSTRAINTS_H_
