#include "exchange/inspection.h"

#include <algorithm>
#include <utility>

#include "exchange/certifier.h"
#include "exchange/margins.h"
#include "exchange/pole_check.h"

namespace ceres_sip::internal {

Inspection Inspect(const Program& program, const Solver::Options& options) {
  const Variables& variables = program.variables();
  const Vector x = variables.Get();
  if (!variables.defect().empty() || !variables.IsInside(x)) return {};
  Monitor monitor(options);
  const Margins margins(program, options);
  const Estimates estimates(program);
  LowerLevel lower_level(program, margins.limits(), estimates, &monitor);
  SearchedPoint point = lower_level.Search(x, {}, true);
  Certifier certifier(program, &monitor);
  if (point.is_feasible && certifier.Prove(point.x, estimates, &lower_level))
    point = lower_level.Search(x, {}, true);
  point.is_feasible &= point.is_defined() &&
                       point.status == SearchStatus::kComplete &&
                       !FindPole(program, point, certifier.proofs(),
                                 options.feasibility_tolerance);
  const bool lacks_proof =
      std::any_of(certifier.proofs().begin(), certifier.proofs().end(),
                  [](const auto& proof) {
                    return proof && proof->outcome != Proof::kProved;
                  });
  return {std::move(point), lacks_proof};
}

}  // namespace ceres_sip::internal
