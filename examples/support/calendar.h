// The Gregorian calendar, with no time zones and no leap seconds. An instant is
// a number of seconds since the start of 1970.

#ifndef CERES_SIP_EXAMPLES_SUPPORT_CALENDAR_H_
#define CERES_SIP_EXAMPLES_SUPPORT_CALENDAR_H_

#include <string>

namespace calendar {

constexpr int kSecondsPerMinute = 60;
constexpr int kSecondsPerHour = 3600;
constexpr int kSecondsPerDay = 86400;
constexpr int kMonthsPerYear = 12;

struct Date {
  int year;
  int month;  // From 1.
  int day;    // From 1.
};

// True for the days of the years 1 to 9999.
bool IsValid(const Date& date);
// True for the instants of those years.
bool IsValid(double instant);

// The start of the day.
double ToInstant(const Date& date);
Date ToDate(double instant);

// ISO 8601's 2020-06-29.
std::string FormatDate(double instant);
// The time since an instant's day began, as 14:30:05.25. Seconds are left out
// if they are 0, unless asked for.
std::string FormatTime(double seconds, bool with_seconds = false);
// Both, to a millisecond. Midnight is left out, unless the time is asked for.
std::string Format(double instant, bool with_time = false);

}  // namespace calendar

#endif  // CERES_SIP_EXAMPLES_SUPPORT_CALENDAR_H_
