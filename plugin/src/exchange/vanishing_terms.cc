#include "exchange/vanishing_terms.h"

#include <cmath>

namespace ceres_sip::internal {
namespace {

// Of a variable's unit. Cuts that lie 1e8 apart in t part two coefficients to
// about this.
constexpr double kNegligibleShare = 1e-7;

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
    for (const int number : term.variables) {
      const VariableBlock& block = variables.block(number);
      for (int j = 0; block.manifold == nullptr && j < block.size; ++j) {
        const int i = block.ambient_offset + j;
        if (point.x[i] == 0.0 ||
            std::abs(point.x[i]) >
                kNegligibleShare * solver.context().units[block.offset + j])
          continue;
        if (!x) x = point.x;
        (*x)[i] = 0.0;
      }
    }
  }
  return x && variables.IsInside(*x) ? x : std::nullopt;
}

}  // namespace ceres_sip::internal
