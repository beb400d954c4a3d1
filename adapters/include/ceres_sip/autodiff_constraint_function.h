#ifndef CERES_SIP_AUTODIFF_CONSTRAINT_FUNCTION_H_
#define CERES_SIP_AUTODIFF_CONSTRAINT_FUNCTION_H_

#include <algorithm>
#include <array>
#include <cstddef>
#include <limits>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

#include "ceres/jet.h"
#include "ceres/types.h"
#include "ceres_sip/constraint_function.h"
#include "ceres_sip/internal/adapter_parts.h"
#include "ceres_sip/internal/batch.h"
#include "ceres_sip/internal/borrowed_jets.h"

namespace ceres_sip {

// Differentiates a templated functor with Ceres's Jets. The functor takes the
// index first, then its parameter blocks, then the output:
//
//   template <typename T>
//   bool operator()(const T* t, const T* x0, const T* x1, T* g) const;
//
// With kNumValues = ceres::DYNAMIC, give the number to the constructor.
template <typename Functor, int kNumValues, int kIndexDim, int... Ns>
class AutoDiffConstraintFunction : public ConstraintFunction {
 public:
  explicit AutoDiffConstraintFunction(
      Functor* functor, ceres::Ownership ownership = ceres::TAKE_OWNERSHIP)
      : AutoDiffConstraintFunction(functor, kNumValues, ownership) {
    static_assert(kNumValues > 0, "Pass the number of values.");
  }

  AutoDiffConstraintFunction(Functor* functor, int num_values,
                             ceres::Ownership ownership = ceres::TAKE_OWNERSHIP)
      : ConstraintFunction(num_values, kIndexDim, {Ns...}),
        functor_(functor, ownership) {
    internal::CheckSizes<kNumValues, kIndexDim, Ns...>(num_values);
  }

  explicit AutoDiffConstraintFunction(std::unique_ptr<Functor> functor)
      : AutoDiffConstraintFunction(functor.release()) {}

  AutoDiffConstraintFunction(std::unique_ptr<Functor> functor, int num_values)
      : AutoDiffConstraintFunction(functor.release(), num_values) {}

  // Makes the functor from these arguments.
  template <typename... Args,
            typename = internal::IfMakesFunctor<Functor, Args...>>
  explicit AutoDiffConstraintFunction(Args&&... args)
      : AutoDiffConstraintFunction(
            internal::MakeFunctor<Functor>(std::forward<Args>(args)...)) {}

  bool Evaluate(const double* t, double const* const* parameters,
                double* values, double* index_jacobian,
                double** jacobians) const override {
    if (index_jacobian == nullptr && jacobians == nullptr) {
      return internal::CallWithBlocks(functor(), t, parameters, values,
                                      BlockIndices());
    }
    return Differentiate(t, parameters, values, index_jacobian, jacobians);
  }

 protected:
  const Functor& functor() const { return *functor_; }

 private:
  static constexpr int kNumBlocks = sizeof...(Ns);
  static constexpr int kNumInputs = (kIndexDim + ... + Ns);
  static constexpr std::array<int, kNumBlocks> kSizes{Ns...};
  // Jets of more bytes than this are quicker to borrow than to clear.
  static constexpr std::size_t kMaxStackBytes = 1 << 10;
  using Jet = ceres::Jet<double, kNumInputs>;
  using BlockIndices = std::make_index_sequence<kNumBlocks>;

  int EvaluateBatch(const double* t, int count, double const* const* parameters,
                    double* values) const override {
    if (!internal::IsExactly(*this)) return -1;
    return internal::Batch<kNumValues, kIndexDim, kNumBlocks>::Call(
        functor(), t, count, parameters, num_values(), values);
  }

  auto MakeJets() const {
    constexpr std::size_t kCount = kNumInputs + std::max(kNumValues, 0);
    if constexpr (kNumValues > 0 && kCount * sizeof(Jet) <= kMaxStackBytes) {
      // Copying a small Jet is several times as fast as clearing it.
      static const std::array<Jet, kCount> zeros;
      return zeros;
    } else {
      return internal::BorrowedJets<kNumInputs>(num_values());
    }
  }

  bool Differentiate(const double* t, double const* const* parameters,
                     double* values, double* index_jacobian,
                     double** jacobians) const {
    auto jets = MakeJets();
    int next = 0;
    const auto seed = [&](const double* source, int size) {
      for (int j = 0; j < size; ++j, ++next) {
        jets[next].a = source[j];
        jets[next].v[next] = 1.0;
      }
      return &jets[next - size];
    };
    const Jet* index = seed(t, kIndexDim);
    std::array<const Jet*, kNumBlocks> blocks{};
    for (int b = 0; b < kNumBlocks; ++b) {
      blocks[b] = seed(parameters[b], kSizes[b]);
    }
    // An output that the functor forgets must not read as satisfied.
    Jet* outputs = &jets[kNumInputs];
    for (int i = 0; i < num_values(); ++i) {
      outputs[i].a = std::numeric_limits<double>::quiet_NaN();
    }
    if (!internal::CallWithBlocks(functor(), index, blocks.data(), outputs,
                                  BlockIndices()))
      return false;

    for (int i = 0; i < num_values(); ++i) {
      values[i] = outputs[i].a;
      const double* derivatives = outputs[i].v.data();
      const auto take = [&](double* jacobian, int size) {
        if (jacobian != nullptr) {
          std::copy_n(derivatives, size, jacobian + i * size);
        }
        derivatives += size;
      };
      take(index_jacobian, kIndexDim);
      for (int b = 0; jacobians != nullptr && b < kNumBlocks; ++b) {
        take(jacobians[b], kSizes[b]);
      }
    }
    return true;
  }

  internal::Held<Functor> functor_;
};

}  // namespace ceres_sip

#endif  // CERES_SIP_AUTODIFF_CONSTRAINT_FUNCTION_H_
