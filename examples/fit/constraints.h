// What the curve v(x) must do, in the coordinates of the fit.

#ifndef CERES_SIP_EXAMPLES_FIT_CONSTRAINTS_H_
#define CERES_SIP_EXAMPLES_FIT_CONSTRAINTS_H_

#include <optional>
#include <string>
#include <vector>

#include "fit/data.h"

namespace fit {

// sign * (the derivative of that order - bound) <= 0 on the range.
struct Condition {
  std::string name;
  std::string words;  // As on the command line, less the dashes.
  int order;
  double sign;
  double bound;
};

// The derivative of that order has this value at x.
struct FixedPoint {
  std::string words;
  int order;
  double x;
  double value;
};

struct Constraints {
  std::vector<Condition> conditions;
  Range range = {0.0, 0.0};
  std::vector<FixedPoint> fixed_points;

  bool empty() const { return conditions.empty() && fixed_points.empty(); }
  bool Has(int order, double sign) const;
};

Constraints ListConstraints(const Shape& shape, const Data& data,
                            std::vector<std::string>* notes);

// Covers the data, the fixed points and the range of the conditions.
Range Extent(const Constraints& constraints, const Data& data);

// Where a monotone curve has to be constant, because of a fixed point.
std::vector<Range> FlatRanges(const Constraints& constraints);

// Where the conditions keep any curve that fits the rows from growing faster
// than a line. Elsewhere a polynomial may be huge between and beyond the rows.
std::optional<Range> BoundedRange(const Constraints& constraints,
                                  const Data& data);

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_CONSTRAINTS_H_
