#ifndef CERES_SIP_SUBPROBLEM_PENALTY_FUNCTION_H_
#define CERES_SIP_SUBPROBLEM_PENALTY_FUNCTION_H_

#include <vector>

#include "ceres/cost_function.h"
#include "model/cut_evaluator.h"

namespace ceres_sip::internal {

// The cuts of one term as residuals for Ceres. With c the value of a cut and
// force = multiplier + rho (c - origin), its residual is
//
//   force / sqrt(rho),   or 0 if the force of an inequality is negative.
//
// Gauss-Newton would drop the curvature of c, so further rows carry it: their
// residual is 0 and their Jacobian is its square root.
//
// An objective f enters as an equality with multiplier 1 and origin f(x_k). It
// then costs f + rho (f - f(x_k))^2 / 2, which is f itself once x settles.
class PenaltyFunction final : public ceres::CostFunction {
 public:
  PenaltyFunction(const Program& program, Cut* cuts, int num_cuts,
                  bool is_objective);

  const Term& term() const { return *cuts_->term; }
  // The term's parameter blocks, and then its level.
  const std::vector<double*>& blocks() const { return blocks_; }

  bool Evaluate(double const* const* parameters, double* residuals,
                double** jacobians) const override;

  double rho = 1.0;
  double origin = 0.0;
  // F with F'F the curvature in x, in ambient local coordinates. May be empty.
  RowMatrix curvature;

 private:
  void Scatter(int row, const double* local, double weight,
               double** jacobians) const;

  Cut* cuts_;
  int num_cuts_;
  bool is_hinge_;
  int num_curvature_rows_;
  std::vector<double*> blocks_;
  SmallVector<Term::Columns, kFewBlocks> columns_;
  // Ceres evaluates one residual block on one thread at a time.
  mutable CutEvaluator evaluator_;
  mutable RowMatrix derivatives_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_PENALTY_FUNCTION_H_
