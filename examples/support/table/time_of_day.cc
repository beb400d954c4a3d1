#include "support/table/time_of_day.h"

#include "support/calendar.h"
#include "support/table/cell.h"
#include "support/text.h"

namespace table {
namespace {

using calendar::kSecondsPerHour;
using calendar::kSecondsPerMinute;
using text::Consume;

constexpr int kHoursOnDial = 12;
constexpr int kLargestZone = 14;  // Kiribati's.

// The seconds in ":mm", ":mm:ss" or ":mm:ss.fff".
std::optional<double> TakeMinutes(std::string_view* rest) {
  if (!Consume(rest, ":")) return std::nullopt;
  const Integer minutes = TakeInteger(rest);
  if (minutes.num_digits != 2 || minutes.value >= kSecondsPerMinute) {
    return std::nullopt;
  }
  double seconds = minutes.value * kSecondsPerMinute;
  if (!Consume(rest, ":")) return seconds;
  const Integer whole = TakeInteger(rest);
  // 60 is a leap second.
  if (whole.num_digits != 2 || whole.value > kSecondsPerMinute) {
    return std::nullopt;
  }
  seconds += whole.value;
  if (rest->size() > 1 && rest->find_first_of(".,") == 0 &&
      IsDigit((*rest)[1])) {
    rest->remove_prefix(1);
    for (double place = 0.1; !rest->empty() && IsDigit(rest->front());
         place /= 10) {
      seconds += place * (rest->front() - '0');
      rest->remove_prefix(1);
    }
  }
  return seconds;
}

// Z, UTC, +02, -0500, GMT+05:30.
std::optional<double> TakeZone(std::string_view* rest) {
  std::string_view view = text::Trim(*rest);
  const bool is_named =
      Consume(&view, "z") || Consume(&view, "utc") || Consume(&view, "gmt");
  const int sign = Consume(&view, "+") ? 1 : Consume(&view, "-") ? -1 : 0;
  if (sign == 0 && !is_named) return std::nullopt;
  double offset = 0.0;
  if (sign != 0) {
    const Integer number = TakeInteger(&view);
    const bool has_minutes = number.num_digits == 4;
    const int hours = has_minutes ? number.value / 100 : number.value;
    if (number.num_digits == 0 || hours > kLargestZone) return std::nullopt;
    offset = hours * kSecondsPerHour +
             (has_minutes ? number.value % 100 * kSecondsPerMinute
                          : TakeMinutes(&view).value_or(0.0));
  }
  *rest = view;
  return sign * offset;
}

}  // namespace

std::optional<TimeOfDay> TakeTimeOfDay(std::string_view* rest) {
  std::string_view view = *rest;
  Integer hours = TakeInteger(&view);
  const std::optional<double> minutes = TakeMinutes(&view);
  if (hours.num_digits == 0 || !minutes) return std::nullopt;

  view = text::Trim(view);
  const bool is_am = Consume(&view, "am") || Consume(&view, "a.m.");
  if (is_am || Consume(&view, "pm") || Consume(&view, "p.m.")) {
    if (hours.value > kHoursOnDial) return std::nullopt;
    hours.value = hours.value % kHoursOnDial + (is_am ? 0 : kHoursOnDial);
  }
  const TimeOfDay time = {1.0 * hours.value * kSecondsPerHour + *minutes,
                          TakeZone(&view)};
  *rest = view;
  return time;
}

}  // namespace table
