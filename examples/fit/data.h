#ifndef CERES_SIP_EXAMPLES_FIT_DATA_H_
#define CERES_SIP_EXAMPLES_FIT_DATA_H_

#include <string>
#include <vector>

#include "fit/coordinates.h"
#include "fit/request.h"

namespace fit {

// In the coordinates of the fit.
struct Row {
  double x;
  double v;
  double root_weight;  // Multiplies the error. Their median is 1.
};

struct Data {
  std::vector<Row> rows;  // Sorted, so that the file's order plays no part.
  Abscissa abscissa;
  Ordinate ordinate;
  // Turns root_weight * (an error in v) into the user's weighted error.
  double error_unit = 1.0;
  std::string x_name;
  std::string y_name;
  std::string weight_name;  // Of the column of weights or deviations, if any.
  int num_incomplete_rows = 0;
  std::vector<std::string> notes;

  Range range() const { return {rows.front().x, rows.back().x}; }
  std::vector<double> DistinctX() const;
};

Data LoadData(const Request& request);

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_DATA_H_
