#ifndef CERES_SIP_EXAMPLES_FIT_REQUEST_H_
#define CERES_SIP_EXAMPLES_FIT_REQUEST_H_

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "support/table/table.h"

namespace fit {

// Beyond this a polynomial's values lose the digits that a proof needs.
constexpr int kMaxDegree = 30;
// The plain fit factors a dense matrix of this order in every pass.
constexpr int kMaxKnots = 200;
// Sums of squares of larger numbers overflow.
constexpr double kMaxMagnitude = 1e150;
// The relative accuracy of costs, and the violation allowed in units of the
// spread of y. It leaves six digits above round-off for the conditioning of the
// basis.
constexpr double kTolerance = 1e-9;

struct Range {
  double lower;
  double upper;

  double width() const { return upper - lower; }
  bool Contains(double x) const { return lower <= x && x <= upper; }
  void Include(double x) {
    lower = std::min(lower, x);
    upper = std::max(upper, x);
  }
};

// What the curve must do, in the units of the data. An x stays a word until the
// table has shown whether it may be a date.
struct Shape {
  bool increasing = false;
  bool decreasing = false;
  bool convex = false;
  bool concave = false;
  std::optional<double> min;
  std::optional<double> max;
  std::optional<std::pair<std::string, std::string>> range;
  std::vector<std::pair<std::string, double>> values;
  std::vector<std::pair<std::string, double>> slopes;
};

// What a third column holds.
enum class Weighting : std::uint8_t { kNone, kWeights, kSigma };

// The command line.
struct Request {
  std::string input_path;
  table::Options table;

  // With neither, a smoothing spline.
  std::optional<int> degree;
  int num_knots = 0;
  bool log_x = false;
  bool log_y = false;
  Weighting weighting = Weighting::kNone;
  std::string weight_column;
  Shape shape;
  std::string loss;  // Empty for least squares.
  std::optional<double> loss_scale;
  bool minimax = false;

  bool band = false;
  bool json = false;
  std::string plot_path;
  std::string curve_path;
  int num_curve_points = 201;  // Steps of 0.5 % of the range.
};

// A number on the command line. CLI11 would take "nan" for one, and "010" for
// octal.
std::optional<double> ReadArgument(const std::string& word);

// Empty if the user only asked for help, which has then been printed. Throws
// std::runtime_error if the command line is wrong.
std::optional<Request> ParseCommandLine(int argc, const char* const* argv);

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_REQUEST_H_
