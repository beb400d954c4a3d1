#ifndef CERES_SIP_EXAMPLES_FIT_MODEL_H_
#define CERES_SIP_EXAMPLES_FIT_MODEL_H_

#include <memory>
#include <string>
#include <vector>

#include "ceres_sip/types.h"
#include "fit/basis.h"
#include "fit/constraints.h"

namespace fit {

// The residuals A * c.segment(first, A.cols()) - b.
struct Residuals {
  int first;
  Eigen::MatrixXd A;
  Eigen::VectorXd b;
};

// The curves among which a fit chooses.
struct Model {
  std::shared_ptr<const Basis> basis;
  Constraints constraints;
  std::vector<Residuals> penalty;  // Of a smoothing spline, piece by piece.
};

// A place where a condition holds the curve back.
struct Binding {
  std::string name;
  double x;
};

struct Fit {
  Curve curve;
  ceres_sip::TerminationType termination = ceres_sip::CONVERGENCE;
  std::string message;
  bool is_feasible = true;
  bool certified = false;
  // The rows barely fix the coefficients. Only a plain sum of squares tells.
  bool is_ill_conditioned = false;
  // By how much margins against round-off raise the cost, to first order.
  double cost_of_margins = 0.0;
  double round_off_at_fixed_points = 0.0;
  std::vector<Binding> bindings;

  bool converged() const { return termination == ceres_sip::CONVERGENCE; }
};

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_MODEL_H_
