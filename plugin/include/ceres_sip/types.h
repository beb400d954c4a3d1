#ifndef CERES_SIP_TYPES_H_
#define CERES_SIP_TYPES_H_

#include <cstdint>
#include <functional>
#include <ostream>
#include <utility>

#include "ceres/types.h"
#include "ceres_sip/internal/export.h"

namespace ceres_sip {

// How the working set of points t is built and modelled. See docs/method.md.
enum MethodType {
  // Each working point follows its peak, with the curvature measured there.
  ADAPTIVE_REFINED_EXCHANGE,
  // The published method: one fixed curvature bound, lipschitz_constant.
  REFINED_EXCHANGE,
  // Plain cuts g(x, s) <= 0; each round adds the worst t.
  CLASSICAL_EXCHANGE,
  // Plain cuts on nested, ever finer grids.
  DISCRETIZATION,
};

// How the problem with finitely many constraints is solved in each round.
enum SubproblemSolverType {
  // The one that is predicted to be the least work. A least-squares problem
  // first goes to ceres::Solve without its constraints.
  AUTOMATIC,
  // Penalty residuals beside the user's, minimised by ceres::Solve.
  AUGMENTED_LAGRANGIAN,
  // Sequential quadratic programming, for up to a few hundred unknowns.
  DENSE_SQP,
  // The same with a sparse factor, for large sparse problems.
  SPARSE_SQP,
};

enum TerminationType {
  // A fresh search of every index set found nothing above the tolerance, and
  // the KKT conditions of the original problem hold.
  CONVERGENCE,
  // A limit was reached or progress stopped. The best point seen is returned.
  NO_CONVERGENCE,
  // The violation has a minimum above the tolerance, which is returned. On a
  // nonconvex problem that minimum is local.
  INFEASIBLE,
  // The cost falls without limit along feasible points.
  UNBOUNDED,
  // The problem could not be evaluated at the start, or Ceres refused it.
  FAILURE,
  // A callback returned ceres::SOLVER_TERMINATE_SUCCESSFULLY.
  USER_SUCCESS,
  // A callback returned ceres::SOLVER_ABORT.
  USER_FAILURE,
};

// Ceres numbers its endings differently, so the two are compared by name.
constexpr bool operator==(TerminationType ours, ceres::TerminationType theirs) {
  return (ours == CONVERGENCE && theirs == ceres::CONVERGENCE) ||
         (ours == NO_CONVERGENCE && theirs == ceres::NO_CONVERGENCE) ||
         (ours == FAILURE && theirs == ceres::FAILURE) ||
         (ours == USER_SUCCESS && theirs == ceres::USER_SUCCESS) ||
         (ours == USER_FAILURE && theirs == ceres::USER_FAILURE);
}
constexpr bool operator==(ceres::TerminationType theirs, TerminationType ours) {
  return ours == theirs;
}
constexpr bool operator!=(TerminationType ours, ceres::TerminationType theirs) {
  return !(ours == theirs);
}
constexpr bool operator!=(ceres::TerminationType theirs, TerminationType ours) {
  return !(ours == theirs);
}

CERES_SIP_EXPORT const char* MethodTypeToString(MethodType type);
CERES_SIP_EXPORT const char* SubproblemSolverTypeToString(
    SubproblemSolverType type);
CERES_SIP_EXPORT const char* TerminationTypeToString(TerminationType type);

namespace internal {
class ProblemImpl;
}

// Identifies a block of a Problem. Ids are never reused, so a stale id or one
// from another Problem is recognised. The default value is no block.
class BlockId {
 public:
  BlockId() = default;

  friend bool operator==(BlockId a, BlockId b) { return a.key_ == b.key_; }
  friend bool operator!=(BlockId a, BlockId b) { return a.key_ != b.key_; }
  friend bool operator<(BlockId a, BlockId b) { return a.key_ < b.key_; }
  // Prints the block's number: blocks count from 0 in the order added.
  friend std::ostream& operator<<(std::ostream& stream, BlockId id) {
    return stream << id.key_.second;
  }

 private:
  friend class internal::ProblemImpl;
  friend struct std::hash<BlockId>;
  BlockId(std::int64_t problem, std::int64_t number) : key_(problem, number) {}

  std::pair<std::int64_t, std::int64_t> key_{-1, -1};
};

}  // namespace ceres_sip

template <>
struct std::hash<ceres_sip::BlockId> {
  std::size_t operator()(ceres_sip::BlockId id) const noexcept {
    return std::hash<std::int64_t>()(id.key_.second);
  }
};

#endif  // CERES_SIP_TYPES_H_
