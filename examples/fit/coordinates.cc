#include "fit/coordinates.h"

#include <stdexcept>

#include "fit/request.h"
#include "support/calendar.h"
#include "support/table/cell.h"

namespace fit {

using calendar::kSecondsPerDay;

double Abscissa::ToUser(double fitted_x) const {
  if (!is_log) return fitted_x;
  // exp(log(x)) has lost the last digits, and would show 10 as 10.000000000002.
  constexpr int kDigitsKept = 14;
  const double x = std::exp(fitted_x);
  return table::ReadNumber(text::FromNumber(x, kDigitsKept))
      .with_decimal_point.value_or(x);
}

double Abscissa::Parse(const std::string& word,
                       const std::string& option) const {
  const auto refuse = [&](const std::string& cause) {
    return std::runtime_error(option + ": " + text::Quote(word) + cause);
  };
  if (dates) {
    const table::DateReadings readings = table::ReadDate(word);
    // 202006 is a date too: as a number of days it would be 550 years.
    constexpr size_t kDigitsOfDate = 6;
    const bool is_days =
        table::IsNumber(word) &&
        (word.size() < kDigitsOfDate || word.find('.') != word.npos);
    if (const auto& instant = readings.instants[dates->order];
        instant && !is_days) {
      if (readings.is_time_alone != dates->is_time_alone ||
          (readings.has_time && readings.has_zone != dates->is_utc)) {
        throw refuse(
            " does not have the form of the column's dates, or their time "
            "zone");
      }
      return (*instant - dates->origin) / kSecondsPerDay;
    }
  }
  const std::optional<double> x = ReadArgument(word);
  if (!x || std::abs(*x) > kMaxMagnitude) {
    throw refuse(dates ? " is neither a date nor a number of days"
                       : text::Concat(" is not a number from ", -kMaxMagnitude,
                                      " to ", kMaxMagnitude));
  }
  if (dates && !calendar::IsValid(dates->origin + *x * kSecondsPerDay)) {
    throw refuse(" days lead beyond the years 1 to 9999");
  }
  if (is_log && *x <= 0.0) throw refuse(" has no logarithm");
  return Transform(*x);
}

std::string Abscissa::FormatDate(double days, bool with_time) const {
  const table::Dates format = dates.value_or(table::Dates());
  const double instant = format.origin + days * kSecondsPerDay;
  if (format.is_time_alone) return calendar::FormatTime(instant, with_time);
  return format.is_utc ? calendar::Format(instant, true) + 'Z'
                       : calendar::Format(instant, with_time);
}

std::string Abscissa::DescribeOrigin() const {
  return "days since " + FormatDate(0.0);
}

}  // namespace fit
