#ifndef CERES_SIP_EXAMPLES_FIT_REQUEST_H_
#define CERES_SIP_EXAMPLES_FIT_REQUEST_H_

#include <optional>
#include <string>

#include "support/table/table.h"

namespace fit {

// Beyond this a polynomial's values lose the digits that a proof needs.
constexpr int kMaxDegree = 30;
// The plain fit factors a dense matrix of this order in every pass.
constexpr int kMaxKnots = 200;
// Sums of squares of larger numbers overflow.
constexpr double kMaxMagnitude = 1e150;

struct Range {
  double lower;
  double upper;
};

// What the curve must do, in the units of the data.
struct Shape {
  bool increasing = false;
  bool decreasing = false;
  bool convex = false;
  bool concave = false;
  std::optional<double> min;
  std::optional<double> max;
  std::optional<Range> range;  // That of the data, if not given.
};

// The command line.
struct Request {
  std::string input_path;
  table::Options table;

  int degree = 0;
  int num_knots = 0;  // 0 for a polynomial.
  Shape shape;
  std::string loss;  // Empty for least squares.
  std::optional<double> loss_scale;
  bool minimax = false;

  bool json = false;
  std::string plot_path;
  std::string curve_path;
  int num_curve_points = 201;  // Steps of 0.5 % of the range.
};

// Empty if the user only asked for help, which has then been printed. Throws
// std::runtime_error if the command line is wrong.
std::optional<Request> ParseCommandLine(int argc, const char* const* argv);

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_REQUEST_H_
