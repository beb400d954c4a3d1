#ifndef CERES_SIP_EXAMPLES_FIT_FAMILY_H_
#define CERES_SIP_EXAMPLES_FIT_FAMILY_H_

#include <memory>
#include <optional>
#include <string>

#include "fit/robust.h"
#include "fit/smoothing.h"

namespace fit {

// The kind of curve: the one asked for, or else one chosen from the data.
class Family {
 public:
  // Throws std::runtime_error if the data cannot determine such a curve.
  Family(const Request& request, const Data& data,
         const Constraints& constraints);

  // The least-squares fit with no constraints. A smoothing spline chooses its
  // smoothness anew for these weights, and keeps it.
  PlainFit FitPlain(const Weight& weight);
  // Chooses it once more, for the last weights and these constraints.
  void Adapt(const Constraints& constraints);

  Model MakeModel(const Constraints& constraints) const;

  std::string Describe() const;
  // Empty unless it is a smoothing spline.
  const std::optional<Smoothing>& smoothing() const { return smoothing_; }

 private:
  void UseKnots(int num_knots, const std::vector<double>& distinct,
                const std::string& cure);

  const Data& data_;
  int degree_ = 0;
  std::shared_ptr<const SplineBasis> spline_;  // With no penalty.
  std::unique_ptr<SmoothingKnots> knots_;
  std::unique_ptr<Reml> reml_;
  Reml::Limits limits_;
  std::optional<Smoothing> smoothing_;
};

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_FAMILY_H_
