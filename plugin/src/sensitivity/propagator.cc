#include "sensitivity/propagator.h"

#include "sensitivity/dense_propagator.h"
#include "sensitivity/sparse_propagator.h"
#include "subproblem/algebra_choice.h"

namespace ceres_sip::internal {
namespace {

// Dense algebra keeps twice the digits, and up to this size takes under a
// second.
constexpr int kMaxDenseSize = 400;

}  // namespace

std::unique_ptr<Propagator> Propagator::Create(
    const Program& program, const HeldFit& fit,
    const ceres::Covariance::Options& options) {
  if (options.algorithm_type == ceres::DENSE_SVD ||
      fit.scales.size() <= kMaxDenseSize) {
    auto dense = std::make_unique<DensePropagator>();
    return dense->Compute(fit, options) ? std::move(dense) : nullptr;
  }
  auto sparse = std::make_unique<SparsePropagator>(
      fit, ChooseAlgebra(program, SPARSE_SQP).algebra.ranks);
  return sparse->Factor() ? std::move(sparse) : nullptr;
}

}  // namespace ceres_sip::internal
