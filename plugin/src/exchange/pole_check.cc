#include "exchange/pole_check.h"

#include "search/overflow.h"
#include "search/poles.h"

namespace ceres_sip::internal {
namespace {

// A search that has met a pole has closed in on it far more than this, in the
// chart.
constexpr double kPoleWidth = 1e-5;

}  // namespace

std::optional<Pole> FindPole(const Program& program, const SearchedPoint& point,
                             const std::vector<std::optional<Proof>>& proofs,
                             double tolerance) {
  program.host().MoveTo(point.x);
  TermEvaluator evaluator(program);
  for (const Term& term : program.constraints()) {
    if (term.domain->dimension() == 0) continue;
    evaluator.Bind(term);
    if (term.number < SizeOf(proofs) && proofs[term.number]) {
      const Proof& proof = *proofs[term.number];
      if (proof.unproved_t.size() > 0 && IsPole(&evaluator, proof.unproved_t))
        return Pole{&term, proof.unproved_t};
    }
    // In doubles a logarithm's pole is only some 36 high, and need not be the
    // worst peak.
    bool is_suspect = term.has_level() || !point.is_feasible;
    for (const Peak& peak : point.peaks(term)) {
      if ((peak.width <= kPoleWidth || is_suspect) &&
          IsPole(&evaluator, peak.t))
        return Pole{&term, peak.t};
      is_suspect = term.has_level();
    }
    if (const std::optional<Point> t = FindEndlessRise(&evaluator, tolerance))
      return Pole{&term, *t};
    const double limit = term.has_level() ? point.Worst(term) : 0.0;
    if (const std::optional<Point> t =
            FindRiseIntoOverflow(&evaluator, limit, tolerance))
      return Pole{&term, *t, true};
  }
  return std::nullopt;
}

}  // namespace ceres_sip::internal
