// Everything that differs between the supported versions of Ceres.

#ifndef CERES_SIP_HOST_CERES_VERSIONS_H_
#define CERES_SIP_HOST_CERES_VERSIONS_H_

#include <vector>

#include "ceres/cost_function.h"
#include "ceres/evaluation_callback.h"
#include "ceres/problem.h"
#include "ceres/solver.h"
#include "ceres/version.h"

namespace ceres_sip::internal {

#if CERES_VERSION_MAJOR == 2 && CERES_VERSION_MINOR < 2

// Ceres 2.1 does not hand out a problem's context or evaluation callback.
inline ceres::Context* ContextOf(const ceres::Problem& /*problem*/) {
  return nullptr;
}
inline bool MayHaveEvaluationCallback(const ceres::Problem& /*problem*/) {
  return true;
}

// It does refuse inner iterations if there is a callback.
inline bool HasEvaluationCallback(ceres::Problem* problem) {
  ceres::Solver::Options options;
  options.use_inner_iterations = true;
  options.linear_solver_type = ceres::CGNR;
  options.max_num_iterations = 0;
  options.logging_type = ceres::SILENT;
  ceres::Solver::Summary summary;
  ceres::Solve(options, problem, &summary);
  return summary.termination_type == ceres::FAILURE;
}

// And it calls the callback before it evaluates a residual block, and does not
// ask whose block that is. One without parameters costs nothing, and has no
// state.
inline void CallEvaluationCallback(const ceres::Problem& problem,
                                   bool evaluate_jacobians) {
  struct Nothing final : ceres::CostFunction {
    Nothing() { set_num_residuals(1); }
    bool Evaluate(double const* const* /*parameters*/, double* residual,
                  double** /*jacobians*/) const override {
      *residual = 0.0;
      return true;
    }
  };
  // Never destroyed, so that a solve may run while the program exits.
  static auto* const owner = new ceres::Problem;
  static auto* const block =
      owner->AddResidualBlock(new Nothing, nullptr, std::vector<double*>());
  double cost = 0.0;
  double* no_jacobian = nullptr;
  problem.EvaluateResidualBlock(block, false, &cost, nullptr,
                                evaluate_jacobians ? &no_jacobian : nullptr);
}

#else

inline ceres::Context* ContextOf(const ceres::Problem& problem) {
  return problem.options().context;
}

inline bool MayHaveEvaluationCallback(const ceres::Problem& problem) {
  return problem.options().evaluation_callback != nullptr;
}

inline bool HasEvaluationCallback(ceres::Problem* problem) {
  return MayHaveEvaluationCallback(*problem);
}

inline void CallEvaluationCallback(const ceres::Problem& problem,
                                   bool evaluate_jacobians) {
  problem.options().evaluation_callback->PrepareForEvaluation(
      evaluate_jacobians, /*new_evaluation_point=*/true);
}

#endif

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_HOST_CERES_VERSIONS_H_
