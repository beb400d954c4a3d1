#include "problem/manifold_curvature.h"

#include <cmath>
#include <map>
#include <utility>

#include "ceres/manifold.h"

namespace ceres_sip::internal {
namespace {

// The fourth root of epsilon, for second differences of a manifold's Plus.
constexpr double kManifoldStep = 1e-4;

// The Hessian at 0 of step -> gradient . Plus(x, step).
Matrix BlockCurvature(const VariableBlock& block, const Vector& gradient) {
  const int n = block.tangent_size;
  const Eigen::Map<const Vector> x(block.values, block.size);
  Vector ahead(block.size);
  Vector behind(block.size);
  const auto bend = [&](const Vector& direction) {
    const Vector step = kManifoldStep * direction;
    const Vector back = -step;
    if (!block.manifold->Plus(x.data(), step.data(), ahead.data()) ||
        !block.manifold->Plus(x.data(), back.data(), behind.data())) {
      return 0.0;
    }
    const double second = gradient.dot((ahead - x) + (behind - x));
    const double noise = kRounding * gradient.cwiseAbs().dot(x.cwiseAbs());
    return std::abs(second) > noise ? second / (kManifoldStep * kManifoldStep)
                                    : 0.0;
  };
  Matrix hessian = Matrix::Zero(n, n);
  for (int i = 0; i < n; ++i) hessian(i, i) = bend(Vector::Unit(n, i));
  if (hessian.isZero(0.0) && bend(Vector::Ones(n)) == 0.0) return hessian;
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < i; ++j) {
      hessian(i, j) = hessian(j, i) =
          (bend(Vector::Unit(n, i) + Vector::Unit(n, j)) - hessian(i, i) -
           hessian(j, j)) /
          2;
    }
  }
  return hessian;
}

}  // namespace

ElementHessians ManifoldCurvature(
    const Variables& variables, const std::vector<ElementFunction>& functions) {
  std::map<int, Vector> totals;
  Vector gradient;
  for (const ElementFunction& function : functions) {
    if (!variables.HasManifold(function.support) ||
        !function.gradient(&gradient))
      continue;
    int first = 0;
    for (const int number : function.support) {
      const VariableBlock& block = variables.block(number);
      if (block.manifold != nullptr) {
        totals.try_emplace(number, Vector::Zero(block.size)).first->second +=
            gradient.segment(first, block.size);
      }
      first += block.size;
    }
  }
  ElementHessians elements;
  for (const auto& [number, total] : totals) {
    ElementHessian& element = elements.emplace_back();
    variables.ListTangents({&number, 1}, &element.columns);
    element.values = BlockCurvature(variables.block(number), total);
  }
  return elements;
}

}  // namespace ceres_sip::internal
