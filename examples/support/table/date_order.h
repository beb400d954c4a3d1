#ifndef CERES_SIP_EXAMPLES_SUPPORT_TABLE_DATE_ORDER_H_
#define CERES_SIP_EXAMPLES_SUPPORT_TABLE_DATE_ORDER_H_

#include <array>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/table/date.h"

namespace table {

// Finds the one order of day, month and year that suits every date of a column.
class DateOrderDetector {
 public:
  // Ignores what is no date. Throws Error if the field cannot be compared with
  // an earlier one.
  void Observe(std::string_view field, int line);

  // The order given, if any. Throws Error if the dates leave it in doubt.
  DateOrder Decide(std::optional<DateOrder> given,
                   std::vector<std::string>* notes) const;

  bool is_time_alone() const { return first_readings_.is_time_alone; }
  bool has_zone() const { return first_readings_.has_zone; }

 private:
  struct Witness {
    std::string field;
    int line = 0;  // 0 until one is seen.

    std::string Describe() const;
  };
  struct Candidate {
    Witness against;
    double earliest = std::numeric_limits<double>::infinity();
    double latest = -std::numeric_limits<double>::infinity();

    bool is_possible() const { return against.line == 0; }
    double span() const { return latest - earliest; }
  };

  DateOrder Choose() const;

  std::array<Candidate, kDateOrders.size()> candidates_;
  Witness first_;
  DateReadings first_readings_;
  Witness doubtful_;  // Differs with the day first and with the month first.
  Witness short_year_;
  int num_dates_ = 0;
  int num_seasons_ = 0;  // Months that could be two years, such as 2001/02.
  // Months that could be days, such as Jun-20. Of the steps from one to
  // another, those that stay in a month less those that leave it.
  int num_yearless_ = 0;
  int lead_of_days_ = 0;
  DateReadings previous_;
};

}  // namespace table

#endif  // CERES_SIP_EXAMPLES_SUPPORT_TABLE_DATE_ORDER_H_
