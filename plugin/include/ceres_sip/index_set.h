#ifndef CERES_SIP_INDEX_SET_H_
#define CERES_SIP_INDEX_SET_H_

#include <memory>

#include "Eigen/Core"
#include "ceres_sip/internal/coordinates.h"
#include "ceres_sip/internal/export.h"

namespace ceres_sip {

namespace internal {
class Domain;
}

// The set T on which a constraint must hold: nonempty and convex. An
// immutable value that is cheap to copy. A factory that is given anything else
// throws std::invalid_argument.
class CERES_SIP_EXPORT IndexSet {
 public:
  // Above this, no affordable number of samples covers a set.
  static constexpr int kMaxDimension = 6;

  // lower <= t <= upper. The bounds may be equal.
  static IndexSet Interval(double lower, double upper);
  // t >= lower, and every t. Like a wide interval, they are searched at every
  // magnitude of t, so they need no scale.
  static IndexSet HalfLine(double lower);
  static IndexSet RealLine();
  static IndexSet Box(const Eigen::VectorXd& lower,
                      const Eigen::VectorXd& upper) {
    return MakeBox(internal::ToCoordinates(lower),
                   internal::ToCoordinates(upper));
  }
  // A t <= b. Rows may be redundant, and the set may be thin or flat.
  static IndexSet Polytope(const Eigen::MatrixXd& A, const Eigen::VectorXd& b) {
    return MakePolytope(static_cast<int>(A.rows()), static_cast<int>(A.cols()),
                        internal::ToCoordinates(A.reshaped<Eigen::ColMajor>()),
                        internal::ToCoordinates(b));
  }
  // |t - center| <= radius.
  static IndexSet Ball(const Eigen::VectorXd& center, double radius) {
    return MakeBall(internal::ToCoordinates(center), radius);
  }

  // Declared so that a move copies, and no IndexSet is ever hollow.
  IndexSet(const IndexSet&) = default;
  IndexSet& operator=(const IndexSet&) = default;

  // The number of entries of t.
  int dimension() const;

  // The point of the set nearest to t in the Euclidean norm.
  Eigen::VectorXd Project(const Eigen::VectorXd& t) const {
    return internal::ToVector(ProjectCoordinates(internal::ToCoordinates(t)));
  }

 private:
  friend class internal::Domain;
  using Coordinates = internal::Coordinates;

  explicit IndexSet(std::shared_ptr<const internal::Domain> domain);
  static IndexSet MakeBox(const Coordinates& lower, const Coordinates& upper);
  // A is stored column after column.
  static IndexSet MakePolytope(int num_rows, int num_columns,
                               const Coordinates& A, const Coordinates& b);
  static IndexSet MakeBall(const Coordinates& center, double radius);
  Coordinates ProjectCoordinates(const Coordinates& t) const;

  std::shared_ptr<const internal::Domain> domain_;
};

}  // namespace ceres_sip

#endif  // CERES_SIP_INDEX_SET_H_
