#ifndef CERES_SIP_SUBPROBLEM_LOCAL_MODEL_H_
#define CERES_SIP_SUBPROBLEM_LOCAL_MODEL_H_

#include <memory>
#include <vector>

#include "model/cut_evaluator.h"
#include "subproblem/lagrangian_hessian.h"
#include "subproblem/quadratic_model.h"
#include "subproblem/scales.h"

namespace ceres_sip::internal {

// The program at its current point, with a set of cuts for its constraints: the
// one description of it that both subproblem solvers and the stop test use.
// The rows are the cuts, which are grouped by term, and then the bounds.
class LocalModel {
 public:
  // sign * (x[coordinate] - limit) <= 0
  struct Bound {
    int block;
    int coordinate;
    double sign;
    double limit;
  };

  LocalModel(Program* program, bool is_sparse, double optimality_tolerance);

  Program& program() const { return *program_; }
  StepSolver& solver() const { return *solver_; }
  bool is_sparse() const { return is_sparse_; }
  double optimality_tolerance() const { return optimality_tolerance_; }
  const QuadraticModel& quadratic() const { return quadratic_; }
  const std::vector<Row>& rows() const { return quadratic_.rows; }
  const std::vector<Bound>& bounds() const { return bounds_; }
  const Scales& scales() const { return scales_; }
  double cost() const { return slopes_.cost; }
  const std::vector<Cut>& objectives() const { return objectives_; }
  LagrangianHessian& hessian() { return hessian_; }
  // The residuals' Jacobian has been seen to change.
  bool are_residuals_curved() const { return are_residuals_curved_; }
  // No objective or constraint term has been seen to bend in x.
  bool IsAffine() const;

  // The last step has shown the model to be the program itself.
  bool IsQuadraticProgram() const {
    return IsAffine() && (is_residual_gradient_extrapolated_ ||
                          program_->residuals().blocks().empty());
  }
  // The same, as far as the probe before the first step could tell.
  bool SeemsQuadraticProgram() const {
    return IsAffine() && !are_residuals_curved_ &&
           (do_residuals_seem_linear_ ||
            program_->residuals().blocks().empty());
  }
  // The largest cost of the solve decides which costs count as 0.
  void NoteCost(double cost);

  // Goes over to dense algebra, which keeps twice the digits. False if the
  // program is too large for that, or it is dense already.
  bool BecomeDense();
  // How much of a step's energy is the least damping's, acting on residuals.
  double DampedResidualEnergy(const Vector& p) const {
    return solver_->min_damping() *
           slopes_.residual_diagonal.dot(p.cwiseAbs2());
  }

  // For new cuts or a new point: linearises and finds the scales. All of these
  // return false where the program is undefined.
  bool Prepare(std::vector<Cut>* cuts);
  // The part of that which needs no cuts. It is done once for each point.
  bool LinearizeResiduals();
  // After a step p, with the same cuts.
  bool Advance(const Vector& p, std::vector<Cut>* cuts);
  // The next Prepare evaluates the residuals' Jacobian, even if they have
  // seemed linear.
  void ForgetExtrapolation();
  // As in Residuals, from the next Prepare on. False if it changes nothing.
  bool CountLossCurvature(bool counts);
  // The cost and the rows' values, at a trial point.
  bool Evaluate(const std::vector<Cut>& cuts, double* cost, Vector* values);
  // Sets the patches for these multipliers.
  void UpdateCurvature(const std::vector<Cut>& cuts, const Vector& multipliers);

  Vector Values() const {
    Vector values;
    GetValues(&values);
    return values;
  }
  void GetValues(Vector* values) const;
  void GetMultipliers(const std::vector<Cut>& cuts, Vector* multipliers) const;
  void StoreMultipliers(const Vector& multipliers, std::vector<Cut>* cuts);

  // The gap that the optimality tolerance accepts here.
  double AllowedGap(const Vector& multipliers) const;
  // The rounding error of cost + sum |multiplier| violation.
  double MeritNoise(const Vector& multipliers) const;
  // The gap that is accepted where no step can lower the merit any further.
  double StalledGap(const Vector& multipliers) const;
  // Whether a cost is 0 to within what rounding in an objective may hide.
  bool IsZeroObjective(double cost) const;
  // As many rows hold the step as there are unknowns. A sparse step may have
  // dependent ones among them.
  bool IsVertex(const Step& step) const {
    return !is_sparse_ && step.NumActive() == step.p.size();
  }
  // A move's length in units.
  double Length(const Vector& p) const;
  // The same as the cuts see it, in their scales. A move that is long only
  // because the basis is ill-conditioned is short here.
  double Reach(const Vector& p) const;
  // The rounding error of the cost, of which the gap cannot be known better.
  double CostNoise(const Vector& multipliers) const;

 private:
  void Reanchor(std::vector<Cut>* cuts);
  bool PredictResiduals(const Vector& p, double* cost, Vector* change);
  bool ExtrapolateResiduals(const Vector& p);
  bool LinearizeObjectives();
  bool LinearizeRows(std::vector<Cut>* cuts, bool are_same_cuts);
  bool LinearizeCut(Cut* cut, Row* row);
  void LinearizeBounds(std::size_t first_row);
  void DescribeRows(const std::vector<Cut>& cuts);
  // In model_probes.cc.
  void FindAffineTerms(const std::vector<Cut>& cuts);
  void LimitUnits(const std::vector<Cut>& cuts, Vector* result);
  // In allowed_gap.cc, as are the public noises and gaps.
  double HiddenNoise() const;
  double ResidualNoise() const;
  double ResidualCostNoise() const;
  double Forgivable(double noise) const;

  Program* program_;
  const Variables& variables_;
  bool is_sparse_;
  double optimality_tolerance_;
  std::unique_ptr<StepSolver> solver_;
  LagrangianHessian hessian_;
  CutEvaluator evaluator_;
  std::vector<Cut> objectives_;
  Row objective_row_;
  std::vector<Bound> bounds_;
  Vector bound_multipliers_;
  std::vector<bool> is_classified_;  // By constraint term.
  bool are_objectives_classified_ = false;
  bool are_residuals_curved_ = false;
  bool do_residuals_seem_linear_ = false;

  Vector residual_x_;  // Where the residuals were last linearised.
  Vector residual_gradient_;
  bool is_residual_gradient_extrapolated_ = false;
  Vector scratch_;
  CostSlopes slopes_;
  QuadraticModel quadratic_;
  Scales scales_;
  double largest_cost_ = 0.0;
  double first_cost_scale_ = 0.0;
  double objective_summands_ = 0.0;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_LOCAL_MODEL_H_
