// Calls a functor at many t in one loop, into which the compiler can inline it,
// and which it can often vectorise. A search spends most of its time here.

#ifndef CERES_SIP_INTERNAL_BATCH_H_
#define CERES_SIP_INTERNAL_BATCH_H_

#include <algorithm>
#include <array>
#include <typeinfo>
#include <utility>

#include "ceres_sip/internal/adapter_parts.h"

namespace ceres_sip::internal {

// A user's subclass may override Evaluate, which a batch would pass by.
template <typename Adapter>
bool IsExactly([[maybe_unused]] const Adapter& adapter) {
#ifdef __cpp_rtti
  return typeid(adapter) == typeid(Adapter);
#else
  return false;
#endif
}

template <int kNumValues, int kIndexDim, int kNumBlocks>
class Batch {
 public:
  // Returns the number of points before the first failure.
  template <typename Functor>
  static int Call(const Functor& functor, const double* t, int count,
                  double const* const* parameters, int num_values,
                  double* values) {
#if defined(__x86_64__) && defined(__linux__) && !defined(__AVX2__)
    if (__builtin_cpu_supports("avx2")) {
      return WideLoop(functor, t, count, parameters, num_values, values);
    }
#endif
    return Loop(functor, t, count, parameters, num_values, values);
  }

 private:
  template <typename Functor>
  [[gnu::always_inline]] static int Loop(const Functor& functor,
                                         const double* __restrict t, int count,
                                         double const* const* parameters,
                                         int num_values,
                                         double* __restrict values) {
    std::array<const double*, kNumBlocks> blocks{};
    std::copy_n(parameters, kNumBlocks, blocks.begin());
    const std::ptrdiff_t stride = kNumValues > 0 ? kNumValues : num_values;
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      if (!CallWithBlocks(functor, t + i * kIndexDim, blocks.data(),
                          values + i * stride,
                          std::make_index_sequence<kNumBlocks>())) {
        return static_cast<int>(i);
      }
    }
    return count;
  }

#if defined(__x86_64__) && defined(__linux__) && !defined(__AVX2__)
  // Without fused multiplications, so that g rounds as it does in Evaluate.
  template <typename Functor>
  [[gnu::target("avx2")]] static int WideLoop(const Functor& functor,
                                              const double* __restrict t,
                                              int count,
                                              double const* const* parameters,
                                              int num_values,
                                              double* __restrict values) {
    return Loop(functor, t, count, parameters, num_values, values);
  }
#endif
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_INTERNAL_BATCH_H_
