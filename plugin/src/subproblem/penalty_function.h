#ifndef CERES_SIP_SUBPROBLEM_PENALTY_FUNCTION_H_
#define CERES_SIP_SUBPROBLEM_PENALTY_FUNCTION_H_

#include <vector>

#include "ceres/cost_function.h"
#include "subproblem/cut_evaluator.h"

namespace ceres_sip::internal {

// The cuts of one term as residuals for Ceres. With c the value of a cut and
// force = multiplier + rho (c + shift), its residual is
//
//   force / sqrt(rho),   or 0 for a hinge whose force is negative.
//
// Gauss-Newton would drop the curvature that a refined cut adds, so further
// rows carry it: their residual is 0, and their Jacobian is its square root.
//
// An objective f enters with no hinge, multiplier 1 and shift -f(x_k). It
// then costs f + rho (f - f(x_k))^2 / 2, which is f itself once x settles.
class PenaltyFunction final : public ceres::CostFunction {
 public:
  struct Penalty {
    Cuts cuts;
    std::vector<double> rhos;  // By cut.
    double shift = 0.0;
    bool is_hinge = false;
  };

  PenaltyFunction(const Program& program, const Estimates& estimates,
                  const Term& term);

  void Set(Penalty penalty);
  // The term's parameter blocks, and then its level.
  const std::vector<double*>& blocks() const { return blocks_; }

  bool Evaluate(double const* const* parameters, double* residuals,
                double** jacobians) const override;

  // At the last evaluation: its cost, the largest |c + shift|, and whether an
  // inequality's force was negative.
  struct State {
    double cost = 0.0;
    double error = 0.0;
    bool is_pulled = false;
  };
  const State& state() const { return state_; }

 private:
  void Scatter(int row, const double* local, double weight,
               double** jacobians) const;

  const Term& term_;
  Penalty penalty_;
  std::vector<double*> blocks_;
  std::vector<Term::Columns> columns_;
  // Ceres's Schur solvers are fastest if all blocks have the same height.
  int min_num_residuals_ = 1;
  // Ceres evaluates one residual block on one thread at a time.
  mutable CutEvaluator evaluator_;
  mutable Matrix derivatives_;
  mutable State state_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_PENALTY_FUNCTION_H_
