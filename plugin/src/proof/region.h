#ifndef CERES_SIP_PROOF_REGION_H_
#define CERES_SIP_PROOF_REGION_H_

#include <vector>

#include "proof/polynomial_bound.h"

namespace ceres_sip::internal {
struct Shape;
}

namespace ceres_sip::internal::proof {

// An index set, as a box and conditions on the points in it. A curved or
// slanted edge is moved out by a few roundoffs: that covers the points that a
// projection returns, and a flat polytope cannot be empty by rounding, which
// would prove anything.
class Region {
 public:
  explicit Region(const Shape& shape);

  int dimension() const { return basis_.dimension(); }
  // Contains the set.
  const Box& box() const { return box_; }

  // Finds the conditions whose edges may cut a box. Returns false if the box is
  // outside the set.
  bool Restrict(const Box& box);
  const std::vector<Condition>& conditions() const { return conditions_; }
  // The axes on which those conditions depend.
  AxisSet axes() const { return axes_; }
  // Functions that are all <= 0 at each point of that box that is inside the
  // set by more than rounding.
  std::vector<Model> Interior() const;

  // A point of the set near t; t itself if that is in the set.
  Point Project(const Point& t) const;

 private:
  // normal . t <= offset
  struct HalfSpace {
    Point normal;
    double offset;
    double slack;
  };

  void DescribeBall();
  void DescribePolytope();
  bool ShrinkToPolytope();
  bool RestrictToBall(const Box& box);
  bool RestrictToHalfSpace(const HalfSpace& half_space, const Box& box);
  Model& NewCondition(int degree, double slack);

  const Shape& shape_;
  const Basis& basis_;
  Box box_{};
  double radius_ = 0.0;
  std::vector<HalfSpace> half_spaces_;
  std::vector<Model> models_;
  std::vector<Condition> conditions_;
  std::vector<double> slacks_;  // Of the conditions: how near is on the edge.
  AxisSet axes_ = 0;
};

}  // namespace ceres_sip::internal::proof

#endif  // CERES_SIP_PROOF_REGION_H_
