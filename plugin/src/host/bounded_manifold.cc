#include "host/bounded_manifold.h"

#include <algorithm>

#include "linalg/dense.h"

namespace ceres_sip::internal {
namespace {

// Enough to shorten a step by 1e18.
constexpr int kMaxHalvings = 60;

}  // namespace

// Projects the user's tangent space onto the steps that move nothing pinned.
bool BoundedManifold::FreeProjector(const double* x, RowMatrix* jacobian,
                                    Matrix* projector) const {
  jacobian->resize(block_.size, block_.tangent_size);
  if (!block_.manifold->PlusJacobian(x, jacobian->data())) return false;
  Matrix pinned = jacobian->transpose();
  for (int j = 0; j < block_.size; ++j) {
    if (!pins_.IsPinned(block_, x, j)) pinned.col(j).setZero();
  }
  const Matrix free = OrthogonalComplement(pinned);
  *projector = free.lazyProduct(free.transpose());
  return true;
}

bool BoundedManifold::Plus(const double* x, const double* delta,
                           double* result) const {
  Vector step = Eigen::Map<const Vector>(delta, block_.tangent_size);
  RowMatrix jacobian;
  Matrix projector;
  if (!FreeProjector(x, &jacobian, &projector)) return false;
  step = projector * step;
  // Ceres also steps along the whole gradient, to measure it. It gives up if
  // that fails, and has converged if that goes nowhere.
  for (int i = 0; i < kMaxHalvings; ++i, step /= 2) {
    if (variables_.Plus(block_, x, step.data(), result)) return true;
  }
  std::copy_n(x, block_.size, result);
  return true;
}

bool BoundedManifold::PlusJacobian(const double* x, double* jacobian) const {
  Eigen::Map<RowMatrix> result(jacobian, block_.size, block_.tangent_size);
  RowMatrix plain;
  Matrix projector;
  if (!FreeProjector(x, &plain, &projector)) return false;
  result = plain.lazyProduct(projector);
  return true;
}

}  // namespace ceres_sip::internal
