#include "linalg/hessian.h"

#include <cmath>
#include <utility>

namespace ceres_sip::internal {
namespace {

void AddProduct(const ElementHessians& elements, const Vector& x, Vector* sum) {
  for (const auto& [columns, values, error] : elements) {
    for (int j = 0; j < SizeOf(columns); ++j) {
      double total = 0.0;
      for (int i = 0; i < SizeOf(columns); ++i)
        total += values(i, j) * x[columns[i]];
      (*sum)[columns[j]] += total;
    }
  }
}

}  // namespace

void Hessian::Add(SparseRows factor) {
  if (factor.num_entries() == 0) return;
  factors.push_back(std::make_shared<const SparseRows>(std::move(factor)));
}

Vector Hessian::Multiply(const Vector& x) const {
  Vector product = Vector::Zero(x.size());
  for (const auto& factor : factors)
    factor->AddTransposed(factor->Multiply(x), &product);
  if (has_elements()) AddProduct(*elements, x, &product);
  return product;
}

double Hessian::QuadraticForm(const Vector& x) const {
  double sum = 0.0;
  for (const auto& factor : factors) sum += factor->Multiply(x).squaredNorm();
  if (!has_elements()) return sum;
  Vector product = Vector::Zero(x.size());
  AddProduct(*elements, x, &product);
  return sum + x.dot(product);
}

Vector Hessian::AbsoluteDiagonal(int size) const {
  Vector diagonal = Vector::Zero(size);
  for (const auto& factor : factors) factor->AddColumnSquares(&diagonal);
  if (!has_elements()) return diagonal;
  for (const auto& [columns, values, error] : *elements) {
    for (int j = 0; j < SizeOf(columns); ++j)
      diagonal[columns[j]] += std::abs(values(j, j));
  }
  return diagonal;
}

}  // namespace ceres_sip::internal
