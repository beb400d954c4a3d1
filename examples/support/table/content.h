#ifndef CERES_SIP_EXAMPLES_SUPPORT_TABLE_CONTENT_H_
#define CERES_SIP_EXAMPLES_SUPPORT_TABLE_CONTENT_H_

#include <cstdint>
#include <map>
#include <string_view>

#include "support/table/date.h"

namespace table {

// What most of a column's fields hold.
enum class Content : std::uint8_t {
  kNumbers,
  kNumbersOrDates,  // Such as 20200630.
  kDates,
  kInstants,  // Dates with times.
  kTimes,
  kQuantities,  // Numbers with a unit.
  kText,
  kNothing,
};

inline bool HoldsNumbers(Content content) {
  return content == Content::kNumbers || content == Content::kNumbersOrDates;
}
inline bool HoldsDates(Content content) {
  return content == Content::kDates || content == Content::kInstants ||
         content == Content::kTimes;
}

class ContentDetector {
 public:
  void Observe(std::string_view field);
  Content Decide() const;

 private:
  int num_values_ = 0;
  int num_numbers_ = 0;
  // By DateOrder: how many of the numbers are also dates.
  std::array<int, kDateOrders.size()> num_numeric_dates_ = {};
  int num_dates_ = 0;  // The next two included.
  int num_instants_ = 0;
  int num_times_ = 0;
  std::map<std::string_view, int> num_by_unit_;
};

}  // namespace table

#endif  // CERES_SIP_EXAMPLES_SUPPORT_TABLE_CONTENT_H_
