#ifndef CERES_SIP_EXCHANGE_MARGINS_H_
#define CERES_SIP_EXCHANGE_MARGINS_H_

#include <vector>

#include "exchange/stop_test.h"

namespace ceres_sip::internal {

// Shifts the inequalities, g + margin <= 0, and sets each term's tolerance so
// that meeting it meets the user's. A positive margin buys strict feasibility,
// and a negative one makes room in a problem that is only just feasible.
class Margins {
 public:
  Margins(Program* program, const Solver::Options& options);

  // Whether the iterate satisfies what the user asked for.
  bool IsFeasible(const Iterate& iterate) const;
  // Whether it satisfies the shifted constraints.
  bool IsWithin(const Iterate& iterate) const;
  bool is_tightened() const { return is_tightened_; }

  // Tightens the inequalities that an optimal iterate does not satisfy beyond
  // doubt, by as little as rounding and the cost allow. False if none is new.
  bool TightenForStrictness(const Iterate& iterate,
                            const Optimality& optimality);
  // The margins were priced before they took effect, perhaps too low.
  bool NarrowIfCostly(const Optimality& optimality);
  // Tightens those whose rounding error reaches past the tolerance.
  bool TightenAgainstNoise(const Iterate& iterate);
  // For an interior thinner than the margins. False if they are at rounding.
  bool Narrow();
  // The constraints cannot be met with less than this violation.
  void Relax(double violation);

 private:
  void Set(Term* term, double margin);

  std::vector<Term>& terms_;
  const Solver::Options& options_;
  bool is_tightened_ = false;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_MARGINS_H_
