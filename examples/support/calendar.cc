#include "support/calendar.h"

#include <cmath>
#include <cstdint>

namespace calendar {
namespace {

constexpr int kLastYear = 9999;
constexpr int kEpochYear = 1970;
constexpr double kDaysPerYear = 365.2425;
constexpr int kMilli = 1000;

bool IsLeap(int year) {
  return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
}

int DaysInMonth(int year, int month) {
  constexpr int kDays[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  return kDays[month - 1] + (month == 2 && IsLeap(year));
}

int DaysBefore(int year) {
  const int past = year - 1;
  return 365 * past + past / 4 - past / 100 + past / 400;
}

std::string Pad(int64_t number, size_t width) {
  const std::string digits = std::to_string(number);
  return std::string(width > digits.size() ? width - digits.size() : 0, '0') +
         digits;
}

}  // namespace

bool IsValid(const Date& date) {
  return date.year >= 1 && date.year <= kLastYear && date.month >= 1 &&
         date.month <= kMonthsPerYear && date.day >= 1 &&
         date.day <= DaysInMonth(date.year, date.month);
}

bool IsValid(double instant) {
  return instant >= ToInstant({1, 1, 1}) &&
         instant < ToInstant({kLastYear + 1, 1, 1});
}

double ToInstant(const Date& date) {
  double days = DaysBefore(date.year) - DaysBefore(kEpochYear) + date.day - 1;
  for (int month = 1; month < date.month; ++month) {
    days += DaysInMonth(date.year, month);
  }
  return days * kSecondsPerDay;
}

Date ToDate(double instant) {
  // The mean length of a year misses by less than one, so start one later.
  const int year =
      kEpochYear + std::floor(instant / kSecondsPerDay / kDaysPerYear) + 1;
  Date date = {year, 1, 1};
  while (ToInstant(date) > instant) --date.year;
  date.day += static_cast<int>((instant - ToInstant(date)) / kSecondsPerDay);
  while (date.day > DaysInMonth(date.year, date.month)) {
    date.day -= DaysInMonth(date.year, date.month++);
  }
  return date;
}

std::string FormatDate(double instant) {
  const Date date = ToDate(instant);
  return Pad(date.year, 4) + '-' + Pad(date.month, 2) + '-' + Pad(date.day, 2);
}

std::string FormatTime(double seconds, bool with_seconds) {
  const int64_t millis = std::llround(std::abs(seconds) * kMilli);
  const int64_t whole = millis / kMilli;
  std::string time = (seconds < 0 && millis > 0 ? "-" : "") +
                     Pad(whole / kSecondsPerHour, 2) + ':' +
                     Pad(whole % kSecondsPerHour / kSecondsPerMinute, 2);
  if (with_seconds || whole % kSecondsPerMinute != 0 || millis % kMilli != 0) {
    time += ':' + Pad(whole % kSecondsPerMinute, 2);
  }
  if (millis % kMilli != 0) {
    time += '.' + Pad(millis % kMilli, 3);
    time.erase(time.find_last_not_of('0') + 1);
  }
  return time;
}

std::string Format(double instant, bool with_time) {
  const double rounded = std::round(instant * kMilli) / kMilli;
  const double time = rounded - ToInstant(ToDate(rounded));
  if (time == 0.0 && !with_time) return FormatDate(rounded);
  return FormatDate(rounded) + ' ' + FormatTime(time, with_time);
}

}  // namespace calendar
