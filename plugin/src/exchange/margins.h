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
  Margins(const Program& program, const Solver::Options& options);

  const Limits& limits() const { return limits_; }
  bool is_tightened() const { return is_tightened_; }
  // The user's tolerance, or that of a tightened term if it is less.
  double LeastTolerance() const;

  // Tightens the inequalities that an optimal point does not satisfy beyond
  // doubt, by as little as rounding and the cost allow. False if none is new.
  bool TightenForStrictness(const SearchedPoint& point, const Verdict& verdict,
                            const Estimates& estimates);
  // The margins were priced before they took effect, perhaps too low.
  bool NarrowIfCostly(const Verdict& verdict, const Estimates& estimates);
  // Tightens those whose rounding error reaches past the tolerance.
  bool TightenAgainstNoise(const SearchedPoint& point,
                           const Estimates& estimates);
  // For an interior thinner than the margins. False if they are at rounding.
  bool Narrow(const Estimates& estimates);
  // The constraints cannot be met with less than this violation.
  void Relax(double violation);

 private:
  double margin(const Term& term) const { return limits_[term.number].margin; }
  void Set(const Term& term, double margin);

  const std::vector<Term>& terms_;
  const Solver::Options& options_;
  Limits limits_;
  bool is_tightened_ = false;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_MARGINS_H_
