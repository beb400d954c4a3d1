#include "support/plot/scale.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "support/plot/date_ticks.h"
#include "support/text.h"

namespace plot {
namespace {

// Keeps the outermost points off the frame.
constexpr double kPadding = 0.04;
// A range narrower than this, relative to its values, would show round-off.
constexpr double kLeastRelativeRange = 1e-12;
// Labels up to this many digits are written without an exponent.
constexpr int kPlainDigits = 6;

// The least of 1, 2 and 5 times a power of ten that is not below the value.
double RoundUp(double value) {
  const double power = std::pow(10.0, std::floor(std::log10(value)));
  for (const double factor : {1.0, 2.0, 5.0}) {
    if (factor * power >= value) return factor * power;
  }
  return 10.0 * power;
}

struct RoundValue {
  double value;
  std::string label;
};

// The multiples of the step from lower to upper.
std::vector<RoundValue> Multiples(double step, double lower, double upper) {
  if (!std::isnormal(step)) return {};
  // Enough digits to tell neighbours apart.
  const double size = std::max({std::abs(lower), std::abs(upper), step});
  const int digits = std::max<int>(kPlainDigits, std::log10(size / step) + 2);
  // A tick that round-off puts just outside an end still counts.
  constexpr double kSlack = 1e-9;

  std::vector<RoundValue> multiples;
  const double first = std::ceil(lower / step - kSlack);
  for (int i = 0; i <= upper / step - first + kSlack; ++i) {
    const double value = (first + i) * step;
    multiples.push_back({value, text::FromNumber(value, digits)});
  }
  return multiples;
}

}  // namespace

Scale::Scale(const Axis& axis, const std::vector<Series>& series,
             double Point::*coordinate)
    : is_logarithmic_(axis.is_logarithmic), clock_(axis.clock) {
  double least = std::numeric_limits<double>::infinity();
  double greatest = -least;
  for (const Series& one : series) {
    if (!one.sets_range) continue;
    for (const Point& point : one.points) {
      const double value = Transform(point.*coordinate);
      if (!std::isfinite(value)) continue;
      least = std::min(least, value);
      greatest = std::max(greatest, value);
    }
  }
  if (least > greatest) least = greatest = 0.0;
  const double padding = kPadding * (greatest - least);
  lower_ = std::isnan(axis.lower) ? least - padding : Transform(axis.lower);
  upper_ = std::isnan(axis.upper) ? greatest + padding : Transform(axis.upper);

  const double size = std::max(std::abs(lower_), std::abs(upper_));
  if (!(length() > kLeastRelativeRange * size)) {
    const double margin = size > 0.0 ? kPadding * size : 1.0;
    upper_ = lower_ + margin;
    lower_ -= margin;
  }
}

double Scale::Transform(double value) const {
  return is_logarithmic_ ? std::log10(std::max(value, 0.0)) : value;
}

double Scale::Fraction(double value) const {
  return (Transform(value) - lower_) / length();
}

std::vector<Scale::Tick> Scale::Ticks(int max_count) const {
  std::vector<Tick> ticks;
  if (clock_) {
    for (const auto& [days, label] :
         DateTicks(*clock_, lower_, upper_, max_count)) {
      ticks.push_back({Fraction(days), label});
    }
    return ticks;
  }
  if (is_logarithmic_ && length() >= 1.0) return DecadeTicks(max_count);
  // Within a decade, even steps suit a logarithmic axis too, if they are fewer.
  const double lower = is_logarithmic_ ? std::pow(10.0, lower_) : lower_;
  const double upper = is_logarithmic_ ? std::pow(10.0, upper_) : upper_;
  const double step =
      RoundUp((upper - lower) / max_count * (is_logarithmic_ ? 2 : 1));
  for (const auto& [value, label] : Multiples(step, lower, upper)) {
    ticks.push_back({Fraction(value), label});
  }
  return ticks;
}

std::vector<Scale::Tick> Scale::DecadeTicks(int max_count) const {
  std::vector<Tick> ticks;
  const auto factors = {1.0, 2.0, 5.0};
  if (length() * factors.size() <= max_count) {
    for (int power = std::floor(lower_); power <= upper_; ++power) {
      for (const double factor : factors) {
        const double value = factor * std::pow(10.0, power);
        if (Fraction(value) < 0.0 || Fraction(value) > 1.0) continue;
        ticks.push_back(
            {Fraction(value), text::FromNumber(value, kPlainDigits)});
      }
    }
    return ticks;
  }
  const double step = std::max(RoundUp(length() / max_count), 1.0);
  constexpr int kMaxPlainPower = 5;
  const bool is_plain = std::max(-lower_, upper_) < kMaxPlainPower;
  for (const auto& [power, label] : Multiples(step, lower_, upper_)) {
    ticks.push_back({(power - lower_) / length(),
                     is_plain || power == 0.0
                         ? text::FromNumber(std::pow(10.0, power), kPlainDigits)
                         : "1e" + label});
  }
  return ticks;
}

}  // namespace plot
