#ifndef CERES_SIP_EXCHANGE_DISCRETIZATION_RULE_H_
#define CERES_SIP_EXCHANGE_DISCRETIZATION_RULE_H_

#include "exchange/exchange_rule.h"
#include "exchange/grids.h"
#include "problem/program.h"

namespace ceres_sip::internal {

// Plain cuts on nested grids, each with half the spacing of the last.
class DiscretizationRule final : public ExchangeRule {
 public:
  DiscretizationRule(const Program& program, int num_initial_points)
      : program_(program),
        sizes_(FirstGridSizes(program, num_initial_points, true)) {}

  Cuts FirstCuts(const SearchedPoint& start, Cuts warm) override;
  std::optional<Cuts> Exchange(const SearchedPoint& point, Cuts cuts,
                               const Progress& progress) override;
  // Each new grid is progress, and memory limits their number.
  bool GivesUp(const Progress& progress) const override;

 private:
  const Program& program_;
  GridSizes sizes_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_DISCRETIZATION_RULE_H_
