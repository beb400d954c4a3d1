#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/format.h"
#include "ceres_sip/solver.h"

namespace ceres_sip {
namespace {

// The search needs room to refine its first samples.
constexpr int kMinSearchSamples = 1024;

bool HasNull(const std::vector<ceres::IterationCallback*>& callbacks) {
  return std::count(callbacks.begin(), callbacks.end(), nullptr) > 0;
}

}  // namespace

bool Solver::Options::IsValid(std::string* error) const {
  std::string complaint;
  const auto require = [&](bool holds, const char* field, double value,
                           const char* rule) {
    if (holds || !complaint.empty()) return;
    complaint =
        internal::Format("%s = %g, but it must be %s.", field, value, rule);
  };
#define CERES_SIP_REQUIRE(field, condition, rule) \
  require(condition, #field, static_cast<double>(field), rule)

  const auto is_positive = [](double value) {
    return value > 0.0 && std::isfinite(value);
  };
  const char* const positive = "positive and finite";
  CERES_SIP_REQUIRE(method,
                    std::strcmp(MethodTypeToString(method), "UNKNOWN") != 0,
                    "a MethodType");
  CERES_SIP_REQUIRE(subproblem_solver,
                    std::strcmp(SubproblemSolverTypeToString(subproblem_solver),
                                "UNKNOWN") != 0,
                    "a SubproblemSolverType");
  CERES_SIP_REQUIRE(feasibility_tolerance, is_positive(feasibility_tolerance),
                    positive);
  CERES_SIP_REQUIRE(optimality_tolerance, is_positive(optimality_tolerance),
                    positive);
  CERES_SIP_REQUIRE(num_initial_points, num_initial_points >= 0, ">= 0");
  CERES_SIP_REQUIRE(
      lipschitz_constant,
      is_positive(lipschitz_constant) ||
          (lipschitz_constant == 0.0 && method != REFINED_EXCHANGE),
      "positive and finite for REFINED_EXCHANGE");
  CERES_SIP_REQUIRE(use_dual_form, !use_dual_form || method == REFINED_EXCHANGE,
                    "false unless the method is REFINED_EXCHANGE");
  CERES_SIP_REQUIRE(initial_feasibility_tolerance,
                    initial_feasibility_tolerance == 0.0 ||
                        is_positive(initial_feasibility_tolerance),
                    ">= 0 and finite");
  CERES_SIP_REQUIRE(tolerance_reduction,
                    tolerance_reduction > 0.0 && tolerance_reduction < 1.0,
                    "between 0 and 1");
  CERES_SIP_REQUIRE(max_num_iterations, max_num_iterations >= 0, ">= 0");
  CERES_SIP_REQUIRE(max_solver_time_in_seconds,
                    max_solver_time_in_seconds >= 0.0, ">= 0");
  CERES_SIP_REQUIRE(max_num_search_samples,
                    max_num_search_samples >= kMinSearchSamples,
                    internal::Format(">= %d", kMinSearchSamples).c_str());
  CERES_SIP_REQUIRE(max_num_proof_boxes, max_num_proof_boxes > 0, "positive");
  // Ceres's own test lets this one through to a CHECK.
  CERES_SIP_REQUIRE(ceres_options.min_lm_diagonal,
                    ceres_options.min_lm_diagonal > 0.0, "positive");
#undef CERES_SIP_REQUIRE

  if (complaint.empty() &&
      (HasNull(callbacks) || HasNull(ceres_options.callbacks))) {
    complaint = "callbacks holds a null pointer.";
  }
  if (complaint.empty() && !ceres_options.IsValid(&complaint)) {
    complaint = "ceres_options: " + complaint;
  }
  if (error != nullptr && !complaint.empty()) *error = complaint;
  return complaint.empty();
}

}  // namespace ceres_sip
