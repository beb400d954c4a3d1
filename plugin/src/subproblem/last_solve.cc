#include "subproblem/last_solve.h"

#include <cmath>

#include "problem/problem_impl.h"

namespace ceres_sip::internal {

// The kept multipliers carry their channel's sign.
Cuts LastActiveCuts(const Program& program) {
  Cuts cuts;
  for (const Term& term : program.constraints()) {
    if (term.block == nullptr) continue;
    for (const PointFinding& point : term.block->last_active_points) {
      if (point.piece != term.piece) continue;
      const double sign =
          term.is_equality ? 1.0 : std::copysign(1.0, point.multiplier);
      cuts.emplace_back(&term,
                        term.is_matrix()
                            ? Channel::Along(ToVector(point.direction))
                            : Channel{point.component, sign},
                        ToVector(point.t), sign * point.multiplier);
    }
  }
  return cuts;
}

}  // namespace ceres_sip::internal
