#ifndef CERES_SIP_NUMERIC_DIFF_CONSTRAINT_FUNCTION_H_
#define CERES_SIP_NUMERIC_DIFF_CONSTRAINT_FUNCTION_H_

#include <memory>
#include <utility>

#include "ceres/types.h"
#include "ceres_sip/constraint_function.h"
#include "ceres_sip/internal/adapter_parts.h"
#include "ceres_sip/internal/finite_differences.h"

namespace ceres_sip {

// For a functor that works on doubles only:
//
//   bool operator()(const double* t, const double* x0, double* g) const;
//
// During a solve it is called only inside the index set and the parameters'
// bounds. With kNumValues = ceres::DYNAMIC, give the number to the constructor.
template <typename Functor, int kNumValues, int kIndexDim, int... Ns>
class NumericDiffConstraintFunction : public ConstraintFunction {
 public:
  explicit NumericDiffConstraintFunction(
      Functor* functor, ceres::Ownership ownership = ceres::TAKE_OWNERSHIP)
      : NumericDiffConstraintFunction(functor, kNumValues, ownership) {
    static_assert(kNumValues > 0, "Pass the number of values.");
  }

  NumericDiffConstraintFunction(
      Functor* functor, int num_values,
      ceres::Ownership ownership = ceres::TAKE_OWNERSHIP)
      : ConstraintFunction(num_values, kIndexDim, {Ns...}),
        functor_(functor, ownership) {
    internal::CheckSizes<kNumValues, kIndexDim, Ns...>(num_values);
  }

  explicit NumericDiffConstraintFunction(std::unique_ptr<Functor> functor)
      : NumericDiffConstraintFunction(functor.release()) {}

  NumericDiffConstraintFunction(std::unique_ptr<Functor> functor,
                                int num_values)
      : NumericDiffConstraintFunction(functor.release(), num_values) {}

  // Makes the functor from these arguments.
  template <typename... Args,
            typename = internal::IfMakesFunctor<Functor, Args...>>
  explicit NumericDiffConstraintFunction(Args&&... args)
      : NumericDiffConstraintFunction(
            internal::MakeFunctor<Functor>(std::forward<Args>(args)...)) {}

  bool Evaluate(const double* t, double const* const* parameters,
                double* values, double* index_jacobian,
                double** jacobians) const override {
    if (index_jacobian == nullptr && jacobians == nullptr) {
      return internal::CallWithBlocks(
          *functor_, t, parameters, values,
          std::make_index_sequence<sizeof...(Ns)>());
    }
    return internal::EvaluateByDifferences(*this, kRelativeStep, t, parameters,
                                           values, index_jacobian, jacobians);
  }

  bool has_exact_derivatives() const override { return false; }

 private:
  // The cube root of epsilon balances truncation against rounding.
  static constexpr double kRelativeStep = 6e-6;

  internal::Held<Functor> functor_;
};

}  // namespace ceres_sip

#endif  // CERES_SIP_NUMERIC_DIFF_CONSTRAINT_FUNCTION_H_
