#ifndef CERES_SIP_NLP_FINITE_PROBLEM_H_
#define CERES_SIP_NLP_FINITE_PROBLEM_H_

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <vector>

#include "linalg/hessian.h"
#include "qp/qp_solver.h"

namespace ceres_sip::internal {

struct Evaluation {
  double cost = 0.0;
  Vector values;  // Of the rows.
};

// A problem to first order at one point. Steps p are in tangent coordinates.
struct Linearization : Evaluation {
  Vector gradient;
  std::shared_ptr<const SparseRows> jacobian;
  // What the bounds leave of a step.
  Vector lower;
  Vector upper;
  Vector sizes;  // |x|, by tangent coordinate.

  // The part of the cost that is a sum of squares, and its Gauss-Newton matrix
  // F'F. The rest has the gradient `objective_gradient`.
  double residual_cost = 0.0;
  std::shared_ptr<const SparseRows> residual_factor;
  Vector objective_gradient;
  Hessian GaussNewtonHessian() const {
    Hessian hessian;
    if (residual_factor) hessian.factors.push_back(residual_factor);
    return hessian;
  }

  // Curvature of the rows that comes with their gradients: each b here adds
  // multiplier * b b' to the Hessian, for the row that owns it.
  SparseRows curvature;
  std::vector<int> curvature_owners;
  SparseRows WeightedCurvature(const Vector& multipliers) const {
    SparseRows weighted;
    for (int k = 0; k < curvature.num_rows(); ++k) {
      const double multiplier = multipliers[curvature_owners[k]];
      if (multiplier > 0.0)
        weighted.Append(curvature[k], std::sqrt(multiplier));
    }
    return weighted;
  }

  // By row: its rounding error; a violation that does no harm; and how much its
  // function varies, as far as that is known, or else 0.
  Vector noise;
  Vector tolerances;
  Vector ranges;
};

// How well second derivatives are known. Each costs more than the one before.
enum class HessianModel {
  kGaussNewton,  // Without those of the residuals.
  kNewton,       // By forward differences, whose error can hide a flat valley.
  kCentral,      // By central differences.
};

// A nonlinear program on a manifold:
//
//   minimise cost(x)  subject to  row_i(x) <= 0 or = 0,  and bounds on x.
//
// A method returns nothing where the problem is undefined.
class FiniteProblem {
 public:
  virtual ~FiniteProblem() = default;

  virtual const std::vector<bool>& is_equality() const = 0;
  // Only the sum of squares is curved, and its residuals are linear.
  virtual bool IsQuadraticProgram() const = 0;

  // x moved by a step, within the bounds.
  virtual std::optional<Vector> Plus(const Vector& x,
                                     const Vector& p) const = 0;
  virtual std::optional<Evaluation> Evaluate(const Vector& x) = 0;
  virtual std::optional<Linearization> Linearize(const Vector& x,
                                                 HessianModel model) = 0;
  // The Hessian of the Lagrangian, less what the linearisation holds of it. The
  // functions are taken to be smooth over `lengths`, by tangent coordinate.
  virtual ElementHessians Elements(const Vector& x, const Vector& multipliers,
                                   const Vector& lengths,
                                   HessianModel model) = 0;
  // An estimate of the error in the Lagrangian's gradient. Empty if it is
  // exact.
  virtual Vector GradientError(const Vector& /*x*/,
                               const Vector& /*multipliers*/) {
    return {};
  }

  // By row, how far these values are from holding.
  Vector Violations(const Vector& values) const {
    Vector violations(values.size());
    for (int i = 0; i < values.size(); ++i)
      violations[i] =
          is_equality()[i] ? std::abs(values[i]) : std::max(values[i], 0.0);
    return violations;
  }
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NLP_FINITE_PROBLEM_H_
