#ifndef CERES_SIP_SENSITIVITY_HELD_FIT_H_
#define CERES_SIP_SENSITIVITY_HELD_FIT_H_

#include <memory>
#include <optional>

#include "linalg/hessian.h"
#include "problem/program.h"

namespace ceres_sip::internal {

// A least-squares fit near its solution, with the active constraints held. If
// the residuals change by e, the solution moves by the p of
//
//   [ F'F + E   A' ] [ p ]   [ -F'e ]
//   [ A         0  ] [ y ] = [  0   ]      (Fiacco 1976).
struct HeldFit {
  std::shared_ptr<const SparseRows> factor;  // F, the residuals' Jacobian.
  SparseRows rows;                           // A
  // E, what the multipliers add to the Hessian of the Lagrangian. It holds the
  // moves of the peaks, and is 0 for fixed linear constraints.
  Hessian curvature;
  // For each variable, a move that changes the residuals or the rows by
  // about 1.
  Vector scales;
};

// At the user's current values. Blocks that nothing acts on are held too.
std::optional<HeldFit> HoldActiveConstraints(const Program& program);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SENSITIVITY_HELD_FIT_H_
