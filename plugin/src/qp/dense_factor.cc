#include "qp/dense_factor.h"

#include <algorithm>
#include <cmath>

#include "linalg/dense.h"

namespace ceres_sip::internal {
namespace {

// A Cholesky pivot below this share of its diagonal entry has under six good
// digits, and the factor is made by QR instead.
constexpr double kMinPivot = 1e-10;

// Differenced Hessians are at best this accurate, so a negative eigenvalue
// smaller than this share of the largest one is noise.
constexpr double kCurvatureNoise = 1e-7;
// One sample of noise may be this many times smaller than another.
constexpr double kNoiseMargin = 4;

// The values of rho that are tried. At the last, H keeps half of its digits.
constexpr double kEqualityWeights[] = {1.0, 1e2, 1e4, 1e6, 1e8};

// Narrow rows are summed entry by entry, and the others by one product.
constexpr int kColumnsPerEntry = 4;

void Scatter(const SparseRows::Row& row, const Vector& scales, int i,
             Matrix* to) {
  for (int k = 0; k < row.size; ++k)
    (*to)(i, row.columns[k]) = row.values[k] * scales[row.columns[k]];
}

// The lower triangle of sum gains S F'F S.
void AddGram(const SparseRows& factor, const Vector& scales, Matrix* sum) {
  const int n = SizeOf(scales);
  if (factor.num_entries() * kColumnsPerEntry >
      std::int64_t{factor.num_rows()} * n) {
    Matrix rows = Matrix::Zero(factor.num_rows(), n);
    for (int i = 0; i < factor.num_rows(); ++i)
      Scatter(factor[i], scales, i, &rows);
    AddLowerProduct(1.0, rows.transpose(), rows, *sum);
    return;
  }
  for (int i = 0; i < factor.num_rows(); ++i) {
    const auto [columns, values, size, is_dense] = factor[i];
    for (int a = 0; a < size; ++a) {
      const double weight = values[a] * scales[columns[a]];
      for (int b = 0; b < size; ++b)
        (*sum)(columns[b], columns[a]) +=
            weight * values[b] * scales[columns[b]];
    }
  }
}

Matrix SumOfElements(const Hessian& hessian, const Vector& scales) {
  Matrix sum = Matrix::Zero(scales.size(), scales.size());
  if (!hessian.has_elements()) return sum;
  for (const auto& [columns, values, error] : *hessian.elements) {
    for (int b = 0; b < SizeOf(columns); ++b) {
      for (int a = 0; a < SizeOf(columns); ++a) {
        sum(columns[a], columns[b]) +=
            scales[columns[a]] * values(a, b) * scales[columns[b]];
      }
    }
  }
  return sum;
}

// The factor of rows' rows + S F'F S + damping I, which is never formed.
Matrix FactorByQr(const Matrix& rows, const Hessian& hessian,
                  const Vector& scales, double damping,
                  const Deadline& deadline) {
  const int n = SizeOf(scales);
  Matrix r = std::sqrt(damping) * Matrix::Identity(n, n);
  const auto fold = [&](const Matrix& more) {
    Matrix stacked(more.rows() + n, n);
    stacked.topRows(more.rows()) = more;
    stacked.bottomRows(n) = r;
    r = TriangularFactor(std::move(stacked), &deadline);
  };
  if (rows.rows() > 0) fold(rows);
  for (const auto& factor : hessian.factors) {
    const int batch = kColumnsPerEntry * n;
    for (int first = 0; first < factor->num_rows(); first += batch) {
      Matrix more =
          Matrix::Zero(std::min(batch, factor->num_rows() - first), n);
      for (int i = 0; i < more.rows(); ++i)
        Scatter((*factor)[first + i], scales, i, &more);
      fold(more);
    }
  }
  return r;
}

}  // namespace

DenseFactor::DenseFactor(const Hessian& hessian, const Vector& scales,
                         double damping, const LinearConstraints& constraints,
                         const Deadline& deadline) {
  const Matrix elements = SumOfElements(hessian, scales);
  Matrix sum = elements;
  for (const auto& factor : hessian.factors) AddGram(*factor, scales, &sum);
  sum.diagonal().array() += damping;
  if (!sum.allFinite()) return;
  const auto is_well_conditioned = [&] {
    return (r.diagonal().array().square() >= kMinPivot * sum.diagonal().array())
        .all();
  };
  const bool is_definite = Cholesky(sum, &r, &deadline);
  if ((is_definite && is_well_conditioned()) || deadline.HasPassed()) return;
  if (!hessian.has_elements()) {
    r = FactorByQr(Matrix(), hessian, scales, damping, deadline);
    return;
  }

  // Convex elements join the factors as rows. Noise has either sign, so the
  // lowest eigenvalue tells its size, and it must not pass for curvature.
  Vector values;
  Matrix vectors;
  SymmetricEigen(elements, &values, &vectors);
  if (values[0] >= -kCurvatureNoise * MaxNorm(values)) {
    values = (values.array() > -kNoiseMargin * std::min(values[0], 0.0))
                 .select(values, 0.0);
    r = FactorByQr(values.cwiseSqrt().asDiagonal() * vectors.transpose(),
                   hessian, scales, damping, deadline);
    return;
  }
  if (is_definite) return;

  SparseRows equalities;
  for (int i = 0; i < constraints.size(); ++i) {
    if (constraints.lower[i] == -kInfinity)
      equalities.Append(constraints.normals[i]);
  }
  if (equalities.num_rows() > 0) {
    Matrix across = Matrix::Zero(sum.rows(), sum.cols());
    AddGram(equalities, Vector::Ones(scales.size()), &across);
    for (const double weight : kEqualityWeights) {
      rho = weight;
      if (Cholesky(sum + rho * across, &r, &deadline) || deadline.HasPassed())
        return;
    }
    sum += rho * across;
  }
  // What is left is within the rounding of the caller's test of convexity.
  SymmetricEigen(sum, &values, &vectors);
  r = FactorByQr(
      values.cwiseAbs().cwiseSqrt().asDiagonal() * vectors.transpose(),
      Hessian(), scales, damping, deadline);
}

}  // namespace ceres_sip::internal
