#include "geometry/log_scale.h"

#include <algorithm>
#include <cmath>

#include "base/numerics.h"

namespace ceres_sip::internal {
namespace {

// A: at 1e12 the scale is half as fine as at 1.
constexpr double kEvenLogarithms = 35;
// The ends of the doubles, with room for a few factors.
constexpr double kTiniest = 1e-300;
constexpr double kHugest = 1e300;

double Squash(double magnitude) {
  const double l = std::log(magnitude);
  return l / std::hypot(kEvenLogarithms, l);
}

}  // namespace

LogScale::LogScale(double lower, double upper)
    : lower_(std::isinf(lower) ? std::min(-kHugest, upper) : lower),
      upper_(std::isinf(upper) ? std::max(kHugest, lower) : upper),
      origin_(std::clamp(0.0, lower, upper)),
      least_(std::max(kTiniest, kEpsilon * std::abs(origin_) / 2)),
      center_((Place(upper_) + Place(lower_)) / 2),
      half_(std::max((Place(upper_) - Place(lower_)) / 2, kEpsilon)) {}

double LogScale::Magnitude(double t) const {
  return std::max(std::abs(t - origin_), least_);
}

double LogScale::Place(double t) const {
  return std::copysign(Squash(Magnitude(t)) - Squash(least_), t - origin_);
}

double LogScale::Unit(double t) const {
  const double ratio = std::log(Magnitude(t)) / kEvenLogarithms;
  const double square = 1.0 + ratio * ratio;
  return 1.0 / (half_ * kEvenLogarithms * square * std::sqrt(square));
}

double LogScale::Slope(double t) const { return Magnitude(t) / Unit(t); }

double LogScale::ToIndex(double y) const {
  if (std::abs(y) >= 1.0) return y < 0.0 ? lower_ : upper_;
  const double place = center_ + half_ * y;
  const double s = std::abs(place) + Squash(least_);
  const double magnitude =
      std::exp(kEvenLogarithms * s / std::sqrt((1.0 - s) * (1.0 + s)));
  return std::clamp(origin_ + std::copysign(magnitude, place), lower_, upper_);
}

double LogScale::ToChart(double t) const {
  if (t <= lower_ || t >= upper_) return t <= lower_ ? -1.0 : 1.0;
  return std::clamp((Place(t) - center_) / half_, -1.0, 1.0);
}

}  // namespace ceres_sip::internal
