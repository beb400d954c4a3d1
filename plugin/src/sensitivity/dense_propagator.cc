#include "sensitivity/dense_propagator.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "ceres/cost_function.h"
#include "ceres/problem.h"
#include "linalg/dense.h"

namespace ceres_sip::internal {
namespace {

// Ceres's QR takes singular values down to about 1e-13 for real ones.
constexpr double kMinReciprocalConditionOfQr = 1e-26;
// Rows are folded into a triangle this many at a time.
constexpr int kRowsPerFold = 1024;

// Residuals of 0, with this square Jacobian.
class LinearCost final : public ceres::CostFunction {
 public:
  explicit LinearCost(const Matrix& jacobian) : jacobian_(jacobian) {
    set_num_residuals(static_cast<int>(jacobian.rows()));
    mutable_parameter_block_sizes()->push_back(num_residuals());
  }

  bool Evaluate(double const* const* /*x*/, double* residuals,
                double** jacobians) const override {
    std::fill_n(residuals, num_residuals(), 0.0);
    if (jacobians != nullptr && *jacobians != nullptr)
      RowMatrix::Map(*jacobians, num_residuals(), num_residuals()) = jacobian_;
    return true;
  }

 private:
  const Matrix& jacobian_;
};

// The rows' rank is judged in the scaled variables.
Matrix NullSpace(const HeldFit& fit) {
  SparseRows rows = fit.rows;
  rows.Normalize(fit.scales);
  Matrix normals = Matrix::Zero(fit.scales.size(), rows.num_rows());
  for (int i = 0; i < rows.num_rows(); ++i) {
    for (int k = 0; k < rows[i].size; ++k)
      normals(rows[i].columns[k], i) = rows[i].values[k];
  }
  return fit.scales.asDiagonal() * OrthogonalComplement(normals);
}

// The square R with R'R = (F Z)' F Z.
Matrix ReducedFactor(const SparseRows& factor, const Matrix& basis) {
  const Matrix transposed = basis.transpose();
  Matrix r = Matrix::Zero(basis.cols(), basis.cols());
  for (int first = 0; first < factor.num_rows(); first += kRowsPerFold) {
    const int count = std::min(kRowsPerFold, factor.num_rows() - first);
    Matrix stacked = Matrix::Zero(r.cols(), count + r.rows());
    for (int i = 0; i < count; ++i) {
      const SparseRows::Row row = factor[first + i];
      for (int k = 0; k < row.size; ++k)
        stacked.col(i) += row.values[k] * transposed.col(row.columns[k]);
    }
    stacked.rightCols(r.rows()) = r.transpose();
    r = TriangularFactor(stacked.transpose());
  }
  return r;
}

}  // namespace

// With C = (R'R)^-1 and G = (I + C Z'EZ)^-1, the covariance is Z G C G' Z'.
bool DensePropagator::Compute(const HeldFit& fit,
                              ceres::Covariance::Options options) {
  Matrix basis = NullSpace(fit);
  const Eigen::Index size = basis.cols();
  covariance_.setZero(basis.rows(), basis.rows());
  if (size == 0) return true;
  if (options.algorithm_type == ceres::DENSE_SVD) {
    // A pseudo-inverse depends on the basis, and Ceres's is orthonormal.
    basis = basis * InvertUpper(TriangularFactor(basis));
  } else {
    options.algorithm_type = ceres::DENSE_SVD;
    options.null_space_rank = 0;
    options.min_reciprocal_condition_number = kMinReciprocalConditionOfQr;
  }
  const Matrix r = ReducedFactor(*fit.factor, basis);
  if (r.isZero(0.0)) return false;
  Vector z = Vector::Zero(size);
  ceres::Problem problem;
  problem.AddResidualBlock(new LinearCost(r), nullptr, z.data());
  ceres::Covariance reduced(options);
  Matrix inverse(size, size);
  if (!reduced.Compute(std::vector<const double*>{z.data()}, &problem) ||
      !reduced.GetCovarianceBlock(z.data(), z.data(), inverse.data()))
    return false;

  Matrix curved(basis.rows(), size);
  for (int j = 0; j < size; ++j)
    curved.col(j) = fit.curvature.Multiply(basis.col(j));
  if (!curved.isZero(0.0)) {
    const Matrix reduced_curvature = Matrix(basis.transpose()) * curved;
    basis = basis * LeftInverse(Matrix::Identity(size, size) +
                                inverse * reduced_curvature);
  }
  covariance_ = Matrix(basis * inverse) * Matrix(basis.transpose());
  return covariance_.allFinite();
}

}  // namespace ceres_sip::internal
