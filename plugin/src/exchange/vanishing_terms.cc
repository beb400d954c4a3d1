#include "exchange/vanishing_terms.h"

#include <cmath>

namespace ceres_sip::internal {
namespace {

// Of a variable's unit. Cuts that lie 1e8 apart in t part two coefficients to
// about this.
constexpr double kNegligibleShare = 1e-7;
// The values that are tried in place of 0, and how many searches that may take.
constexpr double kRevivals[] = {1, -1, 1e-4, -1e-4, 1e-8, -1e-8, 1e-12, -1e-12};
constexpr int kMaxRevivalSearches = 100;

// Calls visit(ambient index, tangent index) for the term's plain variables.
template <typename Visitor>
void ForEachCoefficient(const Variables& variables, const Term& term,
                        const Visitor& visit) {
  for (const int number : term.variables) {
    const VariableBlock& block = variables.block(number);
    for (int j = 0; block.manifold == nullptr && j < block.size; ++j)
      visit(block.ambient_offset + j, block.offset + j);
  }
}

}  // namespace

std::optional<Vector> WithoutVanishingTerms(const SubproblemSolver& solver,
                                            const SearchedPoint& point) {
  if (!point.is_defined() || !solver.is_calibrated()) return std::nullopt;
  const Variables& variables = solver.program().variables();
  std::optional<Vector> x;
  for (const Term& term : solver.program().constraints()) {
    if (!term.domain->is_logarithmic() ||
        point.Excess(term) <= solver.limits()[term.number].tolerance)
      continue;
    ForEachCoefficient(variables, term, [&](int i, int tangent) {
      if (point.x[i] == 0.0 ||
          std::abs(point.x[i]) >
              kNegligibleShare * solver.context().units[tangent])
        return;
      if (!x) x = point.x;
      (*x)[i] = 0.0;
    });
  }
  return x && variables.IsInside(*x) ? x : std::nullopt;
}

std::optional<Vector> WithRevivedTerms(const SubproblemSolver& solver,
                                       const SearchedPoint& point,
                                       LowerLevel* lower_level) {
  const Variables& variables = solver.program().variables();
  const double highest_cost =
      point.cost + solver.context().optimality_tolerance * std::abs(point.cost);
  Vector x = point.x;
  int num_searches = 0;
  const auto revive = [&](int i, int /*tangent*/) {
    for (const double value : kRevivals) {
      if (std::abs(x[i]) > kNegligibleShare * std::abs(value) ||
          ++num_searches > kMaxRevivalSearches)
        return;
      Vector moved = x;
      moved[i] = value;
      if (!variables.IsInside(moved)) continue;
      const SearchedPoint trial = lower_level->Search(moved, {}, false);
      if (!trial.is_defined() || !trial.is_feasible ||
          trial.cost > highest_cost)
        continue;
      x = trial.x;
    }
  };
  for (const Term& term : solver.program().constraints()) {
    if (term.domain->is_wide() && !solver.estimates()[term].is_affine)
      ForEachCoefficient(variables, term, revive);
  }
  return x == point.x ? std::nullopt : std::optional(x);
}

}  // namespace ceres_sip::internal
