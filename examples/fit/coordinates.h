// Between the user's x and y, and the coordinates in which the curve is fitted.

#ifndef CERES_SIP_EXAMPLES_FIT_COORDINATES_H_
#define CERES_SIP_EXAMPLES_FIT_COORDINATES_H_

#include <cmath>
#include <optional>
#include <string>

#include "support/table/table.h"

namespace fit {

// y, or log y, is center + spread * v. Fits work on v, so that neither their
// tolerances nor their results depend on the units of y.
struct Ordinate {
  bool is_log = false;
  double center = 0.0;
  double spread = 1.0;

  double Transform(double y) const { return is_log ? std::log(y) : y; }
  double ToV(double y) const { return (Transform(y) - center) / spread; }
  double ToY(double v) const {
    return is_log ? std::exp(center + spread * v) : center + spread * v;
  }
};

// Fits work on x or log x. For dates, the user's x is a number of days.
struct Abscissa {
  bool is_log = false;
  std::optional<table::Dates> dates;

  double Transform(double x) const { return is_log ? std::log(x) : x; }
  double ToUser(double fitted_x) const;

  // The fitted x that an option's word stands for: a number, or a date if the
  // column holds dates. Throws std::runtime_error if it is neither.
  double Parse(const std::string& word, const std::string& option) const;

  // For dates only.
  std::string FormatDate(double days, bool with_time = false) const;
  std::string DescribeOrigin() const;
};

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_COORDINATES_H_
