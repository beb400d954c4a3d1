#ifndef CERES_SIP_HOST_BOUNDED_MANIFOLD_H_
#define CERES_SIP_HOST_BOUNDED_MANIFOLD_H_

#include "ceres/manifold.h"
#include "host/bound_pins.h"

namespace ceres_sip::internal {

// A block's manifold together with its bounds, which Ceres would enforce by
// clamping a point off the manifold. Steps that move a pinned coordinate leave
// the tangent space.
class BoundedManifold final : public ceres::Manifold {
 public:
  BoundedManifold(const Variables& variables, const VariableBlock& block,
                  const BoundPins& pins)
      : variables_(variables), block_(block), pins_(pins) {}

  int AmbientSize() const override { return block_.size; }
  int TangentSize() const override { return block_.tangent_size; }
  bool Plus(const double* x, const double* delta,
            double* result) const override;
  bool PlusJacobian(const double* x, double* jacobian) const override;
  // Ceres's minimisers call neither.
  bool Minus(const double*, const double*, double*) const override {
    return false;
  }
  bool MinusJacobian(const double*, double*) const override { return false; }

 private:
  bool FreeProjector(const double* x, RowMatrix* jacobian,
                     Matrix* projector) const;

  const Variables& variables_;
  const VariableBlock& block_;
  const BoundPins& pins_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_HOST_BOUNDED_MANIFOLD_H_
