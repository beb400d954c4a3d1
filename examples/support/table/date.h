#ifndef CERES_SIP_EXAMPLES_SUPPORT_TABLE_DATE_H_
#define CERES_SIP_EXAMPLES_SUPPORT_TABLE_DATE_H_

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace table {

enum DateOrder : std::uint8_t { kDayFirst, kMonthFirst, kYearFirst };
constexpr std::array<DateOrder, 3> kDateOrders = {kDayFirst, kMonthFirst,
                                                  kYearFirst};
// As the user names them.
constexpr std::array<std::string_view, 3> kDateOrderNames = {"dmy", "mdy",
                                                             "ymd"};

// The instants (see calendar.h) that a field can stand for. 01/02/2020 has two.
struct DateReadings {
  // By DateOrder. A spelling that leaves no doubt is the same in all three.
  std::array<std::optional<double>, 3> instants;
  bool is_time_alone = false;  // Then the instants are seconds since midnight.
  bool has_time = false;
  bool has_zone = false;  // Then the instants are in UTC.
  bool has_short_year = false;
  // Jun-20 is read as a month, but may be a day of this month, from 1. Else 0.
  int month_if_yearless = 0;

  bool any() const { return instants[0] || instants[1] || instants[2]; }
};

// Also reads numbers that may be dates, such as 20200630 and 06.2020.
DateReadings ReadDate(std::string_view field);

// A date or a time that is not also a number.
bool IsDate(std::string_view field);

}  // namespace table

#endif  // CERES_SIP_EXAMPLES_SUPPORT_TABLE_DATE_H_
