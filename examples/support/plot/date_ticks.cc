#include "support/plot/date_ticks.h"

#include <cmath>

#include "support/calendar.h"

namespace plot {
namespace {

using calendar::kMonthsPerYear;
using calendar::kSecondsPerDay;

constexpr double kMinute = calendar::kSecondsPerMinute;
constexpr double kHour = calendar::kSecondsPerHour;
constexpr double kDay = kSecondsPerDay;
constexpr double kShortestMonth = 28 * kDay;

constexpr double kSteps[] = {
    0.001,    0.01,        0.1,         0.2,          0.5,
    1,        2,           5,           15,           30,
    kMinute,  2 * kMinute, 5 * kMinute, 15 * kMinute, 30 * kMinute,
    kHour,    3 * kHour,   6 * kHour,   12 * kHour,   kDay,
    2 * kDay, 7 * kDay,    14 * kDay};
constexpr int kMonthSteps[] = {1,   2,   3,   6,    12,   24,   60,
                               120, 240, 600, 1200, 2400, 6000, 24000};

}  // namespace

std::vector<DateTick> DateTicks(const Clock& clock, double first_day,
                                double last_day, int max_count) {
  const double first = clock.origin + first_day * kDay;
  const double last = clock.origin + last_day * kDay;
  std::vector<DateTick> ticks;
  if (!calendar::IsValid(first) || !calendar::IsValid(last)) return ticks;
  const auto add = [&](double instant, const std::string& label) {
    ticks.push_back({(instant - clock.origin) / kDay, label});
  };

  for (const double step : kSteps) {
    if (step * max_count < last - first) continue;
    for (double i = std::ceil(first / step); i * step <= last; ++i) {
      add(i * step, clock.is_time_alone ? calendar::FormatTime(i * step)
                                        : calendar::Format(i * step));
    }
    return ticks;
  }
  for (const int step : kMonthSteps) {
    if (step * kShortestMonth * max_count < last - first) continue;
    const int start =
        calendar::ToDate(first).year * kMonthsPerYear / step * step;
    for (int month = start;; month += step) {
      const double instant = calendar::ToInstant(
          {month / kMonthsPerYear, month % kMonthsPerYear + 1, 1});
      if (instant > last) return ticks;
      if (instant < first) continue;
      const std::string date = calendar::FormatDate(instant);
      add(instant, date.substr(0, step < kMonthsPerYear ? date.rfind('-')
                                                        : date.find('-')));
    }
  }
  return ticks;
}

}  // namespace plot
