#include "subproblem/refined_model.h"

#include <algorithm>
#include <cmath>

namespace ceres_sip::internal {
namespace {

// Along a ball's surface a tangent stands for the arc up to about this angle.
constexpr double kMaxArc = 0.5;

// The differenced Hessian has about five digits, so a bend this much smaller
// than the largest is noise: the peak is a ridge.
constexpr double kMinBendRatio = 1e-4;

}  // namespace

RefinedModel::RefinedModel(const Term& term, const Point& t, double width,
                           double lipschitz_constant)
    : domain_(term.domain),
      y_(domain_->ToChart(t)),
      width_(width),
      lipschitz_constant_(lipschitz_constant) {}

bool RefinedModel::Measure(const Point& slope, const Square& hessian,
                           double min_bend) {
  if (!slope.allFinite() || !hessian.allFinite()) return false;
  const Domain::Face face = domain_->FaceAgainst(y_, slope);
  const Bends bends = BendsOnFace(hessian, face);
  for (const double bend : bends.values) {
    min_bend = std::max(min_bend, kMinBendRatio * bend);
  }
  const auto count = (bends.values.array() > min_bend).count();
  directions_.resize(y_.size(), count);
  lower_.resize(count);
  upper_.resize(count);
  const bool is_arc = face.curvature > 0.0;
  for (int j = 0; j < count; ++j) {
    const Eigen::Index number = bends.values.size() - count + j;
    const Point direction = bends.directions.col(number);
    const double root = std::sqrt(bends.values[number]);
    directions_.col(j) = direction / root;
    lower_[j] = -root * (is_arc ? kMaxArc : domain_->Reach(y_, -direction));
    upper_[j] = root * (is_arc ? kMaxArc : domain_->Reach(y_, direction));
  }
  return count > 0;
}

RefinedModel::Step RefinedModel::Climb(const Point& slope) const {
  const Eigen::Index k = y_.size();
  Step result{Point::Zero(k), 0.0, Square(k, directions_.cols())};
  int num_free = 0;
  for (int j = 0; j < directions_.cols(); ++j) {
    const double rate = directions_.col(j).dot(slope);
    if (!std::isfinite(rate)) break;
    const double a = std::clamp(rate, lower_[j], upper_[j]);
    result.gain += a * (rate - a / 2);
    result.step += a * directions_.col(j);
    if (a == rate) result.free.col(num_free++) = directions_.col(j);
  }
  result.free.conservativeResize(k, num_free);
  return result;
}

// With t = center + B y, the model's L is lipschitz_constant * B'B.
RefinedModel::Step RefinedModel::Project(const Point& slope) const {
  const Matrix& axes = domain_->axes();
  const Vector target = domain_->shape().center + axes * y_ +
                        domain_->inverse_axes().transpose().lazyProduct(slope) /
                            lipschitz_constant_;
  const Point end = domain_->ToChart(domain_->shape().Project(target));
  const Square metric =
      lipschitz_constant_ * axes.transpose().lazyProduct(axes);

  Step result;
  result.step = end - y_;
  const Point resistance = metric.lazyProduct(result.step);
  result.gain = result.step.dot(slope - resistance / 2);
  const Bends bends =
      BendsOnFace(-metric, domain_->FaceAgainst(end, slope - resistance));
  result.free = bends.directions;
  for (int j = 0; j < bends.values.size(); ++j) {
    result.free.col(j) /= std::sqrt(bends.values[j]);
  }
  return result;
}

}  // namespace ceres_sip::internal
