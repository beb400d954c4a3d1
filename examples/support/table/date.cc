#include "support/table/date.h"

#include <algorithm>
#include <iterator>
#include <string>

#include "support/calendar.h"
#include "support/table/cell.h"
#include "support/table/time_of_day.h"
#include "support/text.h"

namespace table {
namespace {

using text::Consume;

// No spelling is longer, which spares scanning prose.
constexpr size_t kMaxLength = 64;
// POSIX reads the years 69 to 99 as 19xx, and the others as 20xx.
constexpr int kFirstShortYear = 1969;
// Outside these years, a run of digits is more likely a number than a date.
constexpr int kFirstLikelyYear = 1800;
constexpr int kLastLikelyYear = 2199;

constexpr std::string_view kMonths[] = {
    "january", "february", "march",     "april",   "may",      "june",
    "july",    "august",   "september", "october", "november", "december"};
constexpr std::string_view kWeekdays[] = {"monday",   "tuesday", "wednesday",
                                          "thursday", "friday",  "saturday",
                                          "sunday"};
constexpr std::string_view kFillers[] = {"t",  "at", "of", "st",
                                         "nd", "rd", "th"};

// What a field holds, in the order written.
struct Parts {
  std::array<Integer, 3> numbers;
  int num_numbers = 0;
  // What follows the first number, and the second.
  std::array<char, 3> separators = {};
  int month = 0;  // If given by name.
  bool starts_with_month = false;
  std::optional<TimeOfDay> time;
};

// The place, from 1, of the name that the word abbreviates; else 0.
template <size_t N>
int FindName(const std::string_view (&names)[N], std::string_view word) {
  constexpr size_t kLeastLength = 3;
  for (size_t i = 0; i < N && word.size() >= kLeastLength; ++i) {
    if (names[i].substr(0, word.size()) == word) return i + 1;
  }
  return 0;
}

bool TakeWord(std::string_view* rest, Parts* parts) {
  const std::string_view word =
      rest->substr(0, rest->find_first_not_of("abcdefghijklmnopqrstuvwxyz"));
  rest->remove_prefix(word.size());
  if (const int month = FindName(kMonths, word); month && !parts->month) {
    parts->month = month;
    parts->starts_with_month = parts->num_numbers == 0;
    return true;
  }
  return FindName(kWeekdays, word) != 0 ||
         (parts->num_numbers > 0 &&
          std::find(std::begin(kFillers), std::end(kFillers), word) !=
              std::end(kFillers));
}

// 0 if there is none. The marks of Chinese, Japanese and Korean count as '-'.
char TakeSeparator(std::string_view* rest) {
  for (const std::string_view mark : {"年", "月", "日", "년", "월", "일"}) {
    if (Consume(rest, mark)) return '-';
  }
  if (rest->find_first_of("-/., ") != 0) return 0;
  const char separator = rest->front();
  rest->remove_prefix(1);
  return separator;
}

std::optional<Parts> Split(std::string_view rest) {
  Parts parts;
  while (!rest.empty()) {
    if (IsDigit(rest.front())) {
      if (!parts.time) {
        parts.time = TakeTimeOfDay(&rest);
        if (parts.time) continue;
      }
      if (parts.num_numbers == 3) return std::nullopt;
      parts.numbers[parts.num_numbers] = TakeInteger(&rest);
      parts.separators[parts.num_numbers++] = TakeSeparator(&rest);
    } else if (rest.front() >= 'a' && rest.front() <= 'z') {
      if (!TakeWord(&rest, &parts)) return std::nullopt;
    } else {
      const bool is_minus_sign =
          rest.front() == '-' && parts.month + parts.num_numbers == 0;
      if (is_minus_sign || TakeSeparator(&rest) == 0) return std::nullopt;
    }
  }
  return parts;
}

std::optional<double> ToInstant(Integer year, Integer month, Integer day) {
  if (month.num_digits > 2 || day.num_digits > 2) return std::nullopt;
  if (year.num_digits == 2) {
    year.value =
        kFirstShortYear + (year.value + 100 - kFirstShortYear % 100) % 100;
  } else if (year.num_digits != 4) {
    return std::nullopt;
  }
  const calendar::Date date = {year.value, month.value, day.value};
  if (!calendar::IsValid(date)) return std::nullopt;
  return calendar::ToInstant(date);
}

constexpr Integer kFirstDay = {1, 1};

// 29 June 2020, Jun 29 2020, 2020-Jun-29, 29-Jun-20, June 2020, Jun-20.
void ReadWithMonthName(const Parts& parts, std::string_view field,
                       DateReadings* readings) {
  const auto& [a, b, unused] = parts.numbers;
  const Integer month = {parts.month, 2};
  const bool has_day = parts.num_numbers == 2;
  const Integer& year = has_day && a.num_digits != 4 ? b : a;
  // Spreadsheets write a month as Jun-20. "Jun 20" and 20-Jun have no year.
  const bool is_month = parts.num_numbers == 1 &&
                        (a.num_digits == 4 || (parts.starts_with_month &&
                                               field.find('-') != field.npos));
  if (!has_day && !is_month) return;
  readings->has_short_year = year.num_digits == 2;
  constexpr int kLongestMonth = 31;
  if (is_month && a.value >= 1 && a.value <= kLongestMonth) {
    readings->month_if_yearless = parts.month;
  }
  readings->instants.fill(ToInstant(year, month,
                                    !has_day      ? kFirstDay
                                    : &year == &a ? b
                                                  : a));
}

// 2020-06-29, 29.06.2020, 6/29/20, 2020-06, 6/2020.
void ReadNumbers(const Parts& parts, DateReadings* readings) {
  const auto& [a, b, c] = parts.numbers;
  const char separator = parts.separators[0];
  if (separator != '-' && separator != '/' && separator != '.') return;
  if (parts.num_numbers == 2) {
    const auto [year, month] =
        a.num_digits == 4 ? std::pair(a, b) : std::pair(b, a);
    // 2020.5 is a plain number.
    if (year.num_digits != 4 || parts.time ||
        (separator == '.' && month.num_digits != 2)) {
      return;
    }
    readings->instants.fill(ToInstant(year, month, kFirstDay));
  } else if (parts.separators[1] != separator) {
    return;
  } else if (a.num_digits == 4) {
    readings->instants.fill(ToInstant(a, b, c));
  } else {
    readings->has_short_year = c.num_digits != 4;
    readings->instants = {ToInstant(c, b, a), ToInstant(c, a, b),
                          ToInstant(a, b, c)};
  }
}

// 202006, 20200629, 29062020, 2020062914, 202006291430, 20200629T143005Z.
DateReadings ReadDigits(std::string field) {
  DateReadings readings;
  readings.has_zone = field.back() == 'z';
  if (readings.has_zone) field.pop_back();
  if (field.find_first_of("t _") == 8) field.erase(8, 1);
  // Saved as a number, 01072020 loses its first digit, or gains a ".0".
  if (const size_t point = field.find('.');
      point != field.npos &&
      field.find_first_not_of('0', point + 1) == field.npos) {
    field.erase(point);
  }
  if (field.size() == 7) field.insert(0, "0");
  const size_t size = field.size();
  if (size < 6 || size > 14 || size % 2 != 0 ||
      !std::all_of(field.begin(), field.end(), IsDigit)) {
    return {};
  }
  const auto at = [&](size_t first, size_t count) {
    std::string_view digits =
        std::string_view(field).substr(std::min(first, size), count);
    return TakeInteger(&digits);
  };
  constexpr int kHoursPerDay = 24;
  const int hours = at(8, 2).value;
  const int minutes = at(10, 2).value;
  const int seconds = at(12, 2).value;
  if (hours >= kHoursPerDay ||
      std::max(minutes, seconds) >= calendar::kSecondsPerMinute) {
    return {};
  }
  readings.has_time = size > 8;
  const auto read = [&](Integer year, Integer month, Integer day) {
    std::optional<double> instant = ToInstant(year, month, day);
    if (year.value < kFirstLikelyYear || year.value > kLastLikelyYear) {
      instant.reset();
    } else if (instant) {
      *instant += hours * calendar::kSecondsPerHour +
                  minutes * calendar::kSecondsPerMinute + seconds;
    }
    return instant;
  };
  readings.instants = {
      read(at(4, 4), at(2, 2), at(0, 2)), read(at(4, 4), at(0, 2), at(2, 2)),
      read(at(0, 4), at(4, 2), size > 6 ? at(6, 2) : kFirstDay)};
  return readings;
}

}  // namespace

DateReadings ReadDate(std::string_view field) {
  // A comma at the end is a delimiter.
  if (field.empty() || field.size() > kMaxLength || field.back() == ',')
    return {};
  const std::string lower = text::ToLower(field);
  constexpr size_t kLeastRunOfDigits = 6;
  if (lower.find_first_not_of("0123456789") >= kLeastRunOfDigits &&
      lower.size() >= kLeastRunOfDigits) {
    return ReadDigits(lower);
  }
  const std::optional<Parts> parts = Split(lower);
  if (!parts) return {};

  DateReadings readings;
  if (parts->month != 0) {
    ReadWithMonthName(*parts, lower, &readings);
  } else if (parts->num_numbers >= 2) {
    ReadNumbers(*parts, &readings);
  } else if (parts->num_numbers == 0 && parts->time && IsDigit(lower[0])) {
    readings.is_time_alone = true;
    readings.instants.fill(0.0);
  }
  if (const std::optional<TimeOfDay>& time = parts->time) {
    if (time->seconds > calendar::kSecondsPerDay && !readings.is_time_alone) {
      return {};
    }
    readings.has_time = true;
    readings.has_zone = time->zone.has_value();
    for (std::optional<double>& instant : readings.instants) {
      if (instant) *instant += time->seconds - time->zone.value_or(0.0);
    }
  }
  return readings;
}

bool IsDate(std::string_view field) {
  return !IsNumber(field) && ReadDate(field).any();
}

}  // namespace table
