#include "fit/constraints.h"

#include <algorithm>
#include <limits>
#include <stdexcept>

#include "fit/request.h"

namespace fit {
namespace {

using text::Concat;
using text::FromNumber;

std::vector<Condition> ListConditions(const Shape& shape,
                                      const Ordinate& ordinate,
                                      std::vector<std::string>* notes) {
  std::vector<Condition> conditions;
  const auto add = [&](const std::string& name, int order, double sign) {
    conditions.push_back({name, name, order, sign, 0.0});
  };
  const auto add_bound = [&](const std::string& name, double sign, double y) {
    if (!ordinate.is_log || y > 0.0) {
      conditions.push_back(
          {name, name + ' ' + FromNumber(y), 0, sign, ordinate.ToV(y)});
    } else if (sign < 0.0) {
      notes->push_back("--min holds of itself, as --log-y keeps y above 0");
    } else {
      throw std::runtime_error("--max must be above 0 with --log-y");
    }
  };
  if (shape.increasing) add("increasing", 1, -1.0);
  if (shape.decreasing) add("decreasing", 1, 1.0);
  if (shape.convex) add("convex", 2, -1.0);
  if (shape.concave) add("concave", 2, 1.0);
  if (shape.min) add_bound("min", -1.0, *shape.min);
  if (shape.max) add_bound("max", 1.0, *shape.max);
  return conditions;
}

// A number beyond the dates of the rows may have been meant as a year.
double ParseX(const std::string& word, const std::string& option,
              const Data& data, std::vector<std::string>* notes) {
  const double x = data.abscissa.Parse(word, option);
  if (data.abscissa.dates && x > data.range().upper &&
      ReadArgument(word) == x) {
    notes->push_back(Concat(option, ": ", word, " counts days, and so is ",
                            data.abscissa.FormatDate(x)));
  }
  return x;
}

std::vector<FixedPoint> ListFixedPoints(const Shape& shape, const Data& data,
                                        std::vector<std::string>* notes) {
  std::vector<FixedPoint> points;
  for (const auto& [x, y] : shape.values) {
    if (data.ordinate.is_log && y <= 0.0) {
      throw std::runtime_error("--through needs a y above 0 with --log-y");
    }
    points.push_back({Concat("through ", x, ' ', FromNumber(y)), 0,
                      ParseX(x, "--through", data, notes),
                      data.ordinate.ToV(y)});
  }
  for (const auto& [x, slope] : shape.slopes) {
    points.push_back({Concat("slope ", x, ' ', FromNumber(slope)), 1,
                      ParseX(x, "--slope", data, notes),
                      slope / data.ordinate.spread});
  }
  return points;
}

}  // namespace

bool Constraints::Has(int order, double sign) const {
  return std::any_of(
      conditions.begin(), conditions.end(),
      [&](const Condition& c) { return c.order == order && c.sign == sign; });
}

Constraints ListConstraints(const Shape& shape, const Data& data,
                            std::vector<std::string>* notes) {
  Constraints constraints;
  constraints.fixed_points = ListFixedPoints(shape, data, notes);
  if (shape.range) {
    constraints.range = {ParseX(shape.range->first, "--range", data, notes),
                         ParseX(shape.range->second, "--range", data, notes)};
    if (constraints.range.lower >= constraints.range.upper) {
      throw std::runtime_error("--range: LOW must be below HIGH");
    }
    if (constraints.range.upper < data.range().lower ||
        constraints.range.lower > data.range().upper) {
      notes->push_back("--range holds none of the rows");
    }
  } else {
    constraints.range = Extent(constraints, data);
  }
  constraints.conditions = ListConditions(shape, data.ordinate, notes);
  if (shape.range && constraints.conditions.empty()) {
    notes->push_back("--range has no effect without a shape");
  }
  return constraints;
}

Range Extent(const Constraints& constraints, const Data& data) {
  Range extent = data.range();
  for (const FixedPoint& point : constraints.fixed_points) {
    extent.Include(point.x);
  }
  if (!constraints.conditions.empty()) {
    extent.Include(constraints.range.lower);
    extent.Include(constraints.range.upper);
  }
  return extent;
}

std::vector<Range> FlatRanges(const Constraints& constraints) {
  std::vector<Range> flat;
  if (!constraints.Has(1, -1.0) && !constraints.Has(1, 1.0)) return flat;
  const double rise = constraints.Has(1, -1.0) ? 1.0 : -1.0;
  const Range& range = constraints.range;
  for (const FixedPoint& point : constraints.fixed_points) {
    if (!range.Contains(point.x)) continue;
    // It has reached a bound, or has levelled off and cannot bend back.
    for (const Condition& condition : constraints.conditions) {
      if (condition.order != 2 * point.order || point.value != condition.bound)
        continue;
      flat.push_back(condition.sign == rise ? Range{point.x, range.upper}
                                            : Range{range.lower, point.x});
    }
    for (const FixedPoint& other : constraints.fixed_points) {
      if (point.order == 0 && other.order == 0 && other.value == point.value &&
          other.x > point.x && range.Contains(other.x)) {
        flat.push_back({point.x, other.x});
      }
    }
  }
  return flat;
}

std::optional<Range> BoundedRange(const Constraints& constraints,
                                  const Data& data) {
  const auto has = [&](int order, double sign) {
    return constraints.Has(order, sign);
  };
  if (has(0, 1.0) && has(0, -1.0)) return constraints.range;
  if (!has(1, 1.0) && !has(1, -1.0) && !has(2, 1.0) && !has(2, -1.0)) {
    return std::nullopt;
  }
  // A monotone or convex curve cannot swing between two points that hold it.
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  Range held = {kInfinity, -kInfinity};
  for (const Row& row : data.rows) {
    if (constraints.range.Contains(row.x)) held.Include(row.x);
  }
  for (const FixedPoint& point : constraints.fixed_points) {
    if (point.order == 0 && constraints.range.Contains(point.x)) {
      held.Include(point.x);
    }
  }
  if (held.lower >= held.upper) return std::nullopt;
  // Beyond them it takes a condition against rising and one against falling.
  const auto is_bounded_towards = [&](double direction) {
    const auto is_kept_from = [&](double sign) {
      return has(0, sign) || has(1, sign * direction) || has(2, sign);
    };
    return is_kept_from(1.0) && is_kept_from(-1.0);
  };
  if (is_bounded_towards(-1.0)) held.lower = constraints.range.lower;
  if (is_bounded_towards(1.0)) held.upper = constraints.range.upper;
  return held;
}

}  // namespace fit
