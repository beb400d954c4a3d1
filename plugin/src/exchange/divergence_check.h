#ifndef CERES_SIP_EXCHANGE_DIVERGENCE_CHECK_H_
#define CERES_SIP_EXCHANGE_DIVERGENCE_CHECK_H_

#include "exchange/searched_point.h"
#include "subproblem/subproblem_solver.h"

namespace ceres_sip::internal {

// Tells when the cost falls without limit.
class DivergenceCheck {
 public:
  explicit DivergenceCheck(const SubproblemSolver& solver) : solver_(solver) {}

  // After each accepted step, which lowered the cost by `fall`.
  bool Diverges(const SearchedPoint& start, const SearchedPoint& point,
                double fall, const Cuts& active, bool is_at_limit);

  // Whether the violations of a point that far out are small next to what
  // cancels in g.
  bool SeemsFeasible(const SearchedPoint& point) const;

 private:
  double Doubt(const SearchedPoint& point, const Cuts& active) const;

  const SubproblemSolver& solver_;
  int num_far_falls_ = 0;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_DIVERGENCE_CHECK_H_
