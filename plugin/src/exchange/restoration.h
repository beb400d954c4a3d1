#ifndef CERES_SIP_EXCHANGE_RESTORATION_H_
#define CERES_SIP_EXCHANGE_RESTORATION_H_

#include "exchange/exchange_loop.h"

namespace ceres_sip::internal {

// A point that minimises the largest violation of a program's constraints.
struct LeastViolation {
  // The violation has a local minimum here, within the gap.
  bool is_minimal = false;
  double violation = kInfinity;
  double gap = kInfinity;
  Vector x;
  Cuts conflict;  // The active cuts, as cuts of the program.
};

// Solves that minimax problem by an exchange loop of its own, from the loop's
// point. It ends early well within the tolerance. A minimum of curved
// constraints may be a plateau, or above a point seen before, so it is sought
// again from other points.
LeastViolation MinimizeViolation(const ExchangeLoop& loop, const Vector& x,
                                 double tolerance, int seed, Monitor* monitor);

// A restoration ends once the violation is this share of the tolerance.
inline constexpr double kSufficientShare = 0.01;

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_RESTORATION_H_
