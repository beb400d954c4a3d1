#include "nlp/filter.h"

#include <algorithm>
#include <cmath>

#include "base/numerics.h"

namespace ceres_sip::internal {
namespace {

// These have the paper's values. A step must lower the violation or the cost by
// these shares of the violation: gamma_theta and gamma_phi.
constexpr double kViolationMargin = 1e-5;
constexpr double kCostMargin = 1e-8;
// theta_min and theta_max, as multiples of the first violation.
constexpr double kSmallViolation = 1e-4;
constexpr double kMaxViolation = 1e4;
// The powers s_theta and s_phi of the switching condition, and Armijo's eta.
constexpr double kViolationPower = 1.1;
constexpr double kSlopePower = 2.3;
constexpr double kArmijoShare = 1e-8;

}  // namespace

Filter::Filter(double first_violation)
    : small_violation_(kSmallViolation * std::max(first_violation, 1.0)),
      max_violation_(kMaxViolation * std::max(first_violation, 1.0)) {}

// A nearly feasible step must pass Armijo's test if it meets the switching
// condition, share (-slope)^s_phi > theta^s_theta. Any other must gain in one
// of the goals.
bool Filter::Accept(const Point& from, const Point& to, double share,
                    double slope) {
  const double noise = kRounding * std::abs(from.cost);
  const auto bars = [&](const Point& corner) {
    return to.violation >= corner.violation && to.cost > corner.cost + noise;
  };
  if (!(to.violation <= max_violation_) || !std::isfinite(to.cost) ||
      std::any_of(barred_.begin(), barred_.end(), bars))
    return false;

  const bool is_for_cost =
      slope < 0.0 && share * std::pow(-slope, kSlopePower) >
                         std::pow(from.violation, kViolationPower);
  const bool passes_armijo =
      to.cost <= from.cost + kArmijoShare * share * slope + noise;
  if (is_for_cost && from.violation <= small_violation_) return passes_armijo;
  const Point corner{(1.0 - kViolationMargin) * from.violation,
                     from.cost - kCostMargin * from.violation};
  if (bars(corner)) return false;
  if (!is_for_cost || !passes_armijo) barred_.push_back(corner);
  return true;
}

}  // namespace ceres_sip::internal
