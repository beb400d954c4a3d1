// Just enough plotting for the examples: panels of curves and points, as SVG.

#ifndef CERES_SIP_EXAMPLES_SUPPORT_PLOT_PLOT_H_
#define CERES_SIP_EXAMPLES_SUPPORT_PLOT_PLOT_H_

#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace plot {

struct Point {
  double x;
  double y;
};
using Points = std::vector<Point>;

// More than a panel has pixels across.
constexpr int kPointsPerCurve = 1001;

// f at evenly spaced points from first to last.
Points Sample(const std::function<double(double)>& f, double first, double last,
              int num_points = kPointsPerCurve);

// The largest y, and the largest |y|.
double Max(const Points& points);
double MaxAbs(const Points& points);

// A line across a whole panel.
Points Horizontal(double y);

enum Style { kLine, kDashed, kDots, kRings, kArea };
enum Color { kBlue, kOrange, kGreen, kPurple, kGrey, kBlack };

struct Series {
  std::string label;  // Empty to stay out of the legend.
  Style style;
  Color color;
  Points points;
  // If false, the axes need not make room for it.
  bool sets_range = true;
};

// Says that an axis counts days since an instant; see calendar.h.
struct Clock {
  double origin = 0.0;
  bool is_time_alone = false;
};

struct Axis {
  std::string label;
  // An end that is not given follows the points.
  double lower = std::numeric_limits<double>::quiet_NaN();
  double upper = std::numeric_limits<double>::quiet_NaN();
  bool is_logarithmic = false;
  std::optional<Clock> clock = std::nullopt;
};

struct Panel {
  Panel(std::string title, Axis x, Axis y)
      : title(std::move(title)), x(std::move(x)), y(std::move(y)) {}

  // Later series are drawn on top.
  void Add(std::string label, Style style, Color color, Points points) {
    series.push_back({std::move(label), style, color, std::move(points)});
  }

  std::string title;
  Axis x;
  Axis y;
  // The height follows from drawing both axes to one scale, as on a map.
  bool is_map = false;
  std::vector<Series> series;
};

// The panels, one above the other.
std::string ToSvg(const std::vector<Panel>& panels);

// Writes the picture and says so on standard output.
void Save(const std::string& path, const std::vector<Panel>& panels);

}  // namespace plot

#endif  // CERES_SIP_EXAMPLES_SUPPORT_PLOT_PLOT_H_
