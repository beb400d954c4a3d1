#include "fit/drawing.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "support/calendar.h"
#include "support/plot/plot.h"

namespace fit {
namespace {

using text::Concat;
using text::FromNumber;

// v at evenly spaced points of the fit's x, in the user's units.
plot::Points Sample(const Result& result,
                    const std::function<double(double)>& v,
                    int num_points = plot::kPointsPerCurve) {
  const auto [lower, upper] = result.extent();
  plot::Points points = plot::Sample(v, lower, upper, num_points);
  for (auto& [x, y] : points) {
    x = result.data.abscissa.ToUser(x);
    y = result.data.ordinate.ToY(y);
  }
  return points;
}

std::function<double(double)> EdgeOf(const Band& band, const Curve& curve,
                                     double sign) {
  return [&, sign](double x) { return curve(x) + sign * band.HalfWidth(x); };
}

plot::Panel MakePanel(const Result& result) {
  const Data& data = result.data;
  std::string title = "A " + result.model;
  const char* separator = ": ";
  for (const Condition& condition : result.constraints.conditions) {
    title += std::exchange(separator, ", ") + condition.words;
  }
  plot::Panel panel(title, {data.x_name}, {data.y_name});
  panel.x.is_logarithmic = data.abscissa.is_log;
  panel.y.is_logarithmic = data.ordinate.is_log;
  if (const std::optional<table::Dates>& dates = data.abscissa.dates) {
    panel.x.clock = plot::Clock{dates->origin, dates->is_time_alone};
    if (dates->is_utc) panel.x.label += " (UTC)";
  }
  return panel;
}

// A spreadsheet would run a name that starts like a formula.
std::string ToCsvField(const std::string& name) {
  std::string field = name.find_first_of("=+-@") == 0 ? "\"'" : "\"";
  for (const char c : name) field.append(c == '"' ? 2 : 1, c);
  return field + '"';
}

}  // namespace

std::string ToSvg(const Result& result) {
  const Data& data = result.data;
  const Curve& curve = result.constrained.curve;
  const auto to_user = [&](double x, double v) {
    return plot::Point{data.abscissa.is_log ? std::exp(x) : x,
                       data.ordinate.ToY(v)};
  };
  plot::Points rows;
  rows.reserve(data.rows.size());
  for (const Row& row : data.rows) rows.push_back(to_user(row.x, row.v));
  plot::Points fixed;
  for (const FixedPoint& point : result.constraints.fixed_points) {
    fixed.push_back(to_user(point.x, curve(point.x)));
  }

  plot::Panel panel = MakePanel(result);
  panel.Add("data", plot::kDots, plot::kGrey, std::move(rows));
  if (result.band) {
    plot::Points outline = Sample(result, EdgeOf(*result.band, curve, 1.0));
    const plot::Points lower =
        Sample(result, EdgeOf(*result.band, curve, -1.0));
    outline.insert(outline.end(), lower.rbegin(), lower.rend());
    panel.Add("95 % band", plot::kArea, plot::kBlue, outline);
  }
  const bool is_plain = result.constraints.empty();
  if (!is_plain) {
    panel.Add("plain fit", plot::kDashed, plot::kOrange,
              Sample(result, result.plain.curve));
    // It may swing so far that the data would shrink to a line.
    panel.series.back().sets_range = false;
  }
  panel.Add(is_plain ? "fit" : "constrained fit", plot::kLine, plot::kBlue,
            Sample(result, curve));
  plot::Points bindings;
  for (const auto& [name, range] : result.BindingRanges()) {
    // A range is flat, or straight in the coordinates of the fit.
    const plot::Points ends = {to_user(range.lower, curve(range.lower)),
                               to_user(range.upper, curve(range.upper))};
    if (range.width() > 0.0) panel.Add("", plot::kLine, plot::kBlack, ends);
    bindings.insert(bindings.end(), ends.begin(), ends.end());
  }
  panel.Add("the shape binds", plot::kRings, plot::kBlack, bindings);
  panel.Add("fixed", plot::kRings, plot::kGreen, fixed);
  return plot::ToSvg({panel});
}

std::string ToCsv(const Request& request, const Result& result) {
  const Data& data = result.data;
  const Curve& curve = result.constrained.curve;
  std::string csv = ToCsvField(data.x_name);
  std::vector<plot::Points> columns;
  const auto add = [&](const char* suffix, const auto& v) {
    csv += ',' + ToCsvField(data.y_name + suffix);
    columns.push_back(Sample(result, v, request.num_curve_points));
  };
  add("", curve);
  add(" (plain fit)", result.plain.curve);
  if (result.band) {
    add(" (lower 95 %)", EdgeOf(*result.band, curve, -1.0));
    add(" (upper 95 %)", EdgeOf(*result.band, curve, 1.0));
  }
  const bool has_dates = data.abscissa.dates.has_value();
  if (has_dates) csv += ',' + ToCsvField(data.abscissa.DescribeOrigin());
  csv += '\n';

  // All rows spell their dates alike.
  const bool has_times =
      std::any_of(columns[0].begin(), columns[0].end(),
                  [](const plot::Point& p) { return p.x != std::round(p.x); });
  for (int i = 0; i < request.num_curve_points; ++i) {
    const double x = columns[0][i].x;
    csv += has_dates ? data.abscissa.FormatDate(x, has_times) : FromNumber(x);
    for (const plot::Points& column : columns) {
      csv += ',' + FromNumber(column[i].y);
    }
    csv += has_dates ? Concat(',', FromNumber(x), '\n') : "\n";
  }
  return csv;
}

}  // namespace fit
