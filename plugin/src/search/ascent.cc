#include "search/ascent.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "linalg/dense.h"

namespace ceres_sip::internal {
namespace {

// The probe's length as a share of the peak's width, which is about the error
// of the second derivative. Slopes that are differences themselves need more.
constexpr double kProbeShare = 1e-5;
constexpr double kInexactProbeShare = 1e-3;
// In roundings of t: a shorter probe would have under three digits.
constexpr double kMinProbe = 1e3;

// Newton's method needs a handful; a flat peak, where it is linear, needs tens.
constexpr int kMaxNewtonSteps = 60;
// A step that fails when this much shorter is not on a smooth function.
constexpr double kMinStepFraction = 1e-3;
constexpr double kBacktrack = 0.25;

// Enough for a simplex to contract to rounding in each dimension.
constexpr int kSimplexStepsPerDimension = 300;
// A simplex can collapse on a ridge short of its top, so it is started again.
constexpr int kMaxSimplexRestarts = 8;

class Climber {
 public:
  Climber(Slice* slice, const Channel& channel, const Summit& start,
          double width)
      : slice_(slice),
        domain_(slice->domain()),
        channel_(channel),
        best_(start),
        width_(width),
        radius_(2 * width) {}

  Summit Climb() {
    if (ClimbSmoothly()) return best_;
    for (int i = 0; i < kMaxSimplexRestarts && slice_->ok(); ++i) {
      const double before = best_.value;
      ClimbBySimplex();
      if (!(best_.value - before > slice_->Precision(best_.value))) break;
    }
    return best_;
  }

 private:
  Summit At(const Point& y) {
    const Point inside = domain_.Project(y);
    return {inside, slice_->Value(inside.data(), channel_)};
  }

  Square Hessian(const Point& slope) {
    const Probes probes(slice_->term(), best_.y, width_);
    Square differences(slope.size(), slope.size());
    for (int j = 0; j < slope.size(); ++j) {
      differences.col(j) =
          slice_->Slope(domain_.ToChart(probes.t.col(j)), channel_) - slope;
    }
    return differences.lazyProduct(probes.inverse);
  }

  // False if g does not behave like a smooth function.
  bool ClimbSmoothly() {
    for (int i = 0; i < kMaxNewtonSteps; ++i) {
      const Point slope = slice_->Slope(best_.y, channel_);
      if (!slope.allFinite()) return false;
      const Domain::Face face = domain_.FaceAgainst(best_.y, slope);
      const Point pull = face.tangents.transpose().lazyProduct(slope);
      const double precision = slice_->Precision(best_.value);
      if ((pull.array().abs() <= precision).all()) return true;
      const Square hessian = Hessian(slope);
      if (!hessian.allFinite()) return false;

      // Newton's step along each principal direction, or one to the trust
      // radius where g does not bend down enough to stop it.
      const Bends bends = BendsOnFace(hessian, face);
      Point step = Point::Zero(slope.size());
      for (int j = 0; j < bends.values.size(); ++j) {
        const double rate = bends.directions.col(j).dot(slope);
        if (rate == 0.0) continue;
        step += bends.directions.col(j) * rate /
                std::max(bends.values[j], std::abs(rate) / radius_);
      }
      if (step.dot(slope) <= precision * std::min(radius_, 1.0)) return true;
      if (!Advance(step) &&
          !Advance(face.tangents.lazyProduct(pull).normalized() *
                   step.norm())) {
        return step.dot(slope) <= precision;
      }
    }
    return false;
  }

  bool Advance(const Point& step) {
    const double reach = domain_.Reach(best_.y, step);
    for (double fraction = 1.0; fraction > kMinStepFraction;) {
      const Summit trial = At(best_.y + fraction * step);
      if (trial.value > best_.value) {
        best_ = trial;
        radius_ = std::max(width_, 2 * fraction * step.norm());
        return true;
      }
      fraction *= kBacktrack;
      // Land on the facet in the way rather than creep up to it.
      if (reach > 0.0 && reach < fraction) {
        const Summit landing = At(best_.y + reach * step);
        if (landing.value >= best_.value) {
          best_ = landing;
          return true;
        }
      }
    }
    return false;
  }

  void ClimbBySimplex() {
    const int k = domain_.dimension();
    const Square directions = domain_.InwardDirections(best_.y);
    std::vector<Summit> simplex = {best_};
    for (int j = 0; j < k; ++j) {
      simplex.push_back(At(best_.y + width_ / 2 * directions.col(j)));
    }
    for (int i = 0; i < kSimplexStepsPerDimension * k && slice_->ok(); ++i) {
      std::stable_sort(
          simplex.begin(), simplex.end(),
          [](const Summit& a, const Summit& b) { return a.value > b.value; });
      best_ = simplex[0];
      if (best_.value - simplex[k].value <= slice_->Precision(best_.value) ||
          (best_.y - simplex[k].y).norm() <= domain_.resolution()) {
        return;
      }
      Point center = Point::Zero(k);
      for (int j = 0; j < k; ++j) center += simplex[j].y / k;
      const Point away = center - simplex[k].y;
      Summit trial = At(center + away);
      if (trial.value > best_.value) {
        const Summit farther = At(center + 2 * away);
        if (farther.value > trial.value) trial = farther;
      } else if (!(trial.value > simplex[k - 1].value)) {
        trial =
            At(center + (trial.value > simplex[k].value ? 0.5 : -0.5) * away);
      }
      if (trial.value > simplex[k].value) {
        simplex[k] = trial;
        continue;
      }
      for (int j = 1; j <= k; ++j)
        simplex[j] = At((best_.y + simplex[j].y) / 2);
    }
  }

  Slice* slice_;
  const Domain& domain_;
  Channel channel_;
  Summit best_;
  double width_;
  double radius_;
};

}  // namespace

Summit Ascend(Slice* slice, const Channel& channel, const Summit& start,
              double width) {
  return Climber(slice, channel, start, width).Climb();
}

Bends BendsOnFace(const Square& hessian, const Domain::Face& face) {
  const Square& tangents = face.tangents;
  const Square image = hessian.lazyProduct(tangents);
  Square bend = -tangents.transpose().lazyProduct(image);
  bend.diagonal().array() += face.curvature;
  if (bend.rows() <= 1) return {bend.diagonal(), tangents};
  Vector values;
  Matrix vectors;
  SymmetricEigen((bend + bend.transpose()) / 2, &values, &vectors);
  return {values, tangents.lazyProduct(vectors)};
}

Probes::Probes(const Term& term, const Point& y, double width) {
  const Domain& domain = *term.domain;
  const double share =
      term.function->has_exact_derivatives() ? kProbeShare : kInexactProbeShare;
  const double length =
      std::min(std::max(share * width, kMinProbe * domain.resolution()), 0.5);
  Square steps = domain.InwardDirections(y);
  const Point origin = domain.ToChart(domain.ToIndex(y));
  const Eigen::Index k = y.size();
  t.resize(domain.axes().rows(), k);
  for (int j = 0; j < k; ++j) {
    Point moved(k);
    ForEachAxis(k, [&](int i) { moved[i] = y[i] + length * steps(i, j); });
    const Point index = domain.ToIndex(moved);
    ForEachAxis(index.size(), [&](int i) { t(i, j) = index[i]; });
    // The step as it is after t was rounded.
    const Point reached = domain.ToChart(index);
    ForEachAxis(k, [&](int i) { steps(i, j) = reached[i] - origin[i]; });
  }
  inverse = Invert(steps);
}

}  // namespace ceres_sip::internal
