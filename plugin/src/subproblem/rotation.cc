#include "subproblem/rotation.h"

#include <utility>

namespace ceres_sip::internal {

Rotation::Rotation(Vector direction, Matrix others,
                   const TermEvaluator& evaluator)
    : direction_(std::move(direction)),
      others_(std::move(others)),
      coupling_(Project(evaluator.slopes()).transpose()) {}

Vector Rotation::Torque(const TermEvaluator& evaluator) const {
  return others_.transpose() * (evaluator.matrix() * direction_);
}

Matrix Rotation::TorqueGradients(const TermEvaluator& evaluator) const {
  return Project(evaluator.jacobian());
}

// Each column of the argument holds a derivative D of G. Its row of the result
// is W'D v.
Matrix Rotation::Project(const Eigen::Ref<const RowMatrix>& by_output) const {
  const Eigen::Index n = direction_.size();
  Matrix products(by_output.cols(), n);
  for (Eigen::Index i = 0; i < n; ++i)
    products.col(i) = by_output.middleRows(i * n, n).transpose() * direction_;
  return products * others_;
}

}  // namespace ceres_sip::internal
