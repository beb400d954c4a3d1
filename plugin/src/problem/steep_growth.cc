#include "problem/steep_growth.h"

#include <algorithm>

namespace ceres_sip::internal {
namespace {

// From here on, the rounding error at the far end is not well below the usual
// tolerances at the near one.
constexpr double kSteepGrowth = 1e7;

}  // namespace

// At a start of x = 0 only the Jacobian may show the size that g will have.
bool GrowsSteeply(const Term& term, TermEvaluator* evaluator) {
  evaluator->Bind(term);
  const auto size_at = [&](double t) {
    return evaluator->Evaluate(Point::Constant(1, t), TermEvaluator::kJacobian)
               ? std::max(MaxNorm(evaluator->outputs()),
                          MaxNorm(evaluator->jacobian()))
               : 0.0;
  };
  const double lower = term.domain->shape().lower[0];
  const double upper = term.domain->shape().upper[0];
  const double near = size_at(std::clamp(0.0, lower, upper));
  return near > 0.0 &&
         size_at(upper >= -lower ? upper : lower) > kSteepGrowth * near;
}

}  // namespace ceres_sip::internal
