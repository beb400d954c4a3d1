#ifndef CERES_SIP_PROOF_BRANCH_AND_BOUND_H_
#define CERES_SIP_PROOF_BRANCH_AND_BOUND_H_

#include <functional>
#include <limits>
#include <string>
#include <vector>

#include "Eigen/Core"
#include "ceres_sip/constraint_function.h"
#include "geometry/shape.h"

namespace ceres_sip::internal {

// The claim: every value of the function is at most target on all of the set.
struct Claim {
  int num_components() const { return order > 0 ? 1 : function->num_values(); }

  const ConstraintFunction* function = nullptr;  // Has an encloser().
  double const* const* parameters = nullptr;
  const Shape* shape = nullptr;
  bool absolute = false;  // Bound |g|, for a minimax block.
  int order = 0;  // Of a matrix, whose one component is its largest eigenvalue.
  double target = 0.0;
  int max_num_boxes = 0;
  std::function<bool()> is_out_of_time;  // May be empty.
};

// A point of the set at which sign * g[component] = value > target, or at
// which g is undefined (value is NaN).
struct Counterexample {
  Eigen::VectorXd t;
  int component = 0;
  double sign = 1.0;
  double value = 0.0;
};

struct Proof {
  enum Outcome { kProved, kViolated, kNotProved };
  Outcome outcome = kNotProved;
  // A rigorous upper bound whatever the outcome; at most target if proved.
  double bound = std::numeric_limits<double>::infinity();
  // kViolated: points of distinct peaks, each near its top, the worst first.
  std::vector<Counterexample> counterexamples;
  // kNotProved: where, and a phrase such as "g is unbounded (a pole)".
  Eigen::VectorXd unproved_t;
  std::string reason;
  std::string extent;  // Says how much of a long line was proved, if some was.
  int num_boxes = 0;
};

Proof Prove(const Claim& claim);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_PROOF_BRANCH_AND_BOUND_H_
