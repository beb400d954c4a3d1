#include "exchange/cut_errors.h"

#include <algorithm>

#include "subproblem/quadratic_model.h"

namespace ceres_sip::internal {
namespace {

// Long enough to meet other rounding, short enough to add no truncation.
constexpr double kLongerStep = 7;

}  // namespace

double WorthOfViolations(const Program& program, const Iterate& iterate,
                         const std::vector<Cut>& cuts) {
  double worth = 0.0;
  for (const Cut& cut : cuts) {
    const Term& term = *cut.term;
    if (cut.multiplier == 0.0 || term.has_level() || !term.is_indexed())
      continue;
    const int number = static_cast<int>(&term - program.constraints().data());
    for (const Peak& peak : iterate.results[number].peaks) {
      if (!(peak.channel == cut.channel)) continue;
      worth += cut.multiplier * std::max(iterate.Excess(term, peak.value), 0.0);
      break;
    }
  }
  return worth;
}

double WorthOfSlack(const Program& program, const Iterate& iterate,
                    const std::vector<Cut>& cuts) {
  double worth = 0.0;
  for (const Cut& cut : cuts) {
    const Term& term = *cut.term;
    if (term.domain->dimension() == 0) continue;
    const Peak* nearest = nullptr;
    double least = kInfinity;
    for (const Peak& peak :
         iterate.results[&term - program.constraints().data()].peaks) {
      const double square = (peak.t - cut.t).squaredNorm();
      if (square >= least || !(peak.channel == cut.channel)) continue;
      least = square;
      nearest = &peak;
    }
    if (nearest == nullptr) continue;
    worth +=
        cut.multiplier * std::max(-iterate.Excess(term, nearest->value), 0.0);
  }
  return worth;
}

Vector ErrorOfDifferences(const Program& program, const std::vector<Cut>& cuts,
                          const Vector& multipliers) {
  const Variables& variables = program.variables();
  TermEvaluator evaluator = program.MakeEvaluator();
  evaluator.ScaleSteps(kLongerStep);
  Vector error;
  for (std::size_t i = 0; i < cuts.size(); ++i) {
    const Cut& cut = cuts[i];
    if (multipliers[i] == 0.0 || cut.term->function->has_exact_derivatives())
      continue;
    if (error.size() == 0) error.setZero(variables.tangent_size());
    evaluator.Bind(*cut.term);
    if (!evaluator.Evaluate(cut.t, TermEvaluator::kJacobian)) continue;
    Row change;
    change.support = cut.term->support();
    change.derivatives.Assign(variables.ToTangent(
        change.support,
        cut.channel.sign * evaluator.jacobian().row(cut.channel.component) -
            cut.expansion.gradient().transpose()));
    AddGradient(variables, change, multipliers[i], &error);
  }
  return error;
}

}  // namespace ceres_sip::internal
