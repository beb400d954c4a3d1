#include "nlp/accuracy.h"

#include <algorithm>
#include <cmath>

#include "nlp/tuning.h"

namespace ceres_sip::internal {
namespace {

// Rounding in a basis whose coefficients cancel to four digits.
constexpr double kMaxForgivenShare = 1e-11;
// Keeps a cost that starts huge from making a sizeable one count as 0.
constexpr double kLargestZeroCost = 1e-25;

}  // namespace

Accuracy::Accuracy(const Linearization& point, const Hessian& hessian,
                   const Scaling& scaling, const Context& context)
    : cost_(std::abs(point.cost)),
      reference_cost_(context.reference_cost),
      tolerance_(context.optimality_tolerance),
      has_objective_(point.cost != point.residual_cost ||
                     !point.objective_gradient.isZero(0.0) ||
                     !point.residual_factor),
      residual_norm_(std::sqrt(2 * std::abs(point.residual_cost))),
      linear_summands_(point.objective_gradient.cwiseAbs().dot(point.sizes)),
      row_noise_(point.noise),
      row_tolerances_(point.tolerances.cwiseMin(tolerance_ * scaling.rows)),
      usual_multipliers_(nlp_tuning::kFirstPenalty * scaling.prices) {
  const Vector squares = point.sizes.cwiseAbs2();
  Vector diagonal = Vector::Zero(squares.size());
  if (point.residual_factor) point.residual_factor->AddColumnSquares(&diagonal);
  residual_noise_ = kRounding * std::sqrt(diagonal.dot(squares));
  if (has_objective_) {
    quadratic_summands_ = Hessian{{}, hessian.elements}
                              .AbsoluteDiagonal(SizeOf(squares))
                              .dot(squares);
  }
}

double Accuracy::CostNoise(const Vector& multipliers) const {
  return kRounding *
             (cost_ + linear_summands_ + kRounding * quadratic_summands_) +
         multipliers.cwiseAbs().dot(row_noise_);
}

double Accuracy::MeritNoise(const Vector& weights) const {
  return CostNoise(weights) + kEpsilon * quadratic_summands_ +
         residual_noise_ * (residual_noise_ + residual_norm_);
}

// Rounding that the solve has brought on itself, by drifting far from the scale
// at which the problem was posed, excuses nothing.
double Accuracy::Forgivable(double noise) const {
  return std::min(noise, kMaxForgivenShare * reference_cost_);
}

// A cost of 0 has no relative error. It is accepted to within rounding, or to
// within what the rows' tolerances are worth if it is as small as that. The
// huge multipliers of dependent rows must not make every cost that small.
double Accuracy::AllowedGap(const Vector& multipliers) const {
  const double zero =
      std::min(kRounding * kRounding * reference_cost_, kLargestZeroCost) +
      multipliers.cwiseAbs().cwiseMin(usual_multipliers_).dot(row_tolerances_);
  return tolerance_ * cost_ + Forgivable(CostNoise(multipliers)) +
         residual_noise_ * residual_noise_ +
         (cost_ <= zero ? std::min(zero, tolerance_ * reference_cost_) : 0.0);
}

// Next to a cost of 0, rounding inside the user's function, which cannot be
// seen from here, may be as large as that of the first cost, or of the 1 in 1 -
// cos(x).
double Accuracy::HiddenNoise() const {
  return kRounding * std::min(reference_cost_, 1.0);
}

bool Accuracy::IsZeroObjective(double cost) const {
  return has_objective_ && std::abs(cost) <= HiddenNoise();
}

double Accuracy::StalledGap(const Vector& multipliers) const {
  return Forgivable(MeritNoise(multipliers)) +
         (cost_ <= HiddenNoise() ? HiddenNoise() : 0.0);
}

}  // namespace ceres_sip::internal
