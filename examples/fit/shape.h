#ifndef CERES_SIP_EXAMPLES_FIT_SHAPE_H_
#define CERES_SIP_EXAMPLES_FIT_SHAPE_H_

#include <functional>
#include <string>
#include <vector>

#include "Eigen/Core"
#include "ceres/problem.h"
#include "ceres_sip/problem.h"
#include "fit/basis.h"

namespace fit {

// The relative accuracy of costs, and the violation allowed in units of v. It
// leaves six digits above round-off for the conditioning of the basis.
constexpr double kTolerance = 1e-9;

// sign * (the derivative of that order - bound) <= 0 on the range, for v(x).
struct Condition {
  std::string name;
  int order;
  double sign;
  double bound;
  Range range;
};

std::vector<Condition> ListConditions(const Shape& shape, const Data& data);

// A place where a condition holds the curve back.
struct Binding {
  std::string name;
  double x;
};

struct Fit {
  Eigen::VectorXd c;
  ceres_sip::TerminationType termination = ceres_sip::CONVERGENCE;
  std::string message;
  bool certified = false;
  // The rows barely fix the coefficients. Only a plain sum of squares tells.
  bool is_ill_conditioned = false;
  std::vector<Binding> bindings;

  bool converged() const { return termination == ceres_sip::CONVERGENCE; }
};

// Adds the cost of the coefficients c to the two problems.
using CostBuilder = std::function<void(Eigen::VectorXd* c, ceres::Problem*,
                                       ceres_sip::Problem*)>;

// Minimises that cost under the conditions.
Fit SolveWithShape(const Basis& basis, const std::vector<Condition>& conditions,
                   const Eigen::VectorXd& start, const CostBuilder& add_cost);

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_SHAPE_H_
