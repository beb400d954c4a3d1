#ifndef CERES_SIP_SUBPROBLEM_LAGRANGIAN_HESSIAN_H_
#define CERES_SIP_SUBPROBLEM_LAGRANGIAN_HESSIAN_H_

#include <vector>

#include "model/cut.h"
#include "subproblem/curvature.h"

namespace ceres_sip::internal {

// The second derivatives of the Lagrangian that Gauss-Newton leaves out.
class LagrangianHessian {
 public:
  explicit LagrangianHessian(Program* program)
      : program_(program), evaluator_(program->MakeEvaluator()) {}

  // Includes the residuals' and losses' own second derivatives from now on.
  // They cost a Jacobian for each parameter of a block, and matter only where
  // the residuals are large and curved.
  void IncludeResiduals(bool includes = true) {
    includes_residuals_ = includes;
  }
  bool includes_residuals() const { return includes_residuals_; }

  // sum of weight * g over cuts of one term, of which some has a weight. It
  // serves until the next call of FindPatches.
  CurvedFunction WeightedSum(const Cut* cuts, const double* weights, int count);

  // The patches of the objectives, which come first, of the weighted cuts, and
  // of `others`. They reuse the storage of the old ones.
  void FindPatches(const std::vector<Cut>& objectives,
                   const std::vector<Cut>& cuts, const Vector& multipliers,
                   std::vector<CurvedFunction> others, const Vector& lengths,
                   std::vector<Patch>* patches);
  std::size_t num_objective_patches() const { return known_.size(); }

 private:
  struct WeightedPoint {
    const Term* term;
    Point t;
    int component;
    double weight;
  };

  bool StillHolds(const std::vector<Cut>& objectives) const;
  void AddResiduals(std::vector<CurvedFunction>* functions,
                    std::vector<Patch>* patches);

  Program* program_;
  TermEvaluator evaluator_;
  std::vector<WeightedPoint> points_;
  Residuals::Evaluation evaluation_;
  bool includes_residuals_ = false;
  // The objectives' patches, and their expansions where they were made.
  std::vector<Patch> known_;
  std::vector<Expansion> anchors_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_LAGRANGIAN_HESSIAN_H_
