#include "linalg/lower_triangle.h"

#include <numeric>
#include <utility>

namespace ceres_sip::internal {
namespace {

// A row of a factor, or an element: a part of H that couples all its columns.
struct Part {
  const int* columns;
  const double* values;
  int size;
  bool is_element;
};

std::vector<Part> ListParts(const Hessian& hessian, int max_width) {
  std::vector<Part> parts;
  for (const auto& factor : hessian.factors) {
    for (int i = 0; i < factor->num_rows(); ++i) {
      const SparseRows::Row row = (*factor)[i];
      if (row.size <= max_width)
        parts.push_back({row.columns, row.values, row.size, false});
    }
  }
  if (!hessian.has_elements()) return parts;
  for (const auto& [columns, values, error] : *hessian.elements)
    parts.push_back({columns.data(), values.data(), SizeOf(columns), true});
  return parts;
}

// For each variable, the parts that hold it and its place in each.
struct Incidence {
  struct Use {
    int part;
    int place;
  };

  Incidence(const std::vector<Part>& parts, int size) : starts(size + 1, 0) {
    for (const Part& part : parts) {
      for (int k = 0; k < part.size; ++k) ++starts[part.columns[k]];
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    uses.resize(starts.back());
    for (int p = SizeOf(parts) - 1; p >= 0; --p) {
      for (int k = 0; k < parts[p].size; ++k)
        uses[--starts[parts[p].columns[k]]] = {p, k};
    }
  }

  std::vector<std::int64_t> starts;
  std::vector<Use> uses;
};

}  // namespace

// Each column is summed in a dense vector, as in Gustavson's sparse product.
LowerTriangle::LowerTriangle(const Hessian& hessian, const Vector& scales,
                             double damping, const std::vector<int>& ranks,
                             int max_width)
    : diagonal_(scales.size()) {
  const int n = SizeOf(scales);
  const std::vector<Part> parts = ListParts(hessian, max_width);
  const Incidence incidence(parts, n);
  std::vector<int> order(n);
  for (int j = 0; j < n; ++j) order[ranks[j]] = j;

  Vector sums = Vector::Zero(n);
  std::vector<int> seen_in(n, -1);
  std::vector<int> touched;
  for (int rank = 0; rank < n; ++rank) {
    const int j = order[rank];
    touched.clear();
    for (auto u = incidence.starts[j]; u < incidence.starts[j + 1]; ++u) {
      const auto [number, place] = incidence.uses[u];
      const Part& part = parts[number];
      const double weight = part.is_element ? 1.0 : part.values[place];
      const double* const values =
          part.values + (part.is_element ? std::int64_t{place} * part.size : 0);
      for (int k = 0; k < part.size; ++k) {
        const int i = part.columns[k];
        sums[i] += weight * values[k];
        if (std::exchange(seen_in[i], j) != j) touched.push_back(i);
      }
    }
    diagonal_[rank] = damping + scales[j] * sums[j] * scales[j];
    for (const int i : touched) {
      const double sum = std::exchange(sums[i], 0.0);
      if (ranks[i] <= rank || sum == 0.0) continue;
      rows_.push_back(ranks[i]);
      values_.push_back(scales[i] * sum * scales[j]);
    }
    starts_.push_back(static_cast<std::int64_t>(rows_.size()));
  }
}

Vector LowerTriangle::Multiply(const Vector& x) const {
  Vector product = diagonal_.cwiseProduct(x);
  for (int j = 0; j < x.size(); ++j) {
    double sum = 0.0;
    const double own = x[j];
    ForEachBelow(j, [&](int i, double value) {
      product[i] += value * own;
      sum += value * x[i];
    });
    product[j] += sum;
  }
  return product;
}

}  // namespace ceres_sip::internal
