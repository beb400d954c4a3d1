#ifndef CERES_SIP_EXAMPLES_FIT_RESULT_H_
#define CERES_SIP_EXAMPLES_FIT_RESULT_H_

#include <optional>
#include <string>

#include "fit/band.h"
#include "fit/smoothing.h"

namespace fit {

// A fit and its errors over all rows.
struct ScoredFit : Fit {
  // In the units of y, with no weights.
  double cost = 0.0;  // Half the sum of squares.
  double max_error = 0.0;
  // What was minimised, apart from a penalty: of the weighted errors in y or in
  // log y, half the sum of the squares or of the loss, or the largest.
  double objective = 0.0;
  double penalty = 0.0;  // In the objective's units.
};

// Where a condition holds the curve back: a point, or a whole range.
struct BindingRange {
  std::string name;
  Range range;
};

struct Result {
  Data data;
  Constraints constraints;
  std::string model;  // In words.
  std::optional<Smoothing> smoothing;
  std::optional<double> loss_scale;  // In the units of a weighted error.
  ScoredFit plain;
  ScoredFit constrained;
  std::optional<Band> band;

  Range extent() const { return Extent(constraints, data); }
  // A smoothing spline binds at every knot of a stretch. These are joined.
  std::vector<BindingRange> BindingRanges() const;
};

// Fits the data, without the constraints and with them.
Result Compute(const Request& request, Data rows);

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_RESULT_H_
