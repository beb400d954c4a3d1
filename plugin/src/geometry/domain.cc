#include "geometry/domain.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "base/scans.h"
#include "geometry/halfspaces.h"
#include "geometry/polytope.h"

namespace ceres_sip::internal {
namespace {

// A point this close to a facet is on it. Projections land far closer.
constexpr double kOnBoundary = 1e-10;

// Rounding must not put t outside a ball or polytope, where g may be undefined.
// In units of the resolution.
constexpr double kBoundaryMargin = 32;

// An interval is wide if it reaches this many times farther from 0 than it
// begins, or than 1 if it holds 0. From the second ratio on, an affine chart
// keeps too few digits of the near end.
constexpr double kWideRatio = 1e3;
constexpr double kLogarithmicRatio = 1e10;
// Below this ratio of its ends, a log scale is nearly even.
constexpr double kLeastLogRatio = 10;
// The rounding of a place on the log scale, in y.
constexpr double kLogResolution = 4 * kEpsilon;

// An interval's least and greatest |t|.
double NearEnd(const Shape& shape) {
  return std::abs(std::clamp(0.0, shape.lower[0], shape.upper[0]));
}
double FarEnd(const Shape& shape) {
  return std::max(-shape.lower[0], shape.upper[0]);
}

Matrix BoxAxes(const Point& half_widths) {
  Matrix axes =
      Matrix::Zero(half_widths.size(), (half_widths.array() > 0.0).count());
  for (Eigen::Index j = 0, k = 0; j < half_widths.size(); ++j) {
    if (half_widths[j] > 0.0) axes(j, k++) = half_widths[j];
  }
  return axes;
}

// QR is not blind to the scales of rows, which are the units of t. A flat set
// has many inverses: its own trusts each coordinate as far as it is not
// rounded.
Matrix InvertAxes(const Matrix& axes, const Vector& center) {
  if (axes.rows() <= 1 || axes.cols() == 0) return LeftInverse(axes);
  Eigen::ArrayXd sizes = axes.cwiseAbs().rowwise().maxCoeff();
  if (axes.cols() < (sizes > 0.0).count()) sizes += center.array().abs();
  const Vector scales = (sizes > 0.0).select(sizes.inverse(), 0.0);
  return LeftInverse(scales.asDiagonal() * axes) * scales.asDiagonal();
}

CERES_SIP_VECTORIZED void MapAffinely(double center, double half, double lower,
                                      double upper, const double* __restrict y,
                                      int count, double* __restrict t) {
  for (int i = 0; i < count; ++i) {
    t[i] = std::min(std::max(center + half * y[i], lower), upper);
  }
}

}  // namespace

Square Invert(const Square& a) {
  if (a.size() == 1) return a.cwiseInverse();
  return LeftInverse(a);
}

Domain::Domain(Shape shape) : shape_(std::move(shape)), kind_(shape_.kind) {
  if (kind_ == Shape::kBox && shape_.lower.size() == 1) {
    const double near = NearEnd(shape_);
    const double ratio = FarEnd(shape_) / (near > 0.0 ? near : 1.0);
    if (ratio > kWideRatio) MakeLogScale(ratio > kLogarithmicRatio);
  }
  if (is_logarithmic_) return;
  if (kind_ == Shape::kPolytope) {
    PolytopeFrame frame = FindFrame(shape_.A, shape_.b);
    shape_.lower = std::move(frame.lower);
    shape_.upper = std::move(frame.upper);
    shape_.center = std::move(frame.center);
    axes_ = std::move(frame.axes);
    A_ = std::move(frame.A);
    b_ = std::move(frame.b);
  } else if (kind_ == Shape::kBall) {
    shape_.lower = shape_.center.array() - shape_.radius;
    shape_.upper = shape_.center.array() + shape_.radius;
    axes_ = BoxAxes(Vector::Constant(shape_.center.size(), shape_.radius));
  } else {
    shape_.center = shape_.lower / 2 + shape_.upper / 2;
    axes_ = BoxAxes(shape_.upper / 2 - shape_.lower / 2);
  }
  if (dimension() <= 1) kind_ = Shape::kBox;
  inverse_axes_ = InvertAxes(axes_, shape_.center);
  if (dimension() > 0) {
    const Point size =
        inverse_axes_.cwiseAbs().lazyProduct(shape_.center.cwiseAbs());
    resolution_ = kEpsilon * (1.0 + size.maxCoeff());
  }
  if (shape_.kind == Shape::kBox && axes_.size() == 1) {
    interval_ = {shape_.center[0], axes_(0, 0), inverse_axes_(0, 0),
                 shape_.lower[0], shape_.upper[0]};
  }
}

bool Domain::AllowsLogChart() const {
  return interval_ && FarEnd(shape_) > kLeastLogRatio * NearEnd(shape_);
}

Domain Domain::WithLogChart() const {
  Domain domain = *this;
  domain.MakeLogScale(true);
  return domain;
}

void Domain::MakeLogScale(bool is_chart) {
  log_scale_.emplace(shape_.lower[0], shape_.upper[0]);
  if (!is_chart) return;
  is_logarithmic_ = true;
  interval_.reset();
  shape_.center = Vector::Constant(1, log_scale()->origin());
  axes_ = inverse_axes_ = Matrix::Ones(1, 1);
  resolution_ = kLogResolution;
}

const std::shared_ptr<const Domain>& Domain::Empty() {
  static const auto empty = std::make_shared<const Domain>(Shape());
  return empty;
}

void Domain::Interval::ToIndex(const double* y, int count, double* t) const {
  MapAffinely(center, half, lower, upper, y, count, t);
  // In ascending order, only these two can be ends.
  for (const int i : {0, count - 1}) t[i] = ToIndex(y[i]);
}

void Domain::MapToIndex(const double* y, int count, double* t) const {
  if (is_logarithmic_) {
    for (int i = 0; i < count; ++i) t[i] = log_scale()->ToIndex(y[i]);
    return;
  }
  const bool is_box = shape_.kind == Shape::kBox;
  const double shrink = is_box ? 1.0 : 1.0 - kBoundaryMargin * resolution_;
  for (; count > 0; --count, y += axes_.cols(), t += axes_.rows()) {
    for (Eigen::Index i = 0; i < axes_.rows(); ++i) {
      double offset = 0.0;
      for (Eigen::Index k = 0; k < axes_.cols(); ++k) {
        // Overshooting makes the ends of a box exact.
        const bool at_end = is_box && std::abs(y[k]) >= 1.0;
        offset += axes_(i, k) * y[k] * (at_end ? 2.0 : shrink);
      }
      t[i] = std::clamp(shape_.center[i] + offset, shape_.lower[i],
                        shape_.upper[i]);
    }
  }
}

void Domain::MapToChart(const Point& t, Point* y) const {
  if (is_logarithmic_) {
    (*y)[0] = log_scale()->ToChart(t[0]);
    return;
  }
  for (Eigen::Index k = 0; k < y->size(); ++k) {
    double sum = 0.0;
    for (Eigen::Index i = 0; i < t.size(); ++i) {
      sum += inverse_axes_(k, i) * (t[i] - shape_.center[i]);
    }
    (*y)[k] = kind_ == Shape::kBox ? std::clamp(sum, -1.0, 1.0) : sum;
  }
}

Point Domain::Project(const Point& y) const {
  if (kind_ == Shape::kBox) return y.cwiseMax(-1.0).cwiseMin(1.0);
  if (kind_ == Shape::kBall) return y / std::max(1.0, y.norm());
  return ProjectOntoPolytope(A_, b_, y);
}

Point Domain::FromCube(const Point& u) const {
  if (is_logarithmic_ && is_bounded())
    return ToChart((1.0 - u[0]) / 2 * shape_.lower +
                   (1.0 + u[0]) / 2 * shape_.upper);
  if (kind_ == Shape::kBox || u.isZero(0.0)) return u;
  return u * (u.cwiseAbs().maxCoeff() * Reach(Point::Zero(u.size()), u));
}

double Domain::Reach(const Point& y, const Point& direction) const {
  double reach = kInfinity;
  const double parallel = kOnBoundary * direction.norm();
  const auto limit = [&](double slack, double rate) {
    if (rate > parallel) reach = std::min(reach, std::max(slack, 0.0) / rate);
  };
  if (kind_ == Shape::kBox) {
    for (Eigen::Index k = 0; k < y.size(); ++k) {
      limit(1.0 - y[k], direction[k]);
      limit(1.0 + y[k], -direction[k]);
    }
  } else if (kind_ == Shape::kPolytope) {
    for (Eigen::Index i = 0; i < b_.size(); ++i) {
      limit(b_[i] - A_.row(i).dot(y), A_.row(i).dot(direction));
    }
  } else {
    // The larger root of |y + a direction|^2 = 1.
    const double square = direction.squaredNorm();
    const double along = y.dot(direction);
    const double room = std::max(1.0 - y.squaredNorm(), 0.0);
    reach = (std::sqrt(along * along + square * room) - along) / square;
  }
  return reach;
}

Square Domain::InwardDirections(const Point& y) const {
  const int k = dimension();
  Square directions = Square::Identity(k, k);
  for (int j = 0; j < k; ++j) {
    if (y[j] > 0.0) directions(j, j) = -1.0;
    if (kind_ == Shape::kBox) continue;
    // Towards the boundary point on axis j, on the far side of the centre. By
    // convexity the way there is in the set, and the k targets and y never
    // lie in one hyperplane.
    const Point axis = directions.col(j);
    directions.col(j) = axis * Reach(Point::Zero(k), axis) - y;
  }
  return directions;
}

Domain::Face Domain::FaceAgainst(const Point& y, const Point& force) const {
  const int k = dimension();
  Face face;
  if (kind_ == Shape::kBox) {
    face.tangents.setZero(k, k);
    int count = 0;
    for (int j = 0; j < k; ++j) {
      if (std::abs(y[j]) >= 1.0 - kOnBoundary && y[j] * force[j] > 0.0)
        continue;
      face.tangents(j, count++) = 1.0;
    }
    if (count < k) face.tangents.conservativeResize(k, count);
    return face;
  }

  Matrix holding(k, 0);
  if (kind_ == Shape::kBall) {
    if (y.norm() >= 1.0 - kOnBoundary && y.dot(force) > 0.0) {
      holding = y;
      face.curvature = y.dot(force);
    }
  } else {
    // The facets that bear load when the force is projected onto the cone of
    // feasible directions.
    std::vector<int> touching;
    for (int i = 0; i < b_.size(); ++i) {
      if (b_[i] - A_.row(i).dot(y) <= kOnBoundary) touching.push_back(i);
    }
    const Matrix normals = A_(touching, Eigen::seqN(0, A_.cols())).transpose();
    Vector loads;
    Halfspaces(normals, Vector::Zero(normals.cols())).Nearest(force, &loads);
    holding = normals * loads.cwiseSign().asDiagonal();
  }
  face.tangents = OrthogonalComplement(holding);
  return face;
}

}  // namespace ceres_sip::internal
