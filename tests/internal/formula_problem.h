#ifndef CERES_SIP_TESTS_INTERNAL_FORMULA_PROBLEM_H_
#define CERES_SIP_TESTS_INTERNAL_FORMULA_PROBLEM_H_

#include <optional>
#include <vector>

#include "internal/dense_views.h"
#include "nlp/finite_problem.h"
#include "support/formula.h"

namespace ceres_sip::test {

// A finite problem of formulas in x, with no bounds, no host and no index sets.
class FormulaProblem final : public internal::FiniteProblem {
 public:
  using Vector = internal::Vector;

  FormulaProblem(Formula cost, std::vector<Formula> equalities,
                 const std::vector<Formula>& inequalities = {})
      : cost_(std::move(cost)),
        rows_(std::move(equalities)),
        is_equality_(rows_.size(), true) {
    rows_.insert(rows_.end(), inequalities.begin(), inequalities.end());
    is_equality_.resize(rows_.size(), false);
  }

  const std::vector<bool>& is_equality() const override { return is_equality_; }
  bool IsQuadraticProgram() const override { return false; }
  std::optional<Vector> Plus(const Vector& x, const Vector& p) const override {
    return x + p;
  }

  std::optional<internal::Evaluation> Evaluate(const Vector& x) override {
    internal::Evaluation evaluation{cost_(x.data(), nullptr),
                                    Vector(rows_.size())};
    for (int i = 0; i < evaluation.values.size(); ++i)
      evaluation.values[i] = rows_[i](x.data(), nullptr);
    return evaluation;
  }

  std::optional<internal::Linearization> Linearize(
      const Vector& x, internal::HessianModel /*model*/) override {
    internal::Linearization point;
    static_cast<internal::Evaluation&>(point) = *Evaluate(x);
    point.gradient = point.objective_gradient = Gradient(cost_, x);
    point.jacobian =
        std::make_shared<internal::SparseRows>(ToRows(Jacobian(x)));
    point.upper.setConstant(x.size(), internal::kInfinity);
    point.lower = -point.upper;
    point.sizes = x.cwiseAbs();
    point.noise =
        internal::kRounding *
        (point.jacobian->SumsOfTerms(point.sizes) + point.values.cwiseAbs());
    point.tolerances.setConstant(point.values.size(), 1e-10);
    point.ranges.setZero(point.values.size());
    return point;
  }

  internal::ElementHessians Elements(
      const Vector& x, const Vector& multipliers, const Vector& /*lengths*/,
      internal::HessianModel /*model*/) override {
    constexpr double kStep = 1e-5;
    internal::Matrix hessian(x.size(), x.size());
    for (int j = 0; j < x.size(); ++j) {
      const Vector h = kStep * Vector::Unit(x.size(), j);
      hessian.col(j) = (LagrangianGradient(x + h, multipliers) -
                        LagrangianGradient(x - h, multipliers)) /
                       (2 * kStep);
    }
    return ToElements((hessian + hessian.transpose()) / 2);
  }

  Vector LagrangianGradient(const Vector& x, const Vector& multipliers) const {
    return Gradient(cost_, x) +
           Jacobian(x).transpose().lazyProduct(multipliers);
  }

 private:
  static Vector Gradient(const Formula& f, const Vector& x) {
    std::vector<Formula::Jet> jets(x.data(), x.data() + x.size());
    Vector gradient(x.size());
    for (int j = 0; j < x.size(); ++j) {
      jets[j].v[0] = 1.0;
      gradient[j] = f(jets.data(), nullptr).v[0];
      jets[j].v[0] = 0.0;
    }
    return gradient;
  }

  internal::RowMatrix Jacobian(const Vector& x) const {
    internal::RowMatrix jacobian(rows_.size(), x.size());
    for (int i = 0; i < jacobian.rows(); ++i)
      jacobian.row(i) = Gradient(rows_[i], x);
    return jacobian;
  }

  Formula cost_;
  std::vector<Formula> rows_;
  std::vector<bool> is_equality_;
};

}  // namespace ceres_sip::test

#endif  // CERES_SIP_TESTS_INTERNAL_FORMULA_PROBLEM_H_
