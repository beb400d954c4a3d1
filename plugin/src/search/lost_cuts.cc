#include "search/lost_cuts.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace ceres_sip::internal {
namespace {

// A cut has to tell apart points that differ by this share of x, which is below
// the default tolerances.
constexpr double kResolution = 1e-7;
// A value is at its limit if the linearisation gets there within this many
// times the size of x, or if it is the rounding of ordinary summands.
constexpr double kLimitDistance = 10;
constexpr double kOrdinaryRounding = 1e-12;

}  // namespace

bool IsLostInRounding(TermEvaluator* evaluator, const Point& t,
                      const Channel& channel) {
  const Term& term = evaluator->term();
  if (term.has_level() || !evaluator->Evaluate(t, TermEvaluator::kJacobian))
    return false;
  const Channel fixed =
      channel.direction ? channel : evaluator->Highest(channel);
  double value = evaluator->value(fixed);
  Vector gradient(term.size());
  evaluator->GetGradient(fixed, gradient);

  Vector x(term.size());
  double const* const* parameters = evaluator->parameters();
  std::vector<const double*> moved(parameters,
                                   parameters + term.columns.size());
  for (int b = 0; b < SizeOf(term.columns); ++b) {
    const auto [first, size] = term.columns[b];
    if (first < 0) continue;
    std::copy_n(parameters[b], size, &x[first]);
    moved[b] = &x[first];
  }
  const Vector sizes = x.cwiseAbs().cwiseMax(1.0);
  const double slope = gradient.cwiseAbs().dot(sizes);
  if (slope == 0.0 ||
      std::abs(value) > std::max(kLimitDistance * slope, kOrdinaryRounding))
    return false;

  // One step may cross from one double to the next by chance; two will not.
  Eigen::Index j = 0;
  gradient.cwiseProduct(sizes).cwiseAbs().maxCoeff(&j);
  const double lower = evaluator->variables()->lower()[term.coordinates[j]];
  const double upper = evaluator->variables()->upper()[term.coordinates[j]];
  const double step = std::min(kResolution * sizes[j], (upper - lower) / 4) *
                      (upper - x[j] >= x[j] - lower ? 1.0 : -1.0);
  TermEvaluator other(evaluator->variables(), evaluator->total());
  for (int k = 0; k < 2 && step != 0.0; ++k) {
    x[j] += step;
    other.Bind(term, evaluator->magnitude(), moved.data());
    if (!other.Evaluate(t, TermEvaluator::kValues)) return false;
    if (other.value(fixed) == value) return true;
    value = other.value(fixed);
  }
  return false;
}

}  // namespace ceres_sip::internal
