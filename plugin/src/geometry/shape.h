#ifndef CERES_SIP_GEOMETRY_SHAPE_H_
#define CERES_SIP_GEOMETRY_SHAPE_H_

#include "Eigen/Core"

namespace ceres_sip::internal {

// An index set as the user stated it.
struct Shape {
  enum Kind { kBox, kBall, kPolytope };
  Kind kind = kBox;
  // A box that contains the set. For kBox it is the set.
  Eigen::VectorXd lower;
  Eigen::VectorXd upper;
  // kBall: |t - center| <= radius. For the others, a point in the middle.
  Eigen::VectorXd center;
  double radius = 0.0;
  // kPolytope: A t <= b.
  Eigen::MatrixXd A;
  Eigen::VectorXd b;

  // The nearest point of the set.
  Eigen::VectorXd Project(const Eigen::VectorXd& t) const;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_GEOMETRY_SHAPE_H_
