// Short ways to state a claim about a function of t and try to prove it.

#ifndef CERES_SIP_TESTS_PROOF_CLAIMS_H_
#define CERES_SIP_TESTS_PROOF_CLAIMS_H_

#include <type_traits>
#include <utility>

#include "Eigen/Core"
#include "ceres_sip/constraint_function.h"
#include "ceres_sip/internal/encloser.h"
#include "geometry/shape.h"
#include "proof/branch_and_bound.h"

namespace ceres_sip::internal::test {

// The type of t[0], inside a generic lambda.
#define SCALAR_OF(t) std::decay_t<decltype(*(t))>

inline Shape BoxShape(const Eigen::VectorXd& lower,
                      const Eigen::VectorXd& upper) {
  Shape shape;
  shape.lower = lower;
  shape.upper = upper;
  shape.center = 0.5 * (lower + upper);
  return shape;
}

inline Shape Cube(int dimension, double lower, double upper) {
  return BoxShape(Eigen::VectorXd::Constant(dimension, lower),
                  Eigen::VectorXd::Constant(dimension, upper));
}

inline Shape Segment(double lower, double upper) {
  return Cube(1, lower, upper);
}

inline Shape BallShape(const Eigen::VectorXd& center, double radius) {
  Shape shape = BoxShape(center.array() - radius, center.array() + radius);
  shape.kind = Shape::kBall;
  shape.center = center;
  shape.radius = radius;
  return shape;
}

// t >= 0 and sum t <= 1, or sum t = 1 if flat.
inline Shape Simplex(int dimension, bool flat = false) {
  Shape shape = Cube(dimension, 0.0, 1.0);
  shape.kind = Shape::kPolytope;
  shape.center.setConstant(1.0 / (flat ? dimension : dimension + 1));
  shape.A = -Eigen::MatrixXd::Identity(dimension + (flat ? 2 : 1), dimension);
  shape.b.setZero(shape.A.rows());
  shape.A.row(dimension).setOnes();
  shape.b[dimension] = 1.0;
  if (flat) {
    shape.A.row(dimension + 1).setConstant(-1.0);
    shape.b[dimension + 1] = -1.0;
  }
  return shape;
}

// A function bool(const T* t, T* g) of t alone. It has no derivatives, which
// proofs do not use and which are slow to compile.
template <typename Lambda>
class LambdaFunction final : public ConstraintFunction, private Encloser {
 public:
  LambdaFunction(Lambda lambda, int num_values, int dimension)
      : ConstraintFunction(num_values, dimension, {}),
        lambda_(std::move(lambda)) {}

  bool Evaluate(const double* t, double const* const* /*parameters*/,
                double* values, double* /*index_jacobian*/,
                double** /*jacobians*/) const override {
    return lambda_(t, values);
  }
  const Encloser* encloser() const override { return this; }

 private:
  bool Enclose(const proof::EnclosureJet* t,
               proof::EnclosureJet const* const* /*parameters*/,
               proof::EnclosureJet* values) const override {
    return lambda_(t, values);
  }

  Lambda lambda_;
};

// The solver's default.
inline constexpr int kMaxBoxes = 1 << 20;

inline Claim MakeClaim(const ConstraintFunction& function, const Shape& shape,
                       double target, int max_num_boxes = kMaxBoxes) {
  Claim claim;
  claim.function = &function;
  claim.shape = &shape;
  claim.target = target;
  claim.max_num_boxes = max_num_boxes;
  return claim;
}

// For g(t) given as a generic lambda that takes a pointer and returns a value.
template <typename G>
auto MakeFunction(const G& g, const Shape& shape) {
  const auto lambda = [g](const auto* t, auto* values) {
    values[0] = g(t);
    return true;
  };
  return LambdaFunction(lambda, 1, static_cast<int>(shape.lower.size()));
}

template <typename G>
Proof ProveAtMost(const G& g, const Shape& shape, double target,
                  int max_num_boxes = kMaxBoxes) {
  const auto function = MakeFunction(g, shape);
  return Prove(MakeClaim(function, shape, target, max_num_boxes));
}

// Checks, for a known maximum, that a target 1e-8 above it is proved, and that
// one 1e-8 below it is refuted by a point of the set.
void CheckMaximum(const ConstraintFunction& function, const Shape& shape,
                  double maximum, int max_num_boxes = kMaxBoxes,
                  double const* const* parameters = nullptr);

template <typename G>
void CheckMaximumOf(const G& g, const Shape& shape, double maximum,
                    int max_num_boxes = kMaxBoxes) {
  CheckMaximum(MakeFunction(g, shape), shape, maximum, max_num_boxes);
}

}  // namespace ceres_sip::internal::test

#endif  // CERES_SIP_TESTS_PROOF_CLAIMS_H_
