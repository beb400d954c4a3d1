#include "support/table/content.h"

#include <algorithm>

#include "support/table/cell.h"

namespace table {

void ContentDetector::Observe(std::string_view field) {
  if (IsMissing(field)) return;
  ++num_values_;
  const DateReadings date = ReadDate(field);
  if (IsNumber(field)) {
    ++num_numbers_;
    for (const DateOrder order : kDateOrders) {
      num_numeric_dates_[order] += date.instants[order].has_value();
    }
  } else if (date.any()) {
    ++num_dates_;
    num_times_ += date.is_time_alone;
    num_instants_ += date.has_time && !date.is_time_alone;
  } else if (const std::string_view unit = UnitOf(field); !unit.empty()) {
    ++num_by_unit_[unit];
  }
}

Content ContentDetector::Decide() const {
  if (num_values_ == 0) return Content::kNothing;
  const auto is_half = [&](int count) { return 2 * count >= num_values_; };
  if (is_half(num_numbers_)) {
    // A wrong date or a total among them must not silence the warning. Few
    // other numbers of six digits or more pass for dates.
    constexpr double kMostNumbers = 0.75;
    const int count =
        *std::max_element(num_numeric_dates_.begin(), num_numeric_dates_.end());
    return count >= kMostNumbers * num_numbers_ ? Content::kNumbersOrDates
                                                : Content::kNumbers;
  }
  if (is_half(num_dates_)) {
    return is_half(num_times_) ? Content::kTimes
           : num_instants_ > 0 ? Content::kInstants
                               : Content::kDates;
  }
  // Labels such as 1a, 1b and 1c have no unit in common.
  for (const auto& [unit, count] : num_by_unit_) {
    if (2 * (count + num_numbers_) > num_values_) return Content::kQuantities;
  }
  return Content::kText;
}

}  // namespace table
