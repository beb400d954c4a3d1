#include "exchange/progress.h"

#include <cmath>

namespace ceres_sip::internal {
namespace {

// A violation that changes by less than this share has not changed.
constexpr double kSignificantViolationShare = 0.1;

}  // namespace

void Progress::Note(const Iterate& iterate, bool is_feasible,
                    double significant, const std::vector<Cut>& cuts) {
  const bool is_first = std::isnan(best_.cost);
  const bool is_best =
      is_first ||
      (is_feasible ? !has_feasible_ || iterate.cost <= best_.cost
                   : !has_feasible_ && iterate.violation <= best_.violation);
  const double violation = is_feasible ? 0.0 : iterate.violation;
  const bool is_record =
      is_feasible
          ? !has_feasible_ || iterate.cost < best_.cost - significant
          : violation < (1.0 - kSignificantViolationShare) * record_violation_;
  if (is_record && !is_feasible) record_violation_ = violation;
  num_fruitless_ = is_record ? 0 : num_fruitless_ + 1;

  const bool is_still = std::abs(iterate.cost - last_cost_) <= significant &&
                        std::abs(violation - last_violation_) <=
                            kSignificantViolationShare * last_violation_;
  num_stalled_ = is_still ? num_stalled_ + 1 : 0;
  last_cost_ = iterate.cost;
  last_violation_ = violation;

  if (!is_best) return;
  best_ = iterate;
  best_cuts_ = cuts;
  has_feasible_ = is_feasible;
}

}  // namespace ceres_sip::internal
