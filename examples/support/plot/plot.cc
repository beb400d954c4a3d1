#include "support/plot/plot.h"

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "support/files.h"

namespace plot {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

}  // namespace

Points Sample(const std::function<double(double)>& f, double first, double last,
              int num_points) {
  Points points;
  for (int i = 0; i < num_points; ++i) {
    const double x = i + 1 == num_points
                         ? last
                         : first + (last - first) * i / (num_points - 1);
    points.push_back({x, f(x)});
  }
  return points;
}

double Max(const Points& points) {
  double largest = -kInfinity;
  for (const Point& point : points) largest = std::max(largest, point.y);
  return largest;
}

double MaxAbs(const Points& points) {
  double largest = 0.0;
  for (const Point& p : points) largest = std::max(largest, std::abs(p.y));
  return largest;
}

Points Horizontal(double y) { return {{-kInfinity, y}, {kInfinity, y}}; }

void Save(const std::string& path, const std::vector<Panel>& panels) {
  files::Write({{path, ToSvg(panels)}});
  std::printf("Picture: %s\n", path.c_str());
}

}  // namespace plot
