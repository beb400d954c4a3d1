#ifndef CERES_SIP_EXCHANGE_POLE_CHECK_H_
#define CERES_SIP_EXCHANGE_POLE_CHECK_H_

#include <optional>
#include <vector>

#include "exchange/searched_point.h"
#include "proof/branch_and_bound.h"

namespace ceres_sip::internal {

// A place towards which a term is unbounded above. Its t may be infinite.
struct Pole {
  const Term* term;
  Point t;
  // It only seems so: it is still rising at t, where it overflows.
  bool is_overflow = false;
};

// Looks at each term's sharp peaks, where its proof got stuck, and at the ends
// of a set that has none. The proofs are by term, or there are none.
std::optional<Pole> FindPole(const Program& program, const SearchedPoint& point,
                             const std::vector<std::optional<Proof>>& proofs,
                             double tolerance);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_POLE_CHECK_H_
