#include "proof/region.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "geometry/shape.h"

namespace ceres_sip::internal::proof {
namespace {

// How far an edge moves out, and how near it a box still counts as cut by it,
// relative to the terms of its equation.
constexpr double kLoosening = 4.0 * kRoundoff;
constexpr double kNearness = 256.0 * kRoundoff;
// A polytope's given box comes from a rounded linear program. It is padded by
// this share of its size, and then by more until it provably holds the set.
constexpr double kFirstPadding = 1e-9;
constexpr double kPaddingGrowth = 1e3;
constexpr double kMaxPadding = 1e9;

void SetCoefficient(int term, Interval value, Model* model) {
  model->p.c[term] = value.Middle();
  model->error = AddUp(model->error, value.Radius());
}

}  // namespace

Region::Region(const Shape& shape)
    : shape_(shape), basis_(Basis::Of(static_cast<int>(shape.lower.size()))) {
  for (int i = 0; i < dimension(); ++i) {
    box_[i] = {shape.lower[i], shape.upper[i]};
  }
  if (shape.kind == Shape::kBall) DescribeBall();
  if (shape.kind == Shape::kPolytope) DescribePolytope();
}

void Region::DescribeBall() {
  for (int i = 0; i < dimension(); ++i) {
    box_[i] = Around(shape_.center[i], shape_.radius);
  }
  radius_ = AddUp(shape_.radius,
                  kLoosening * (shape_.radius + shape_.center.lpNorm<1>()));
  models_.resize(1);
}

void Region::DescribePolytope() {
  Box limits;
  limits.fill(kRealLine);
  for (Eigen::Index row = 0; row < shape_.A.rows(); ++row) {
    HalfSpace half_space{};
    double size = std::abs(shape_.b[row]);
    Interval at_center = 0.0;
    for (int i = 0; i < dimension(); ++i) {
      const double entry = half_space.normal[i] = shape_.A(row, i);
      size += std::abs(entry) * box_[i].Magnitude();
      at_center = at_center + Interval(entry) * shape_.center[i];
    }
    if (size == kInfinity) continue;
    const double offset = std::max(shape_.b[row], at_center.upper);
    half_space.offset = AddUp(offset, kLoosening * size);
    half_space.slack = kNearness * size;
    half_spaces_.push_back(half_space);
    // A bound on one entry of t stays exact: sqrt(t_i) may depend on it.
    if ((shape_.A.row(row).array() != 0.0).count() != 1) continue;
    Eigen::Index i = 0;
    const double entry = shape_.A.row(row).cwiseAbs().maxCoeff(&i);
    const double limit = DivideUp(offset, entry);
    limits[i] = Intersect(shape_.A(row, i) > 0.0 ? Interval(-kInfinity, limit)
                                                 : Interval(-limit, kInfinity),
                          limits[i]);
  }
  models_.resize(half_spaces_.size());

  const Box given = box_;
  double size = 0.0;
  for (int i = 0; i < dimension(); ++i) {
    size = std::max(size, given[i].Magnitude());
  }
  if (size == 0.0) size = 1.0;
  for (double padding = kFirstPadding;; padding *= kPaddingGrowth) {
    for (int i = 0; i < dimension(); ++i) {
      box_[i] = given[i] + Around(0.0, padding * size);
    }
    if (ShrinkToPolytope()) break;
    if (padding >= kMaxPadding) {
      box_.fill({-kLargest, kLargest});
      break;
    }
  }
  for (int i = 0; i < dimension(); ++i) box_[i] = Intersect(box_[i], limits[i]);
}

// The set is convex and meets the box. If it touches no face, it is inside.
bool Region::ShrinkToPolytope() {
  Box inner = box_;
  if (!Restrict(box_)) return false;
  for (int i = 0; i < dimension(); ++i) {
    Model t;
    t.SetVariable(basis_, i, box_[i]);
    inner[i] = {-BoundModel(basis_, t, -1.0, conditions_, -kInfinity).bound,
                BoundModel(basis_, t, 1.0, conditions_, -kInfinity).bound};
    if (!(box_[i].lower < inner[i].lower && inner[i].lower <= inner[i].upper &&
          inner[i].upper < box_[i].upper)) {
      return false;
    }
  }
  box_ = inner;
  return true;
}

bool Region::Restrict(const Box& box) {
  conditions_.clear();
  slacks_.clear();
  axes_ = 0;
  if (shape_.kind == Shape::kBall) return RestrictToBall(box);
  return std::all_of(half_spaces_.begin(), half_spaces_.end(),
                     [&](const HalfSpace& half_space) {
                       return RestrictToHalfSpace(half_space, box);
                     });
}

std::vector<Model> Region::Interior() const {
  std::vector<Model> interior(models_.begin(),
                              models_.begin() + conditions_.size());
  for (std::size_t i = 0; i < interior.size(); ++i) {
    interior[i].p.c[0] = AddDown(interior[i].p.c[0], slacks_[i]);
  }
  return interior;
}

Model& Region::NewCondition(int degree, double slack) {
  Model& model = models_[conditions_.size()];
  model.error = 0.0;
  model.p.degree = degree;
  std::fill_n(model.p.c.begin(), basis_.size(degree), 0.0);
  conditions_.push_back({&model, 1.0});
  slacks_.push_back(slack);
  return model;
}

// |t - center|^2 = sum_i (m_i^2 + 2 m_i r_i u_i + r_i^2 u_i^2), where the box
// is center + m + r u.
bool Region::RestrictToBall(const Box& box) {
  Interval range = -Square(radius_);
  for (int i = 0; i < dimension(); ++i) {
    range = range + Square(box[i] - shape_.center[i]);
  }
  if (range.lower > 0.0) return false;
  const double slack =
      kNearness * radius_ * (radius_ + shape_.center.lpNorm<1>());
  if (range.upper < -slack) return true;
  Model& model = NewCondition(2, slack);
  Interval constant = -Square(radius_);
  for (int i = 0; i < dimension(); ++i) {
    const Interval m = Interval(box[i].Middle()) - shape_.center[i];
    const Interval r = box[i].Radius();
    constant = constant + Square(m);
    SetCoefficient(1 + i, m * r * 2.0, &model);
    SetCoefficient(basis_.product(1 + i, 1 + i), Square(r), &model);
    axes_ |= 1U << i;
  }
  SetCoefficient(0, constant, &model);
  model.error = AddUp(model.error, Normalize(basis_, &model.p));
  return true;
}

bool Region::RestrictToHalfSpace(const HalfSpace& half_space, const Box& box) {
  // Leaving a condition out is always safe, so this test may round.
  double highest = -half_space.offset;
  for (int i = 0; i < dimension(); ++i) {
    const double entry = half_space.normal[i];
    highest += entry * (entry > 0.0 ? box[i].upper : box[i].lower);
  }
  if (highest <= -half_space.slack) return true;
  Model& model = NewCondition(1, half_space.slack);
  Interval constant = -half_space.offset;
  for (int i = 0; i < dimension(); ++i) {
    const Interval entry = half_space.normal[i];
    constant = constant + entry * box[i].Middle();
    SetCoefficient(1 + i, entry * box[i].Radius(), &model);
    if (entry.lower != 0.0) axes_ |= 1U << i;
  }
  SetCoefficient(0, constant, &model);
  model.error = AddUp(model.error, Normalize(basis_, &model.p));
  return !(model.Range().lower > 0.0);
}

Point Region::Project(const Point& t) const {
  Point nearest{};
  for (int i = 0; i < dimension(); ++i) {
    nearest[i] = std::clamp(t[i], shape_.lower[i], shape_.upper[i]);
  }
  Eigen::Map<Eigen::VectorXd> point(nearest.data(), dimension());
  bool is_inside = shape_.kind != Shape::kBall ||
                   (point - shape_.center).norm() <= shape_.radius;
  if (shape_.kind == Shape::kPolytope) {
    for (Eigen::Index row = 0; is_inside && row < shape_.A.rows(); ++row) {
      is_inside = shape_.A.row(row).dot(point) <= shape_.b[row];
    }
  }
  if (!is_inside) point = shape_.Project(point);
  return nearest;
}

}  // namespace ceres_sip::internal::proof
