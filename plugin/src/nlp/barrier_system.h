#ifndef CERES_SIP_NLP_BARRIER_SYSTEM_H_
#define CERES_SIP_NLP_BARRIER_SYSTEM_H_

#include <vector>

#include "linalg/kkt_system.h"
#include "nlp/context.h"

namespace ceres_sip::internal {

// The Newton system of an interior method, in the problem's own units:
//
//   [ H + diag(shifts)   A' ] [ p ]   [ r ]
//   [ A                 -D  ] [ y ] = [ s ].
//
// D is tiny at a bound that is about to hold. So a row with one entry a goes
// into the diagonal, as a^2 / D, before the matrix is equilibrated.
class BarrierSystem {
 public:
  // metric^2 is about H's diagonal, and positive. D is 0 for an equality. The
  // rows must outlive the system.
  BarrierSystem(const Hessian& hessian, const Vector& metric,
                const SparseRows& rows, Vector d, const Context& context);

  // False if there is no factor. See KktSystem.
  bool Factor(const Vector& shifts);
  bool has_minimum_inertia() const { return kkt_.has_minimum_inertia(); }
  // Overwrites r with p, and s with y.
  void Solve(Vector* r, Vector* s) const;

 private:
  SparseRows SplitRows();

  const SparseRows& rows_;
  Vector d_;
  std::vector<int> eliminated_;
  std::vector<int> kept_;
  Vector diagonal_;  // What the eliminated rows add.

  // Of the equilibrated system.
  SparseRows kept_rows_;
  Vector scales_;
  Vector lengths_;
  Vector kept_d_;
  Vector shifts_;
  KktSystem kkt_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NLP_BARRIER_SYSTEM_H_
