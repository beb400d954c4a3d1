#ifndef CERES_SIP_EXCHANGE_STOP_TEST_H_
#define CERES_SIP_EXCHANGE_STOP_TEST_H_

#include <functional>
#include <vector>

#include "exchange/survey.h"
#include "subproblem/local_model.h"

namespace ceres_sip::internal {

// The KKT conditions of the original problem, measured in units of the cost.
// For plain cuts g(x, t_i) <= 0, multipliers lambda >= 0, the gradient r of
// their Lagrangian and its Hessian H,
//
//   gap = sum |lambda_i g(x, t_i)| + r' H^-1 r / 2.
//
// Plain cuts relax the problem, so by weak duality the gap bounds the distance
// to the optimum if the problem is a convex quadratic one, and estimates it
// otherwise. The test finds its own multipliers, and trusts no refined model
// and no solver's verdict.
struct Optimality {
  double gap = kInfinity;
  double allowed = 0.0;
  std::vector<Cut> active;  // The cuts with a multiplier.
  // A step to a better point that the subproblem would only creep towards.
  Vector shortcut;
  // H could not be factored.
  bool is_untestable = false;

  bool holds() const { return gap <= allowed; }
};

// Returns plain cuts that the program's current point violates.
using Scout = std::function<std::vector<Cut>()>;

// `cuts` are the plain ones of the working set; the iterate's peaks are added.
// If the solve has stalled, directions in which H is singular to rounding are
// judged by trying them. If there is a scout, points that seem better only for
// want of cuts are cut off, and the test is repeated.
Optimality TestOptimality(LocalModel* model, const Iterate& iterate,
                          std::vector<Cut> cuts, bool has_stalled,
                          const Scout& scout);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_STOP_TEST_H_
