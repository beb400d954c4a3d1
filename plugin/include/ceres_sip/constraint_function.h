#ifndef CERES_SIP_CONSTRAINT_FUNCTION_H_
#define CERES_SIP_CONSTRAINT_FUNCTION_H_

#include <utility>
#include <vector>

#include "ceres_sip/internal/export.h"

namespace ceres_sip {

namespace internal {
class Encloser;
class TermEvaluator;
}  // namespace internal

// g(x, t), the counterpart of ceres::CostFunction. Each of its values is a
// constraint of its own. Subclass it to supply analytic derivatives, and test
// them with CheckDerivatives.
class CERES_SIP_EXPORT ConstraintFunction {
 public:
  ConstraintFunction(int num_values, int index_dimension,
                     std::vector<int> parameter_block_sizes)
      : num_values_(num_values),
        index_dimension_(index_dimension),
        parameter_block_sizes_(std::move(parameter_block_sizes)) {}
  ConstraintFunction(const ConstraintFunction&) = delete;
  ConstraintFunction& operator=(const ConstraintFunction&) = delete;
  virtual ~ConstraintFunction() = default;

  // Writes g to values, and those derivatives that are asked for, row-major:
  //
  //   index_jacobian[i * index_dimension() + j]        = d g_i / d t_j
  //   jacobians[b][i * parameter_block_sizes()[b] + j] = d g_i / d x_b[j]
  //
  // index_jacobian, jacobians and any jacobians[b] may be null. Returns false
  // where g is undefined. Called from several threads at once if
  // ceres_options.num_threads is above 1.
  virtual bool Evaluate(const double* t, double const* const* parameters,
                        double* values, double* index_jacobian,
                        double** jacobians) const = 0;

  // If false, the solver asks for values only and differences them itself,
  // staying inside the index set and the parameters' bounds.
  virtual bool has_exact_derivatives() const { return true; }

  // The interval extension of a CertifiedConstraintFunction, else null. Not
  // for users to override.
  virtual const internal::Encloser* encloser() const { return nullptr; }

  int num_values() const { return num_values_; }
  int index_dimension() const { return index_dimension_; }
  const std::vector<int>& parameter_block_sizes() const {
    return parameter_block_sizes_;
  }

 private:
  friend class internal::TermEvaluator;

  // The values alone at `count` points, both stored point after point. Returns
  // the number of points before the first failure, or -1 if Evaluate must be
  // called for each. Not for users to override.
  virtual int EvaluateBatch(const double* /*t*/, int /*count*/,
                            double const* const* /*parameters*/,
                            double* /*values*/) const {
    return -1;
  }

  int num_values_;
  int index_dimension_;
  std::vector<int> parameter_block_sizes_;
};

}  // namespace ceres_sip

#endif  // CERES_SIP_CONSTRAINT_FUNCTION_H_
