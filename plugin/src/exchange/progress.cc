#include "exchange/progress.h"

#include <algorithm>
#include <cmath>

#include "exchange/tuning.h"

namespace ceres_sip::internal {

void Progress::Note(const SearchedPoint& point, const Cuts& active,
                    double significant) {
  constexpr double kViolationShare =
      exchange_tuning::kSignificantViolationShare;
  const double violation = point.is_feasible ? 0.0 : point.violation;
  const bool is_record =
      point.is_feasible
          ? !best_.is_feasible || point.cost < best_.cost - significant
          : violation < (1.0 - kViolationShare) * record_violation_;
  if (is_record && !point.is_feasible) record_violation_ = violation;
  num_fruitless_ = is_record ? 0 : num_fruitless_ + 1;

  const bool is_still = std::abs(point.cost - last_cost_) <= significant &&
                        std::abs(violation - last_violation_) <=
                            kViolationShare * last_violation_;
  num_stalled_ = is_still ? num_stalled_ + 1 : 0;
  last_cost_ = point.cost;
  last_violation_ = violation;
  if (num_fruitless_ >= exchange_tuning::kRoundsToKeepCuts ||
      num_stalled_ >= exchange_tuning::kRoundsToStall)
    KeepCuts();

  const bool is_best =
      !best_.is_defined() ||
      (point.is_feasible
           ? !best_.is_feasible || point.cost <= best_.cost
           : !best_.is_feasible && point.violation <= best_.violation);
  if (!is_best) return;
  best_ = point;
  best_active_ = active;
}

void Progress::NoteGap(double gap) {
  if (gap < (1.0 - exchange_tuning::kSignificantGapShare) * record_gap_)
    Restart();
  record_gap_ = std::min(record_gap_, gap);
}

void Progress::Forget() {
  const bool may_drop_cuts = may_drop_cuts_;
  *this = Progress();
  may_drop_cuts_ = may_drop_cuts;
}

}  // namespace ceres_sip::internal
