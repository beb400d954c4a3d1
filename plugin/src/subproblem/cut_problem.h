#ifndef CERES_SIP_SUBPROBLEM_CUT_PROBLEM_H_
#define CERES_SIP_SUBPROBLEM_CUT_PROBLEM_H_

#include <vector>

#include "nlp/finite_problem.h"
#include "subproblem/cut_evaluator.h"

namespace ceres_sip::internal {

// A program with finitely many cuts in place of its constraint terms. The rows
// are
//
//   ghat + margin - level <= 0, or = 0.
class CutProblem final : public FiniteProblem {
 public:
  // The expansions of affine cuts are checked against g at x. What evaluations
  // reveal goes into the estimates.
  CutProblem(const Program& program, Cuts cuts, const Vector& x,
             const Limits& limits, double optimality_tolerance,
             Estimates* estimates);

  const Program& program() const { return program_; }
  const Estimates& estimates() const { return estimates_; }
  const Cuts& cuts() const { return cuts_; }
  double Margin(const Term& term) const { return limits_[term.number].margin; }
  // From now on Evaluate gives a refined cut the value of g at the top of its
  // model. Unlike ghat, that is never above g's maximum.
  void DistrustModels() { trusts_models_ = false; }
  Vector multipliers() const;
  // The cuts with these multipliers, and with the expansions made meanwhile.
  Cuts TakeCuts(const Vector& multipliers);

  const std::vector<bool>& is_equality() const override { return is_equality_; }
  bool IsQuadraticProgram() const override;
  std::optional<Vector> Plus(const Vector& x, const Vector& p) const override;
  std::optional<Evaluation> Evaluate(const Vector& x) override;
  std::optional<Linearization> Linearize(const Vector& x,
                                         HessianModel model) override;
  ElementHessians Elements(const Vector& x, const Vector& multipliers,
                           const Vector& lengths, HessianModel model) override;
  Vector GradientError(const Vector& x, const Vector& multipliers) override;

 private:
  void CheckExpansions(const Vector& x);
  void SetMargins();
  bool LinearizeResiduals(const Vector& x, HessianModel model,
                          Linearization* point);
  bool LinearizeObjectives(const Vector& x, Linearization* point);
  bool LinearizeCuts(const Vector& x, Linearization* point);
  void ToTangent(const Term& term, Matrix* derivatives) const;
  bool IsCurved(const Term& term) const;

  const Program& program_;
  Cuts cuts_;
  const Limits& limits_;
  double optimality_tolerance_;
  Estimates& estimates_;
  std::vector<bool> is_equality_;
  std::vector<double> margins_;  // By row.
  bool trusts_models_ = true;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_CUT_PROBLEM_H_
