#ifndef CERES_SIP_EXCHANGE_ADAPTIVE_RULE_H_
#define CERES_SIP_EXCHANGE_ADAPTIVE_RULE_H_

#include "exchange/exchange_rule.h"
#include "exchange/grids.h"
#include "subproblem/subproblem_solver.h"

namespace ceres_sip::internal {

// The default method. Each peak that is near its limit gets a cut with a
// measured model, which follows it as x moves: the local reduction of Hettich
// and Kortanek (1993). The first grid stays, and so do recent cuts, as plain
// ones. They hold x where the models fail.
class AdaptiveRule final : public ExchangeRule {
 public:
  AdaptiveRule(const SubproblemSolver& solver, int num_initial_points);

  Cuts FirstCuts(const SearchedPoint& start, Cuts warm) override;
  std::optional<Cuts> Exchange(const SearchedPoint& point, Cuts cuts,
                               const Progress& progress) override;
  bool Recenter(const Vector& x, Cuts* cuts) override;
  double Forcing(const SearchedPoint& point) const override;
  bool GivesUp(const Progress& progress) const override;

 private:
  GridSizes GridsOfChanges(const SearchedPoint& start) const;
  double Tolerance(const Term& term, const Vector& x) const;

  const Program& program_;
  const SubproblemSolver& solver_;
  bool has_own_grid_;
  GridSizes sizes_;
  double last_miss_ =
      1.0;  // Of the models in this round, as a share of g's range.
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_ADAPTIVE_RULE_H_
