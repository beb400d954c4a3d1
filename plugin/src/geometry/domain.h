#ifndef CERES_SIP_GEOMETRY_DOMAIN_H_
#define CERES_SIP_GEOMETRY_DOMAIN_H_

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>

#include "ceres_sip/index_set.h"
#include "geometry/log_scale.h"
#include "geometry/point.h"
#include "geometry/shape.h"
#include "linalg/dense.h"

namespace ceres_sip::internal {

// An index set with a chart, t = center + axes * y, in which it is
// full-dimensional and of size about 1: the cube [-1, 1]^k, the unit ball or a
// round polytope. Searches work in y, so neither the units of t nor a thin or
// flat set affects them. An interval that spans too many magnitudes for such a
// chart has its log scale for one.
class Domain {
 public:
  // The shape's lower, upper and center are filled in if they can be derived.
  explicit Domain(Shape shape);
  // The same interval with its log scale for a chart, if that would differ much
  // from its own.
  bool AllowsLogChart() const;
  Domain WithLogChart() const;

  static const std::shared_ptr<const Domain>& Of(const IndexSet& set) {
    return set.domain_;
  }
  // The domain of an ordinary constraint: one point with no coordinates.
  static const std::shared_ptr<const Domain>& Empty();

  const Shape& shape() const { return shape_; }
  const Matrix& axes() const { return axes_; }
  const Matrix& inverse_axes() const { return inverse_axes_; }
  int dimension() const { return static_cast<int>(axes_.cols()); }
  bool is_bounded() const { return shape_.upper.allFinite(); }
  // A wide set is an interval whose even samples would miss whole magnitudes.
  bool is_wide() const { return log_scale_.has_value(); }
  const LogScale* log_scale() const {
    return log_scale_ ? &*log_scale_ : nullptr;
  }
  bool is_logarithmic() const { return is_logarithmic_; }
  // d t / d y = axes * stretch
  double Stretch(const Point& t) const {
    return is_logarithmic_ ? log_scale()->Slope(t[0]) : 1.0;
  }
  // The distance in y below which two points round to the same t.
  double resolution() const { return resolution_; }

  // For `count` points, stored one after the other, and ascending on a line.
  void ToIndex(const double* y, int count, double* t) const {
    if (!interval_) return MapToIndex(y, count, t);
    if (count > 1) return interval_->ToIndex(y, count, t);
    if (count == 1) *t = interval_->ToIndex(*y);
  }
  Point ToIndex(const Point& y) const {
    Point t(axes_.rows());
    ToIndex(y.data(), 1, t.data());
    return t;
  }
  Point ToChart(const Point& t) const {
    Point y(dimension());
    if (interval_) {
      y[0] = interval_->ToChart(t[0]);
    } else {
      MapToChart(t, &y);
    }
    return y;
  }

  // Between two t, measured in y.
  double Distance(const Point& a, const Point& b) const {
    return interval_
               ? std::abs(interval_->ToChart(a[0]) - interval_->ToChart(b[0]))
               : (ToChart(a) - ToChart(b)).norm();
  }

  // The rest is in y.

  Point Project(const Point& y) const;

  // Maps [-1, 1]^k onto the set, and its boundary onto the boundary. On a
  // bounded interval it is even in t.
  Point FromCube(const Point& u) const;

  // The largest a for which y + a * direction is in the set.
  double Reach(const Point& y, const Point& direction) const;

  // k independent directions of length about 1, as columns, along which short
  // steps from y stay in the set.
  Square InwardDirections(const Point& y) const;

  // The part of the boundary that holds y against a force.
  struct Face {
    Square tangents;  // An orthonormal basis, as columns.
    // What the face's own bend takes from the second derivative, along any
    // tangent, of a function whose gradient is the force.
    double curvature = 0.0;
  };
  Face FaceAgainst(const Point& y, const Point& force) const;

 private:
  // The chart of the commonest set, which needs no loops.
  struct Interval {
    // The ends are exact, not rounded sums.
    double ToIndex(double y) const {
      if (std::abs(y) >= 1.0) return y < 0.0 ? lower : upper;
      return std::clamp(center + half * y, lower, upper);
    }
    void ToIndex(const double* y, int count, double* t) const;
    double ToChart(double t) const {
      return std::clamp(inverse * (t - center), -1.0, 1.0);
    }
    double center;
    double half;
    double inverse;
    double lower;
    double upper;
  };

  void MapToIndex(const double* y, int count, double* t) const;
  void MapToChart(const Point& t, Point* y) const;

  void MakeLogScale(bool is_chart);

  std::optional<Interval> interval_;
  std::optional<LogScale> log_scale_;
  bool is_logarithmic_ = false;
  Shape shape_;
  Shape::Kind kind_;  // Of the set in y. Any line segment is a box.
  Matrix axes_;
  Matrix inverse_axes_;
  Matrix A_;
  Vector b_;
  double resolution_ = kEpsilon;
};

// The inverse of a small matrix.
Square Invert(const Square& a);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_GEOMETRY_DOMAIN_H_
