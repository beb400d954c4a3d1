#ifndef CERES_SIP_EXCHANGE_INSPECTION_H_
#define CERES_SIP_EXCHANGE_INSPECTION_H_

#include "ceres_sip/solver.h"
#include "exchange/searched_point.h"

namespace ceres_sip::internal {

// A thorough search at the user's current values, which stay, and the proofs
// that were asked for. The point is feasible only if the search was complete.
struct Inspection : SearchedPoint {
  bool lacks_proof = false;
};
Inspection Inspect(const Program& program, const Solver::Options& options);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_INSPECTION_H_
