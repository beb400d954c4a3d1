#ifndef CERES_SIP_EXAMPLES_SUPPORT_TABLE_TIME_OF_DAY_H_
#define CERES_SIP_EXAMPLES_SUPPORT_TABLE_TIME_OF_DAY_H_

#include <optional>
#include <string_view>

namespace table {

struct TimeOfDay {
  double seconds = 0.0;
  std::optional<double> zone;  // Seconds ahead of UTC.
};

// Takes a time such as 14:30, 2:30:05.5 PM or 14:30:05+02:00 from the front of
// lower-case text. Hours may pass 24, as in a duration.
std::optional<TimeOfDay> TakeTimeOfDay(std::string_view* rest);

}  // namespace table

#endif  // CERES_SIP_EXAMPLES_SUPPORT_TABLE_TIME_OF_DAY_H_
