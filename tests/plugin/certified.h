// Certified functions of one parameter block, from generic lambdas.

#ifndef CERES_SIP_TESTS_PLUGIN_CERTIFIED_H_
#define CERES_SIP_TESTS_PLUGIN_CERTIFIED_H_

#include "ceres_sip/certified_constraint_function.h"

namespace ceres_sip::test {

// The lambda takes t, x and the outputs.
template <int kNumValues, int kIndexDim, int kSize, typename Lambda>
ConstraintFunction* Certified(Lambda lambda) {
  const auto functor = [lambda](const auto* t, const auto* x, auto* g) {
    lambda(t, x, g);
    return true;
  };
  using Functor = std::decay_t<decltype(functor)>;
  return new CertifiedConstraintFunction<Functor, kNumValues, kIndexDim, kSize>(
      new Functor(functor));
}

}  // namespace ceres_sip::test

// One output of one index.
#define CERTIFIED(size, ...)                \
  ::ceres_sip::test::Certified<1, 1, size>( \
      [=](const auto* t, const auto* x, auto* g) { *g = __VA_ARGS__; })

#endif  // CERES_SIP_TESTS_PLUGIN_CERTIFIED_H_
