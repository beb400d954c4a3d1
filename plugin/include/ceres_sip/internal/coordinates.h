// No Eigen object crosses the library's interface. Eigen chooses its allocator
// and alignment by the compiler's flags, so only code with the user's flags may
// touch the user's vectors. The public headers convert them inline, with these.

#ifndef CERES_SIP_INTERNAL_COORDINATES_H_
#define CERES_SIP_INTERNAL_COORDINATES_H_

#include <vector>

#include "Eigen/Core"

#if !EIGEN_VERSION_AT_LEAST(3, 4, 0)
#error "ceres-sip needs Eigen 3.4 or later."
#endif

namespace ceres_sip::internal {

using Coordinates = std::vector<double>;

inline Coordinates ToCoordinates(const Eigen::VectorXd& vector) {
  return {vector.data(), vector.data() + vector.size()};
}

inline Eigen::VectorXd ToVector(const Coordinates& coordinates) {
  return Eigen::Map<const Eigen::VectorXd>(
      coordinates.data(), static_cast<Eigen::Index>(coordinates.size()));
}

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_INTERNAL_COORDINATES_H_
