#include "nlp/elastic_mode.h"

#include <algorithm>

#include "nlp/tuning.h"

namespace ceres_sip::internal {

ElasticStep SteerPenalty(const QuadraticModel& model, const Vector& prices,
                         double penalty, StepSolver* solver) {
  const Vector& values = model.point.values;
  const auto violation = [&](const Vector& at) {
    return prices.dot(model.problem.Violations(at));
  };
  const auto solve = [&](double some, const Multipliers& guess) {
    ElasticStep elastic{{}, some, some * prices};
    elastic.step = solver->Solve(values, guess, elastic.penalties);
    return elastic;
  };
  const auto is_solved = [](const ElasticStep& elastic) {
    return elastic.step.status == QpStatus::kSolved;
  };
  const auto is_feasible = [&](const ElasticStep& elastic) {
    return model.Infeasibility(elastic.step.values) <= 1.0;
  };

  ElasticStep elastic = solve(penalty, model.multipliers);
  if (!is_solved(elastic) || is_feasible(elastic)) return elastic;
  const double before = violation(values);
  const auto decrease = [&](const ElasticStep& some) {
    return before - violation(some.step.values);
  };
  // No step could remove more than all of it.
  if (decrease(elastic) >= nlp_tuning::kSteeringShare * before) return elastic;

  // The Hessian grows with the penalties, so a larger one helps only against
  // the cost.
  ElasticStep costless = elastic;
  costless.step = solver->SolveWithGradient(
      Vector::Zero(model.point.gradient.size()), values,
      elastic.step.multipliers, elastic.penalties);
  if (!is_solved(costless)) return elastic;
  const double most = std::min(nlp_tuning::kFeasibilityPenalty * penalty,
                               nlp_tuning::kMaxPenalty);
  double possible = decrease(costless);
  if (possible <= nlp_tuning::kStationaryShare * before) {
    const ElasticStep best = solve(most, elastic.step.multipliers);
    if (!is_solved(best)) return elastic;
    possible = decrease(best);
    elastic.is_stationary =
        before > 0.0 && possible <= nlp_tuning::kStationaryShare * before;
  }
  while (!elastic.is_stationary && !is_feasible(elastic) &&
         elastic.penalty < most &&
         decrease(elastic) < nlp_tuning::kSteeringShare * possible) {
    ElasticStep next = solve(nlp_tuning::kPenaltyGrowth * elastic.penalty,
                             elastic.step.multipliers);
    if (!is_solved(next)) break;
    elastic = std::move(next);
  }
  return elastic;
}

}  // namespace ceres_sip::internal
