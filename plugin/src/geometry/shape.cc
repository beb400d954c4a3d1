#include "geometry/shape.h"

#include "geometry/polytope.h"

namespace ceres_sip::internal {

Eigen::VectorXd Shape::Project(const Eigen::VectorXd& t) const {
  Eigen::VectorXd nearest = t;
  if (kind == kPolytope) {
    nearest = ProjectOntoPolytope(A, b, t);
  } else if (const double distance = (t - center).norm();
             kind == kBall && distance > radius) {
    nearest = center + (t - center) * (radius / distance);
  }
  return nearest.cwiseMax(lower).cwiseMin(upper);
}

}  // namespace ceres_sip::internal
