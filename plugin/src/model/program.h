#ifndef CERES_SIP_MODEL_PROGRAM_H_
#define CERES_SIP_MODEL_PROGRAM_H_

#include <string>
#include <vector>

#include "host/evaluation_notifier.h"
#include "host/residuals.h"
#include "host/variables.h"
#include "model/term.h"
#include "model/term_evaluator.h"

namespace ceres_sip::internal {

class ProblemImpl;

// A problem as the solver sees it:
//
//   minimise    residual cost + objective terms + levels
//   subject to  the constraint terms, levels >= 0, and the bounds.
class Program {
 public:
  struct Statement {
    bool has_residuals = true;
    std::vector<Term> objectives;
    std::vector<Term> constraints;
    int num_levels = 0;
  };

  // The user's problem.
  static Statement Of(ProblemImpl* problem);
  // The least violation of this program's constraints: one level above all.
  Statement LeastViolation() const;

  Program(ceres::Problem* host, Statement statement, EvaluationCount* count);
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;

  ceres::Problem* host() const { return host_; }
  EvaluationCount* count() const { return count_; }
  EvaluationNotifier* notifier() { return &notifier_; }
  Variables& variables() { return variables_; }
  const Variables& variables() const { return variables_; }
  Residuals& residuals() { return residuals_; }
  const Residuals& residuals() const { return residuals_; }
  std::vector<Term>& objectives() { return objectives_; }
  const std::vector<Term>& objectives() const { return objectives_; }
  std::vector<Term>& constraints() { return constraints_; }
  const std::vector<Term>& constraints() const { return constraints_; }
  // The constraint terms whose index set is more than a point.
  int num_searched_terms() const { return num_searched_terms_; }
  TermEvaluator MakeEvaluator() const { return {&variables_, count_}; }

  // The levels are the last entries of x, and of a step.
  Vector& levels() { return levels_; }
  const Vector& levels() const { return levels_; }
  double LevelOf(const Term& term) const {
    return term.has_level() ? levels_[term.level] : 0.0;
  }

  // The cost is the user's sum of squares and nothing else.
  bool IsLeastSquares() const {
    return objectives_.empty() && levels_.size() == 0;
  }

  // Makes x the current point and tells the user's evaluation callback. False
  // if a manifold cannot be differentiated there.
  bool MoveTo(const Vector& x);

  // The same for x moved by a tangent step, within the bounds.
  bool MoveBy(const Vector& x, const Vector& step);

  // The cost at the current point. False where it is undefined.
  bool Cost(double* cost);
  // Evaluating many residuals is dear, so the last result is kept.
  bool ResidualCost(double* cost);
  void RememberResidualCost(double cost);

  // Whether the current point differs from x in its levels at most.
  bool HasParametersOf(const Vector& x) const;

  // The cost has residuals, or an objective that has been seen to bend.
  bool IsCostCurved() const {
    return !residuals_.blocks().empty() || !AreAffine(objectives_);
  }

 private:
  void Attach(Term* term);

  ceres::Problem* host_;
  EvaluationCount* count_;
  EvaluationNotifier notifier_;
  Variables variables_;
  Residuals residuals_;
  std::vector<Term> objectives_;
  std::vector<Term> constraints_;
  int num_searched_terms_ = 0;
  Vector levels_;
  Vector moved_;  // Kept for its capacity.
  Vector remembered_x_;
  double remembered_cost_ = kNaN;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_MODEL_PROGRAM_H_
