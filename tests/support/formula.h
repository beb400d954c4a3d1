#ifndef CERES_SIP_TESTS_SUPPORT_FORMULA_H_
#define CERES_SIP_TESTS_SUPPORT_FORMULA_H_

#include <functional>
#include <vector>

#include "ceres/cost_function.h"
#include "ceres/jet.h"
#include "ceres_sip/constraint_function.h"

namespace ceres_sip::test {

// A scalar expression in x[i] and t[j], where x runs through all parameter
// blocks. All formulas share one Jet type, which keeps the tests quick to
// build.
class Formula {
 public:
  static constexpr int kStride = 8;
  using Jet = ceres::Jet<double, kStride>;

  template <typename Expression>
  explicit Formula(Expression expression)
      : plain_(expression), jet_(expression) {}

  double operator()(const double* x, const double* t = nullptr) const {
    return plain_(x, t);
  }
  Jet operator()(const Jet* x, const Jet* t) const { return jet_(x, t); }

  // The caller owns these.
  ConstraintFunction* Constraint(int index_dimension,
                                 std::vector<int> sizes) const;
  ceres::CostFunction* Cost(std::vector<int> sizes) const;

 private:
  std::function<double(const double*, const double*)> plain_;
  std::function<Jet(const Jet*, const Jet*)> jet_;
};

// A symmetric matrix of one block, from its upper triangle, row by row.
ConstraintFunction* SymmetricMatrix(const std::vector<Formula>& upper,
                                    int index_dimension, int size);

// c[0] + c[1] t + ... + c[count - 1] t^(count - 1)
template <typename T, typename U>
T Horner(const T* c, int count, const U& t) {
  T sum = c[count - 1];
  for (int k = count - 2; k >= 0; --k) sum = sum * t + c[k];
  return sum;
}

template <typename T>
T Square(const T& value) {
  return value * value;
}

}  // namespace ceres_sip::test

// Captures by value.
#define FORMULA(...)                                                        \
  ::ceres_sip::test::Formula(                                               \
      [=]([[maybe_unused]] const auto* x, [[maybe_unused]] const auto* t) { \
        using std::abs;                                                     \
        using T [[maybe_unused]] = std::decay_t<decltype(*x)>;              \
        return T(__VA_ARGS__);                                              \
      })

#endif  // CERES_SIP_TESTS_SUPPORT_FORMULA_H_
