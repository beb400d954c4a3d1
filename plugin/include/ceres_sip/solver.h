#ifndef CERES_SIP_SOLVER_H_
#define CERES_SIP_SOLVER_H_

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "Eigen/Core"
#include "ceres/iteration_callback.h"
#include "ceres/solver.h"
#include "ceres_sip/internal/ceres_version.h"
#include "ceres_sip/internal/export.h"
#include "ceres_sip/internal/findings.h"
#include "ceres_sip/problem.h"
#include "ceres_sip/types.h"

namespace ceres_sip {

// One round of the exchange loop: a subproblem, then a search. Of Ceres's
// fields it fills iteration, cost, cost_change, step_norm, step_is_valid,
// step_is_successful and the times. The argument that
// Solver::Options::callbacks receive can be cast to this type.
struct IterationSummary : ceres::IterationSummary {
  double max_violation = 0.0;
  int num_working_points = 0;
  int num_subproblem_steps = 0;
  // The round minimised the violation and ignored the cost.
  bool is_restoration = false;
};

// A place where a constraint binds, or where a minimax block takes its maximum.
struct ActivePoint {
  BlockId block;
  int piece = 0;      // Which piece of a minimax block.
  int component = 0;  // Which value of the function.
  Eigen::VectorXd t;  // Empty for an inequality or equality block.
  // How fast the cost would fall if the constraint were relaxed here. Negative
  // only for an equality. Those of one minimax block add up to 1.
  double multiplier = 0.0;
  // For a matrix block, the unit eigenvector v that binds, else empty. Its
  // matrix multiplier at t is the sum of multiplier * v v' over the points
  // there.
  Eigen::VectorXd direction = {};
};

// The state, at the returned point, of a block that is not an objective.
struct BlockSummary {
  BlockId block;
  std::string name;
  // The largest value found, and where; the largest absolute value for a
  // minimax or equality block, and the largest eigenvalue for a matrix block.
  double worst_value = std::numeric_limits<double>::quiet_NaN();
  Eigen::VectorXd worst_t;
  // True if proved_bound is within the tolerance.
  bool certified = false;
  // No value on the index set is above this. Infinite if nothing was proved.
  double proved_bound = std::numeric_limits<double>::infinity();
  // Why and where a proof that was tried did not succeed, else empty.
  std::string proof_message;
  Eigen::VectorXd unproved_t;
};

class CERES_SIP_EXPORT Solver {
 public:
  struct Options {
    // Returns false, and says why, if Solve would refuse these options.
    bool IsValid(std::string* error) const;

    // Linear solver, orderings, threads and per-step callbacks. Ceres's
    // tolerances and iteration limit do not decide when the solve ends.
    ceres::Solver::Options ceres_options;

    MethodType method = ADAPTIVE_REFINED_EXCHANGE;
    SubproblemSolverType subproblem_solver = AUTOMATIC;

    // The largest accepted violation, in the constraint's own units.
    double feasibility_tolerance = 1e-6;
    // The accepted relative distance of the cost from the local optimum.
    double optimality_tolerance = 1e-6;
    // Return a point at which inequalities hold with no tolerance.
    bool strictly_feasible = false;

    // Evenly spaced points per index axis in the first working set. 0 chooses.
    int num_initial_points = 0;

    // REFINED_EXCHANGE only: L, a bound on the curvature of g in t. 0 is unset.
    double lipschitz_constant = 0.0;
    // REFINED_EXCHANGE only: on intervals, boxes and polytopes, replace the
    // projection by dual variables.
    bool use_dual_form = false;

    // If above feasibility_tolerance, the tolerance starts here and is
    // multiplied by tolerance_reduction each time it is met. Only a block
    // violated by more than the current tolerance gains a new point.
    double initial_feasibility_tolerance = 0.0;
    double tolerance_reduction = 0.1;

    // Subproblems solved after the first.
    int max_num_iterations = 500;
    double max_solver_time_in_seconds = 1e9;
    // Samples that one search of one block may take to resolve g.
    int max_num_search_samples = 1 << 20;
    // Boxes that one proof of one block may examine.
    int max_num_proof_boxes = 1 << 20;

    bool progress_to_stdout = false;
    // Called after every round, with the parameters at that round's point.
    std::vector<ceres::IterationCallback*> callbacks;
  };

  struct Summary {
    std::string BriefReport() const;
    inline std::string FullReport() const;

    // True after CONVERGENCE, and after NO_CONVERGENCE or USER_SUCCESS if the
    // point is feasible within the tolerance.
    bool IsSolutionUsable() const;

    TerminationType termination_type = FAILURE;
    std::string message = "ceres_sip::Solve was not called.";

    // Ceres's cost plus objective and minimax blocks. No penalty terms.
    double initial_cost = -1.0;
    double final_cost = -1.0;
    // The largest violation found at the returned point. Never negative.
    double max_violation = 0.0;
    // That violation is within what the options accept.
    bool is_feasible = false;
    // The KKT test's estimate of |final_cost - locally optimal cost|. Infinite
    // if the test did not run at the returned point.
    double optimality_gap = std::numeric_limits<double>::infinity();
    // There are semi-infinite blocks, and all were proved within the tolerance.
    bool certified = false;

    // Subproblems solved after the first, which is iterations[0].
    int num_iterations = 0;
    std::vector<IterationSummary> iterations;
    // Ordered by block, piece, component and t. After INFEASIBLE these are the
    // points in conflict.
    std::vector<ActivePoint> active_points;
    // Every block but the objective blocks, in the order added.
    std::vector<BlockSummary> blocks;

    MethodType method = ADAPTIVE_REFINED_EXCHANGE;
    SubproblemSolverType subproblem_solver_used = AUTOMATIC;
    int num_effective_parameters = 0;
    int num_residual_blocks = 0;
    // Calls of ConstraintFunction::Evaluate, with or without derivatives.
    std::int64_t num_constraint_evaluations = 0;

    double search_time_in_seconds = 0.0;
    double subproblem_time_in_seconds = 0.0;
    double proof_time_in_seconds = 0.0;
    double total_time_in_seconds = 0.0;

    // What a user should know of the result, though it does not change the
    // verdict. An ordinary solve has none.
    std::vector<std::string> warnings = {};
  };
};

namespace internal {

// The compiled parts of the functions below. They leave the summary's active
// points and blocks alone, and use the findings in their place.
CERES_SIP_EXPORT void CheckArguments(const Solver::Options& options,
                                     const Problem* problem,
                                     const Solver::Summary* summary);
CERES_SIP_EXPORT void Solve(const Solver::Options& options, Problem* problem,
                            Solver::Summary* summary, Findings* findings);
CERES_SIP_EXPORT std::string FullReport(const Solver::Summary& summary,
                                        const Findings& findings);
CERES_SIP_EXPORT void SolveOnCeresTerms(const ceres::Solver::Options& options,
                                        Problem* problem,
                                        ceres::Solver::Summary* summary,
                                        Solver::Summary* scratch);

}  // namespace internal

// Use in place of ceres::Solve. Misuse throws std::invalid_argument; numerical
// outcomes go to the summary. An exception from user code passes through, with
// the parameters reset to their starting values.
inline void Solve(const Solver::Options& options, Problem* problem,
                  Solver::Summary* summary) {
  internal::CheckArguments(options, problem, summary);
  *summary = Solver::Summary();
  internal::Findings findings;
  internal::Solve(options, problem, summary, &findings);
  internal::CopyFindings(findings, internal::ToVector, summary);
}

// ceres::Solve with the constraints: Ceres's options say when to stop, and its
// summary is filled. If no constraint binds, the result is Ceres's own. A
// usable solution always meets the constraints to within 1e-6.
//
// It is a template only so that a call that fits both takes the one above.
template <typename = void>
void Solve(const ceres::Solver::Options& options, Problem* problem,
           ceres::Solver::Summary* summary) {
  Solver::Summary scratch;
  internal::SolveOnCeresTerms(options, problem, summary, &scratch);
}

inline std::string Solver::Summary::FullReport() const {
  internal::Findings findings;
  internal::CopyFindings(*this, internal::ToCoordinates, &findings);
  return internal::FullReport(*this, findings);
}

}  // namespace ceres_sip

#endif  // CERES_SIP_SOLVER_H_
