// The geometry of {t : A t <= b}.

#ifndef CERES_SIP_GEOMETRY_POLYTOPE_H_
#define CERES_SIP_GEOMETRY_POLYTOPE_H_

#include "linalg/dense.h"

namespace ceres_sip::internal {

Vector ProjectOntoPolytope(const Matrix& A, const Vector& b, const Vector& t);

// Coordinates y, with t = center + axes * y, in which a polytope of any aspect
// is full-dimensional and about as round as the unit cube.
struct PolytopeFrame {
  Vector lower;  // The bounding box, in t.
  Vector upper;
  Vector center;
  Matrix axes;
  Matrix A;  // The polytope in y, with rows of length 1 and b > 0.
  Vector b;
};

// Throws std::invalid_argument if the polytope is empty or unbounded.
PolytopeFrame FindFrame(const Matrix& A, const Vector& b);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_GEOMETRY_POLYTOPE_H_
