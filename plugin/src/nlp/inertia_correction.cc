#include "nlp/inertia_correction.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "base/random.h"
#include "linalg/dense.h"
#include "linalg/kkt_system.h"
#include "nlp/tuning.h"

namespace ceres_sip::internal {
namespace {

// The D of a row that holds for certain, in a test of the inertia. It is above
// the rounding that dependent rows leave in their pivots.
constexpr double kCertainRow = 1e-10;

// Each inverse iteration gains a factor of at least 1.1 on the directions that
// do not bend down, as the share is within ten times the least.
constexpr int kMaxInverseIterations = 100;
constexpr double kSettledCurvature = 0.05;

// Appends rows whose squares make one element convex.
void AppendConcavePart(const ElementHessian& element, const Vector& metric,
                       SparseRows* concave) {
  const int size = SizeOf(element.columns);
  const Vector local = metric(element.columns);
  const Vector inverse = local.cwiseInverse();
  const Matrix scaled =
      inverse.asDiagonal() * element.values * inverse.asDiagonal();
  if (size > nlp_tuning::kMaxEigenSize) {
    // By Gershgorin's theorem a dominant diagonal is enough.
    for (int j = 0; j < size; ++j) {
      const double lack =
          scaled.col(j).lpNorm<1>() - 2 * std::max(scaled(j, j), 0.0);
      if (lack > 0.0)
        concave->AppendSingle(element.columns[j], std::sqrt(lack) * local[j]);
    }
    return;
  }
  Vector values;
  Matrix vectors;
  SymmetricEigen(scaled, &values, &vectors);
  for (int k = 0; k < size && values[k] < 0.0; ++k) {
    const Vector row = vectors.col(k).cwiseProduct(local);
    concave->Append(element.columns.data(), row.data(), size,
                    std::sqrt(-values[k]));
  }
}

// The KKT matrix of H with the active rows and the rows of N, at any weights.
class WeightedKkt {
 public:
  WeightedKkt(const Hessian& hessian, const Vector& metric, double damping,
              const ActiveRows& active, const SparseRows& concave,
              const Context& context)
      : active_(active),
        rows_(Stack(active.normals, concave)),
        lengths_(rows_.Normalize(metric.cwiseInverse())),
        kkt_(hessian, metric.cwiseInverse(),
             std::max(damping, nlp_tuning::kCurvatureNoise), rows_,
             context.algebra.ranks, context.deadline) {}

  bool IsConvex(double share, double weight) {
    Vector d = (share * lengths_.cwiseAbs2()).cwiseInverse();
    d.head(active_.normals.num_rows()).setConstant(1.0 / weight);
    d.head(active_.num_certain).setConstant(kCertainRow);
    return kkt_.Factor(d) && kkt_.has_minimum_inertia();
  }

  // With the last factor, in the metric.
  void Solve(Vector* x) const {
    Vector zeros = Vector::Zero(rows_.num_rows());
    kkt_.Solve(x, &zeros);
  }
  const Vector& lengths() const { return lengths_; }

 private:
  static SparseRows Stack(SparseRows top, const SparseRows& bottom) {
    for (int i = 0; i < bottom.num_rows(); ++i) top.Append(bottom[i]);
    return top;
  }

  const ActiveRows& active_;
  SparseRows rows_;
  Vector lengths_;
  KktSystem kkt_;
};

// The first of some ascending values that passes, given that the last does.
template <typename Values, typename Test>
double Least(const Values& values, Test passes) {
  return *std::partition_point(std::begin(values), std::end(values) - 1,
                               [&](double value) { return !passes(value); });
}

constexpr double kMaxActiveWeight = *(std::end(nlp_tuning::kActiveWeights) - 1);

}  // namespace

InertiaCorrection::InertiaCorrection(const Hessian& hessian,
                                     const Vector& metric, double damping,
                                     const ActiveRows& active,
                                     const Context& context) {
  if (!hessian.has_elements()) return;
  const SparseRows none;
  if (WeightedKkt(hessian, metric, damping, active, none, context)
          .IsConvex(0.0, 0.0))
    return;

  for (const ElementHessian& element : *hessian.elements)
    AppendConcavePart(element, metric, &concave);
  WeightedKkt kkt(hessian, metric, damping, active, concave, context);
  if (!kkt.IsConvex(0.0, kMaxActiveWeight)) {
    share = Least(nlp_tuning::kConvexShares, [&](double some) {
      return some > 0.0 && kkt.IsConvex(some, kMaxActiveWeight);
    });
  }
  const int num_active = active.normals.num_rows();
  if (share == 1.0 || active.num_certain == num_active) return;
  const double weight = Least(nlp_tuning::kActiveWeights, [&](double some) {
    return kkt.IsConvex(share, some);
  });
  if (weight == 0.0) return;
  weights = weight * kkt.lengths().head(num_active).cwiseAbs2().cwiseInverse();
  weights.head(active.num_certain).setZero();
}

// Inverse iteration, v = B^-1 N v, tends to the least v'Hv / v'Nv.
Vector NegativeCurvature(const Hessian& hessian, const Vector& metric,
                         const ActiveRows& active,
                         const InertiaCorrection& correction,
                         const Context& context) {
  const SparseRows& concave = correction.concave;
  WeightedKkt kkt(hessian, metric, 0.0, active, concave, context);
  kkt.IsConvex(correction.share, kMaxActiveWeight);
  Vector v = metric.cwiseInverse();
  Random random(1);
  for (double& entry : v) entry *= random.Symmetric();
  double curvature = 0.0;
  for (int i = 0; i < kMaxInverseIterations; ++i) {
    Vector next = Vector::Zero(v.size());
    concave.AddTransposed(concave.Multiply(v), &next);
    next = next.cwiseQuotient(metric);
    kkt.Solve(&next);
    v = next.normalized().cwiseQuotient(metric);
    const double before = std::exchange(curvature, hessian.QuadraticForm(v));
    if (curvature < 0.0 && before - curvature < -kSettledCurvature * curvature)
      break;
  }
  return curvature < 0.0 && v.allFinite() ? v : Vector();
}

}  // namespace ceres_sip::internal
