#include "problem/matrix_outputs.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "base/format.h"
#include "problem/problem_impl.h"

namespace ceres_sip::internal {
namespace {

// Triangles that are computed in different ways may differ by this share.
constexpr double kAsymmetry = 1e-8;

}  // namespace

Matrix SymmetricPart(const double* outputs, int order) {
  const Eigen::Map<const Matrix> g(outputs, order, order);
  return g / 2 + g.transpose() / 2;
}

std::optional<Entry> FindAsymmetry(const double* outputs, int order,
                                   double tolerance) {
  const Eigen::Map<const RowMatrix> g(outputs, order, order);
  const bool is_defined = g.diagonal().allFinite();
  for (int i = 0; i < order; ++i) {
    for (int j = 0; j < i; ++j) {
      const bool is_half_written =
          is_defined &&
          (std::isnan(g(i, j)) ? std::isfinite(g(j, i))
                               : std::isfinite(g(i, j)) && std::isnan(g(j, i)));
      const double difference = std::abs(g(i, j) - g(j, i));
      // Each pair is judged at its own scale, however large others are.
      const double size = std::abs(g(i, j)) + std::sqrt(std::abs(g(i, i))) *
                                                  std::sqrt(std::abs(g(j, j)));
      if (is_half_written ||
          (difference > std::max(tolerance, kAsymmetry * size) &&
           difference < kInfinity))
        return Entry{i, j};
    }
  }
  return std::nullopt;
}

void RefuseAsymmetry(const Term& term, const double* t, const double* outputs,
                     Entry entry) {
  const Eigen::Map<const RowMatrix> g(outputs, term.order, term.order);
  const auto [i, j] = entry;
  throw std::invalid_argument(
      "Solve: the matrix of " + term.block->Label() + " is not symmetric" +
      At(Vector::Map(t, term.function->index_dimension())) +
      Format(": entry (%d, %d) is %.9g and entry (%d, %d) is %.9g. The "
             "function must write both triangles.",
             i, j, g(i, j), j, i, g(j, i)));
}

}  // namespace ceres_sip::internal
