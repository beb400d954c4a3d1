#ifndef CERES_SIP_NLP_INERTIA_CORRECTION_H_
#define CERES_SIP_NLP_INERTIA_CORRECTION_H_

#include <vector>

#include "linalg/hessian.h"
#include "nlp/context.h"

namespace ceres_sip::internal {

// The rows that a step is expected to hold, bounds included.
struct ActiveRows {
  SparseRows normals;
  // The first rows hold for certain: they are equalities, with no penalty.
  int num_certain = 0;
};

// Makes a Hessian convex, and changes it no more than the inertia of the KKT
// matrix demands (Wächter and Biegler 2006, section 3.1):
//
//   B = H + share N + sum weights_i a_i a_i'.
//
// In place of a multiple of I, N is the negative curvature of the elements, so
// a concave part of a long path does not slow the others. The share is 0 if H
// is convex along the active rows. The squares of those rows then make B convex
// across them, and leave Newton's step as it is (Gill and Wong 2015).
struct InertiaCorrection {
  InertiaCorrection() = default;
  InertiaCorrection(const Hessian& hessian, const Vector& metric,
                    double damping, const ActiveRows& active,
                    const Context& context);

  double share = 0.0;
  SparseRows concave;  // N = concave' concave
  Vector weights;      // By active row. Empty if all are 0.
};

// A direction along the active rows in which H bends down, for a correction
// with a share above 0. Empty if none is found.
Vector NegativeCurvature(const Hessian& hessian, const Vector& metric,
                         const ActiveRows& active,
                         const InertiaCorrection& correction,
                         const Context& context);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NLP_INERTIA_CORRECTION_H_
