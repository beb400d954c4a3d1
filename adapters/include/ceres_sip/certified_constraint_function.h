#ifndef CERES_SIP_CERTIFIED_CONSTRAINT_FUNCTION_H_
#define CERES_SIP_CERTIFIED_CONSTRAINT_FUNCTION_H_

#include <utility>

#include "ceres_sip/autodiff_constraint_function.h"
#include "ceres_sip/internal/adapter_parts.h"
#include "ceres_sip/internal/encloser.h"

namespace ceres_sip {

// An AutoDiffConstraintFunction whose bound is proved for every t, not only
// searched for: the same functor is also run on enclosures of whole boxes of t.
// It must not take a double out of a T. See docs/proof.md.
template <typename Functor, int kNumValues, int kIndexDim, int... Ns>
class CertifiedConstraintFunction
    : public AutoDiffConstraintFunction<Functor, kNumValues, kIndexDim, Ns...>,
      private internal::Encloser {
 public:
  using AutoDiffConstraintFunction<Functor, kNumValues, kIndexDim,
                                   Ns...>::AutoDiffConstraintFunction;

  const internal::Encloser* encloser() const override { return this; }

 private:
#if defined(__FAST_MATH__) || defined(_M_FP_FAST)
  // Depends on Functor, so that it stops only programs that use this class.
  static_assert(sizeof(Functor) == 0,
                "A proof needs IEEE arithmetic: compile without -ffast-math.");
#endif
  using Scalar = internal::proof::EnclosureJet;

  bool Enclose(const Scalar* t, Scalar const* const* parameters,
               Scalar* values) const override {
    return internal::CallWithBlocks(this->functor(), t, parameters, values,
                                    std::make_index_sequence<sizeof...(Ns)>());
  }
};

}  // namespace ceres_sip

#endif  // CERES_SIP_CERTIFIED_CONSTRAINT_FUNCTION_H_
