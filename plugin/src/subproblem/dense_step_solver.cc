// Steps by a dense factor of H and the dual active-set method. Everything here
// is in the scaled variables metric * p.

#include <algorithm>
#include <cmath>

#include "numerics/dense_qp.h"
#include "numerics/kernels.h"
#include "subproblem/dense_gram.h"
#include "subproblem/quadratic_model.h"

namespace ceres_sip::internal {
namespace {

// Differenced Hessians are at best this accurate, so a negative eigenvalue
// smaller than this share of the largest one is noise.
constexpr double kCurvatureNoise = 1e-7;
// One sample of noise may be this many times smaller than another.
constexpr double kNoiseMargin = 4;

// Weights of the active normals' squares, relative to the negative curvature,
// that are tried in turn to make H definite. They do not change a step that
// keeps those rows active.
constexpr double kConvexifyingWeights[] = {0.0, 2.0, 30.0, 1000.0};

// Singular values of J down to 1e-11 are then seen, and rounding in the
// gradient is still worth only 1e-10 of the cost.
constexpr double kMinLeastSquaresDamping = 1e-22;

void Scale(const double* __restrict values, const double* __restrict factors,
           int size, double* __restrict products) {
  for (int j = 0; j < size; ++j) products[j] = values[j] * factors[j];
}

class DenseStepSolver final : public StepSolver {
 public:
  explicit DenseStepSolver(const Program& program)
      : program_(program),
        variables_(program.variables()),
        n_(variables_.tangent_size()),
        gram_(program) {}

  // In a QR factor the damping appears by its square root. The differenced
  // Hessian of a curved objective has no such digits.
  double min_damping() const override {
    return do_residuals_span_all_ && AreAffine(program_.objectives())
               ? kMinLeastSquaresDamping
               : kEpsilon;
  }

  bool LinearizeResiduals(double* cost, Vector* gradient,
                          Vector* diagonal) override {
    if (!gram_.Linearize(cost, gradient)) return false;
    *diagonal = gram_.matrix().diagonal();
    has_residuals_ = !diagonal->isZero(0.0);
    do_residuals_span_all_ = (diagonal->array() > 0.0).all();
    return true;
  }

  bool MultiplyByGram(const Vector& p, Vector* product) const override {
    product->resize(n_);
    Multiply(gram_.matrix().data(), n_, n_, p.data(), n_, product->data());
    return true;
  }

  bool Factor(const QuadraticModel& model, const Vector& multipliers,
              double damping) override {
    damping_ = damping;
    inverse_metric_ = model.metric.cwiseInverse();
    ScatterRows(model);
    ScatterBends(model, multipliers);
    has_patches_ = !model.patches.empty();
    if (has_residuals_ || has_patches_) {
      if (!Assemble(model)) return false;
      damped_ = hessian_;
      damped_.diagonal().array() += damping;
      if (!WellConditionedCholesky(damped_, &r_) &&
          !FactorCarefully(multipliers, damping)) {
        return false;
      }
    } else {
      // A linear program: nothing but the damping fills the bends' null space.
      StartFactor(damping);
      FoldRows(&bends_, &r_);
      if (!std::isfinite(r_.sum())) return false;
    }
    qp_.SetFactor(r_);
    return true;
  }

  Status Solve(const QuadraticModel& model, const Vector& values,
               double /*accuracy*/, Step* step) override {
    constraints_.offsets = values;
    gradient_ = model.gradient.cwiseProduct(inverse_metric_);
    if (qp_.Solve(gradient_, constraints_, &step->p, &step->multipliers) ==
        DenseQp::kInfeasible) {
      return kInconsistent;
    }
    scratch_.resize(n_);
    Multiply(r_.data(), n_, n_, step->p.data(), n_, scratch_.data());
    step->energy = scratch_.squaredNorm();
    step->withheld = damping_ * damping_ * qp_.InverseEnergy(step->p) / 2;
    step->p.array() *= inverse_metric_.array();

    // Entries of r that are rounding would be divided by the damping.
    Vector& r = gradient_;
    Vector& summands = scratch_ = r.cwiseAbs();
    for (int i = 0; i < values.size(); ++i) {
      if (step->multipliers[i] == 0.0) continue;
      const auto force = step->multipliers[i] * constraints_.normals.col(i);
      r += force;
      summands += force.cwiseAbs();
    }
    r = (r.array().abs() > kRounding * summands.array()).select(r, 0.0);
    step->gap = step->multipliers.cwiseProduct(values).lpNorm<1>() +
                qp_.InverseEnergy(r) / 2;
    return std::isfinite(step->energy + step->gap) ? kSolved : kFailed;
  }

  bool FindNegativeCurvature(const QuadraticModel& /*model*/,
                             const Vector& multipliers, Vector* direction,
                             double* curvature) override {
    if (!has_patches_) return false;
    const double threshold = kSaddleCurvature * patches_.norm();
    Matrix shifted = hessian_;
    shifted.diagonal().array() += threshold;
    Matrix unused;
    if (threshold == 0.0 || Cholesky(shifted, &unused)) return false;
    const Matrix free = OrthogonalComplement(ActiveNormals(multipliers));
    if (free.cols() == 0) return false;
    Vector values;
    Matrix vectors;
    SymmetricEigen(free.transpose() * hessian_ * free, &values, &vectors);
    *direction = (free * vectors.col(0)).cwiseProduct(inverse_metric_);
    *curvature = values[0];
    return values[0] < -threshold;
  }

 private:
  bool Assemble(const QuadraticModel& model) {
    const auto scale = inverse_metric_.asDiagonal();
    hessian_.resize(n_, n_);
    for (int j = 0; j < n_; ++j) {
      hessian_.col(j) = inverse_metric_[j] *
                        inverse_metric_.cwiseProduct(gram_.matrix().col(j));
    }
    if (has_patches_) {
      patches_.setZero(n_, n_);
      patch_noise_ = 0.0;
      for (const Patch& patch : model.patches) {
        AddLocal(variables_, patch.support, patch.hessian, &patches_);
        double size = 0.0;
        variables_.ForEachColumn(patch.support, [&](int local, int global) {
          size += std::abs(patch.hessian(local, local)) *
                  std::pow(inverse_metric_[global], 2);
        });
        patch_noise_ +=
            std::min(kNoiseMargin * patch.error, kSaddleCurvature) * size;
      }
      patches_ = scale * patches_ * scale;
      hessian_ += patches_;
    }
    for (const auto bend : bends_.rowwise()) {
      scratch_ = bend;
      AddOuterProduct(1.0, scratch_.data(), scratch_.data(), n_, n_,
                      hessian_.data());
    }
    return std::isfinite(hessian_.sum());
  }

  void ScatterRows(const QuadraticModel& model) {
    const auto m = static_cast<Eigen::Index>(model.rows.size());
    constraints_.normals.resize(n_, m);
    constraints_.is_equality.resize(m);
    constraints_.tolerances.resize(m);
    constraints_.leniencies.resize(m);
    for (int i = 0; i < m; ++i) {
      const Row& row = model.rows[i];
      constraints_.is_equality[i] = static_cast<char>(row.is_equality);
      constraints_.tolerances[i] = row.noise / 4;
      constraints_.leniencies[i] = row.leniency();
      double* const normal = constraints_.normals.col(i).data();
      if (row.derivatives.cols() < n_) std::fill_n(normal, n_, 0.0);
      const double* from = row.derivatives.data();
      for (const int number : row.support) {
        const int first = variables_.block(number).offset;
        const int size = variables_.block(number).tangent_size;
        Scale(from, inverse_metric_.data() + first, size, normal + first);
        from += size;
      }
    }
  }

  // The rows' own curvature, as rows whose square it is.
  void ScatterBends(const QuadraticModel& model, const Vector& multipliers) {
    Eigen::Index num_bends = 0;
    for (int i = 0; i < multipliers.size(); ++i) {
      if (multipliers[i] > 0.0)
        num_bends += model.rows[i].derivatives.rows() - 1;
    }
    bends_.setZero(num_bends, n_);
    for (int i = 0; num_bends > 0; ++i) {
      const Row& row = model.rows[i];
      for (int j = 1; multipliers[i] > 0.0 && j < row.derivatives.rows(); ++j) {
        const double weight = std::sqrt(multipliers[i]);
        --num_bends;
        variables_.ForEachColumn(row.support, [&](int local, int global) {
          bends_(num_bends, global) = weight * row.derivatives.map()(j, local) *
                                      inverse_metric_[global];
        });
      }
    }
  }

  Matrix ActiveNormals(const Vector& multipliers) const {
    Matrix normals(n_, (multipliers.array() != 0.0).count());
    for (int i = 0, k = 0; i < multipliers.size(); ++i) {
      if (multipliers[i] == 0.0) continue;
      normals.col(k++) = constraints_.normals.col(i).normalized();
    }
    return normals;
  }

  // For an H that is ill-conditioned or indefinite.
  bool FactorCarefully(const Vector& multipliers, double damping) {
    Matrix rows;
    if (has_patches_ && !patches_.isZero(0.0)) {
      Vector values;
      Matrix vectors;
      SymmetricEigen(patches_, &values, &vectors);
      const double noise = std::max(
          kCurvatureNoise * values.cwiseAbs().maxCoeff(), patch_noise_);
      if (values[0] < -noise) {
        Convexify(multipliers, -values[0], damping);
        return true;
      }
      // Noise must not pass for curvature. It has either sign, so the lowest
      // eigenvalue tells its size.
      values = (values.array() > -kNoiseMargin * std::min(values[0], 0.0))
                   .select(values, 0.0);
      rows = values.cwiseSqrt().asDiagonal() * vectors.transpose();
    }
    StartFactor(damping);
    FoldRows(&rows, &r_);
    FoldRows(&bends_, &r_);
    if (!has_residuals_) return true;
    const Matrix* root = gram_.Root();
    if (root == nullptr) return false;
    rows = *root * inverse_metric_.asDiagonal();
    FoldRows(&rows, &r_);
    return true;
  }

  void StartFactor(double damping) {
    r_.setZero(n_, n_);
    r_.diagonal().setConstant(std::sqrt(damping));
  }

  // Near a minimum H is definite along the active rows, and adding curvature
  // across them keeps Newton's step. Elsewhere negative curvature is mirrored.
  void Convexify(const Vector& multipliers, double negative, double damping) {
    const Matrix normals = ActiveNormals(multipliers);
    const Matrix across = negative * normals * normals.transpose();
    for (const double weight : kConvexifyingWeights) {
      if (Cholesky(damped_ + weight * across, &r_)) return;
    }
    Vector values;
    Matrix vectors;
    SymmetricEigen(hessian_ + kConvexifyingWeights[2] * across, &values,
                   &vectors);
    Matrix rows =
        values.cwiseAbs().cwiseSqrt().asDiagonal() * vectors.transpose();
    StartFactor(damping);
    FoldRows(&rows, &r_);
  }

  const Program& program_;
  const Variables& variables_;
  int n_;
  DenseGram gram_;  // Not scaled.
  bool has_residuals_ = false;
  bool do_residuals_span_all_ = false;
  bool has_patches_ = false;
  double damping_ = 0.0;
  Vector inverse_metric_;
  Matrix patches_;
  double patch_noise_ = 0.0;  // In their eigenvalues.
  Matrix hessian_;            // Without damping.
  Matrix damped_;
  Matrix bends_;
  Matrix r_;
  Vector gradient_;
  Vector scratch_;
  LinearConstraints constraints_;
  DenseQp qp_;
};

}  // namespace

std::unique_ptr<StepSolver> MakeDenseStepSolver(const Program& program) {
  return std::make_unique<DenseStepSolver>(program);
}

}  // namespace ceres_sip::internal
