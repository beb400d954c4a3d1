#ifndef CERES_SIP_EXCHANGE_PUBLISHED_RULE_H_
#define CERES_SIP_EXCHANGE_PUBLISHED_RULE_H_

#include <vector>

#include "ceres_sip/solver.h"
#include "exchange/exchange_rule.h"
#include "exchange/grids.h"
#include "subproblem/estimates.h"

namespace ceres_sip::internal {

// The classical exchange method, and the refined one of Gomoto et al. (2015).
// After each subproblem,
//
//   1. the points whose multiplier is 0 are dropped, except after the first;
//   2. the refined method adds, for each other point s, the maximiser of its
//   model,
//      which is the projection of s + grad_t g(x, s) / L onto T;
//   3. both add the most violated point.
class PublishedRule final : public ExchangeRule {
 public:
  PublishedRule(const Program& program, const Estimates& estimates,
                const Solver::Options& options);

  Cuts FirstCuts(const SearchedPoint& start, Cuts warm) override;
  std::optional<Cuts> Exchange(const SearchedPoint& point, Cuts cuts,
                               const Progress& progress) override;
  bool GivesUp(const Progress& progress) const override;

 private:
  void ReduceTolerance(const SearchedPoint& point);
  Cuts WorstPoints(const SearchedPoint& point) const;
  void GiveModels(Cuts* cuts) const;

  const Program& program_;
  const Estimates& estimates_;
  const Solver::Options& options_;
  GridSizes sizes_;
  double tolerance_;  // The excess that earns a new point.
  bool is_first_exchange_ = true;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_PUBLISHED_RULE_H_
