#ifndef CERES_SIP_EXAMPLES_FIT_SHAPE_PROBLEM_H_
#define CERES_SIP_EXAMPLES_FIT_SHAPE_PROBLEM_H_

#include <array>
#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "Eigen/Core"
#include "ceres/problem.h"
#include "ceres_sip/problem.h"
#include "fit/model.h"

namespace fit {

// A model's constraints and penalty as the solver sees them. The caller adds
// the rest of the cost.
class ShapeProblem {
 public:
  // Margins guard against round-off; see piece_condition.h.
  ShapeProblem(const Model& model, Eigen::VectorXd start, bool has_margins);

  // Each coefficient is a parameter block.
  std::vector<double*> Blocks(int first, int count);
  void AddResiduals(const Residuals& residuals);
  ceres_sip::Problem* sip() { return &sip_; }

  Fit Solve();
  bool has_margins() const;

  // After Solve: of the coefficients that share a piece, under the constraints
  // that bind, for residuals of variance 1. Empty if some are left free.
  std::optional<Eigen::MatrixXd> Covariance();

 private:
  struct Owner {
    const Condition* condition;
    const Piece* piece;
    double margin;
  };

  void AddCondition(const Condition& condition, const Piece& piece,
                    bool has_margins);
  bool IsFlat(const Piece& piece) const;
  void HoldFlat();
  void AddFixedPoint(const FixedPoint& point);
  void AddImpliedConstraint(const FixedPoint& point,
                            const Condition& condition);
  // sign * (the derivative - value) is 0, or at most 0.
  void AddPointConstraint(const FixedPoint& point, double sign,
                          bool is_equality);

  const Model& model_;
  Eigen::VectorXd c_;
  std::array<double, kMaxDegree + 1> padding_ = {};
  ceres::Problem problem_;
  ceres_sip::Problem sip_;
  std::map<ceres_sip::BlockId, Owner> owners_;
  double round_off_ = 0.0;  // Of the fixed points, for coefficients of size 1.
};

// Minimises the cost that add_cost adds. If given, the covariance is set too.
Fit SolveWithShape(const Model& model, const Eigen::VectorXd& start,
                   const std::function<void(ShapeProblem*)>& add_cost,
                   std::optional<Eigen::MatrixXd>* covariance = nullptr);

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_SHAPE_PROBLEM_H_
