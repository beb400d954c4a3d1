#ifndef CERES_SIP_SUBPROBLEM_PENALTY_FUNCTION_H_
#define CERES_SIP_SUBPROBLEM_PENALTY_FUNCTION_H_

#include <vector>

#include "ceres/cost_function.h"
#include "subproblem/cut_evaluator.h"

namespace ceres_sip::internal {

// The cuts of one term as residuals for Ceres. With c the value of a cut and
// force = multiplier + rho (c + shift), its residual is
//
//   force / sqrt(rho),   or 0 if the force of an inequality is negative.
//
// Gauss-Newton would drop the curvature that a refined cut adds, so further
// rows carry it: their residual is 0, and their Jacobian is its square root.
//
// An objective f enters as an equality with multiplier 1 and shift -f(x_k). It
// then costs f + rho (f - f(x_k))^2 / 2, which is f itself once x settles.
class PenaltyFunction final : public ceres::CostFunction {
 public:
  PenaltyFunction(const Program& program, const Estimates& estimates, Cuts cuts,
                  double rho, double shift);

  // The term's parameter blocks, and then its level.
  const std::vector<double*>& blocks() const { return blocks_; }

  bool Evaluate(double const* const* parameters, double* residuals,
                double** jacobians) const override;

 private:
  const Term& term() const { return *cuts_.front().term; }
  void Scatter(int row, const double* local, double weight,
               double** jacobians) const;

  Cuts cuts_;
  double rho_;
  double shift_;
  std::vector<double*> blocks_;
  std::vector<Term::Columns> columns_;
  // Ceres evaluates one residual block on one thread at a time.
  mutable CutEvaluator evaluator_;
  mutable Matrix derivatives_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_PENALTY_FUNCTION_H_
