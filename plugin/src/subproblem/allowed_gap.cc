// What the local model's rounding is worth, and which gap it therefore accepts.

#include <algorithm>
#include <cmath>

#include "subproblem/local_model.h"

namespace ceres_sip::internal {
namespace {

// Rounding in a basis whose coefficients cancel to four digits.
constexpr double kMaxForgivenShare = 1e-11;

// Keeps a cost that starts huge from making a sizeable one count as 0.
constexpr double kLargestZeroCost = 1e-25;

}  // namespace

// The error in the vector of residuals that rounding x alone causes.
double LocalModel::ResidualNoise() const {
  return kRounding *
         std::sqrt(slopes_.residual_diagonal.dot(scales_.sizes.cwiseAbs2()));
}

double LocalModel::ResidualCostNoise() const {
  const double noise = ResidualNoise();
  return noise * (noise + std::sqrt(2 * std::abs(slopes_.residual_cost)));
}

double LocalModel::CostNoise(const Vector& multipliers) const {
  double noise =
      kRounding * (std::abs(cost()) + kRounding * objective_summands_ +
                   slopes_.objective_gradient.cwiseAbs().dot(scales_.sizes));
  for (int i = 0; i < multipliers.size(); ++i) {
    noise += std::abs(multipliers[i]) * rows()[i].noise;
  }
  return noise;
}

double LocalModel::MeritNoise(const Vector& multipliers) const {
  return CostNoise(multipliers) + kRounding * objective_summands_ +
         ResidualCostNoise();
}

// Rounding that the solve has brought on itself, by drifting far from the scale
// at which the problem was posed, excuses nothing.
double LocalModel::Forgivable(double noise) const {
  return std::min(noise, kMaxForgivenShare * first_cost_scale_);
}

// A cost of 0 has no relative error. It is accepted to within rounding, or to
// within what the constraints' tolerances are worth if it is as small as that.
double LocalModel::AllowedGap(const Vector& multipliers) const {
  double zero = std::min(
      kRounding * kRounding * std::max(largest_cost_, first_cost_scale_),
      kLargestZeroCost);
  for (std::size_t i = 0; i + bounds_.size() < rows().size(); ++i) {
    if (multipliers[i] == 0.0) continue;
    const Row& row = rows()[i];
    zero += std::abs(multipliers[i]) *
            std::min(row.tolerance, optimality_tolerance_ * row.scale);
  }
  const double residual_noise = ResidualNoise();
  return optimality_tolerance_ * std::abs(cost()) +
         Forgivable(CostNoise(multipliers)) + residual_noise * residual_noise +
         (std::abs(cost()) <= zero
              ? std::min(zero, optimality_tolerance_ * first_cost_scale_)
              : 0.0);
}

// Next to a cost of 0, rounding inside the user's function, which cannot be
// seen from here, may be as large as that of the largest cost so far, or of the
// 1 in 1 - cos(x).
double LocalModel::HiddenNoise() const {
  return kRounding * std::min(largest_cost_, 1.0);
}

bool LocalModel::IsZeroObjective(double cost) const {
  return !objectives_.empty() && std::abs(cost) <= HiddenNoise();
}

double LocalModel::StalledGap(const Vector& multipliers) const {
  const double hidden = HiddenNoise();
  return Forgivable(MeritNoise(multipliers)) +
         (std::abs(cost()) <= hidden ? hidden : 0.0);
}

}  // namespace ceres_sip::internal
