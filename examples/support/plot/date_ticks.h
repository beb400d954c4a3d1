#ifndef CERES_SIP_EXAMPLES_SUPPORT_PLOT_DATE_TICKS_H_
#define CERES_SIP_EXAMPLES_SUPPORT_PLOT_DATE_TICKS_H_

#include <string>
#include <vector>

#include "support/plot/plot.h"

namespace plot {

struct DateTick {
  double days;
  std::string label;
};

// At most max_count + 1 ticks at round years, months, days or times. None if
// the range is beyond the calendar or too short for it.
std::vector<DateTick> DateTicks(const Clock& clock, double first_day,
                                double last_day, int max_count);

}  // namespace plot

#endif  // CERES_SIP_EXAMPLES_SUPPORT_PLOT_DATE_TICKS_H_
