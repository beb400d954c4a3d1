#ifndef CERES_SIP_EXAMPLES_FIT_FAMILY_H_
#define CERES_SIP_EXAMPLES_FIT_FAMILY_H_

#include <memory>
#include <optional>
#include <string>

#include "fit/smoothing.h"

namespace fit {

// The kind of curve: the one asked for, or else one chosen from the data.
class Family {
 public:
  // Throws std::runtime_error if the data cannot determine such a curve.
  Family(const Request& request, const Data& data,
         const Constraints& constraints);

  // The least-squares curve with no constraints. A smoothing spline chooses its
  // smoothness anew for these weights, and keeps it.
  Curve FitPlain(const Weight& weight);

  Model MakeModel(const Constraints& constraints) const;

  std::string Describe() const;
  // Empty unless it is a smoothing spline.
  const std::optional<Smoothing>& smoothing() const { return smoothing_; }

 private:
  const Data& data_;
  int degree_ = 0;
  std::shared_ptr<const SplineBasis> spline_;  // Null for a polynomial.
  std::optional<Smoothing> smoothing_;
  bool has_chosen_knots_ = false;
};

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_FAMILY_H_
