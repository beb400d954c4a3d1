#include "support/table/date_order.h"

#include <algorithm>

#include "support/calendar.h"
#include "support/table/cell.h"
#include "support/table/table.h"

namespace table {

std::string DateOrderDetector::Witness::Describe() const {
  return text::Concat(text::Quote(field), " on line ", line);
}

void DateOrderDetector::Observe(std::string_view field, int line) {
  const DateReadings readings = ReadDate(field);
  if (!readings.any()) return;
  const auto witness = [&](Witness* first) {
    if (first->line == 0) *first = {std::string(field), line};
  };
  if (first_.line == 0) first_readings_ = readings;
  witness(&first_);
  if (readings.is_time_alone != is_time_alone() ||
      readings.has_zone != has_zone()) {
    throw Error(line, "only one of ", text::Quote(field), " and ",
                first_.Describe(), " has a ",
                readings.has_zone != has_zone() ? "time zone" : "date");
  }
  for (const DateOrder order : kDateOrders) {
    Candidate& candidate = candidates_[order];
    if (const std::optional<double>& instant = readings.instants[order]) {
      candidate.earliest = std::min(candidate.earliest, *instant);
      candidate.latest = std::max(candidate.latest, *instant);
    } else {
      witness(&candidate.against);
    }
  }
  if (readings.instants[kDayFirst] != readings.instants[kMonthFirst]) {
    witness(&doubtful_);
  }
  if (readings.has_short_year) witness(&short_year_);
  num_yearless_ += readings.month_if_yearless != 0;
  if (num_dates_ > 0 && readings.instants != previous_.instants) {
    lead_of_days_ +=
        readings.month_if_yearless == previous_.month_if_yearless ? 1 : -1;
  }
  previous_ = readings;
  ++num_dates_;
  const Integer year = TakeInteger(&field);
  if (year.num_digits == 4 && field.size() == 3) {
    field.remove_prefix(1);
    num_seasons_ += TakeInteger(&field).value == (year.value + 1) % 100;
  }
}

DateOrder DateOrderDetector::Choose() const {
  const auto& [day, month, year] = candidates_;
  if (!day.is_possible() && !month.is_possible()) {
    // A year of two digits in front is too rare to assume: more likely, one of
    // the dates is wrong.
    if (year.is_possible() && short_year_.line == 0) return kYearFirst;
    throw Error(std::max(day.against.line, month.against.line),
                day.against.Describe(), " cannot have the day first, and ",
                month.against.Describe(), " cannot have the month first",
                year.is_possible()
                    ? "; if the year comes first, give --date-order ymd"
                    : "");
  }
  const DateOrder order = day.is_possible() ? kDayFirst : kMonthFirst;
  // If 20-06-29 has its year first, reading it last spreads days over years.
  const bool may_be_year =
      year.is_possible() && year.span() < candidates_[order].span();
  if (day.is_possible() && month.is_possible() && doubtful_.line != 0) {
    throw Error(doubtful_.line, text::Quote(doubtful_.field),
                " may have the day or the month first, and no other date "
                "settles it; give --date-order dmy or --date-order mdy",
                may_be_year ? " (or ymd)" : "");
  }
  if (may_be_year) {
    throw Error(first_.line, text::Quote(first_.field),
                " may have the year first or last; give --date-order ymd or "
                "--date-order ",
                kDateOrderNames[order]);
  }
  return order;
}

DateOrder DateOrderDetector::Decide(std::optional<DateOrder> given,
                                    std::vector<std::string>* notes) const {
  if (!given && num_dates_ > 1 && num_seasons_ == num_dates_) {
    throw Error(first_.line, text::Quote(first_.field),
                " looks like a span of two years; write one year, or give "
                "--date-order ymd if it is a month");
  }
  if (!given && num_yearless_ == num_dates_ && lead_of_days_ > 0) {
    throw Error(first_.line, text::Quote(first_.field),
                " looks like a day with no year; write the year, or give "
                "--date-order mdy if it is a month and its year");
  }
  const DateOrder order = given ? *given : Choose();
  if (const auto instant = ReadDate(short_year_.field).instants[order]) {
    notes->push_back(text::Concat(
        "years of two digits are taken to lie in 1969 to 2068, so ",
        short_year_.Describe(), " is ", calendar::Format(*instant)));
  }
  if (is_time_alone()) {
    notes->push_back(text::Concat(
        "times with no date, such as ", first_.Describe(),
        ", are read as hours and minutes since one and the same midnight"));
  }
  return order;
}

}  // namespace table
