#include "geometry/polytope.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "geometry/halfspaces.h"

namespace ceres_sip::internal {
namespace {

// A width below this share of the coordinates' size is rounding: the polytope
// is flat in that direction.
constexpr double kFlatWidth = 256 * kEpsilon;
// The ends of a chord solve several rows at once, and lose further digits.
constexpr double kFlatChord = 64 * kFlatWidth;

// The projection of a unit vector onto the recession cone is 0 for a bounded
// polytope and has length at least 1 / sqrt(6) for some axis otherwise.
constexpr double kRecessionLength = 0.1;

// A point this many times farther away than any facet projects onto the vertex
// that is extreme in its direction.
constexpr double kFarAway = 1e20;
// Steps from there that cover the whole range of the facets' distances.
constexpr double kApproach = 0.01;
constexpr int kMaxApproaches = 70;

// In half-widths of the bounding box: clear of any true facet.
constexpr double kFence = 2;

// In the same units: a coordinate that is taken for constant can shift a row by
// up to its rounding, which from here on would cut off a fair part of the set.
constexpr double kVoidRounding = 0.5;

// Facets beyond this distance stand for "no limit". Capping them keeps the
// squares of far-away points finite.
constexpr double kMaxFacetDistance = 1e100;

// A (origin + scale z) <= b as constraints on z, with normals of length 1.
Halfspaces Restate(const Matrix& A, const Vector& b, const Vector& origin,
                   const Vector& scale) {
  Halfspaces result((A * scale.asDiagonal()).transpose(), A * origin - b);
  result.tolerances =
      kRounding * (A.cwiseAbs() * origin.cwiseAbs() + b.cwiseAbs());
  for (Eigen::Index i = 0; i < b.size(); ++i) {
    const double norm = result.normals.col(i).stableNorm();
    if (norm == 0.0) continue;
    result.normals.col(i) /= norm;
    result.offsets[i] = std::max(result.offsets[i] / norm, -kMaxFacetDistance);
    result.tolerances[i] =
        std::min(result.tolerances[i] / norm, kEpsilon * kMaxFacetDistance);
  }
  result.leniencies = result.tolerances * (kFlatWidth / kRounding);
  return result;
}

// Column scales that undo the units of t. Only rows that couple several
// coordinates say anything about them.
Vector Equilibrate(const Matrix& A) {
  Vector largest = Vector::Zero(A.cols());
  for (Eigen::Index i = 0; i < A.rows(); ++i) {
    if ((A.row(i).array() != 0.0).count() < 2) continue;
    const Vector row = A.row(i).cwiseAbs();
    largest = largest.cwiseMax(row / row.maxCoeff());
  }
  return (largest.array() > 0.0).select(largest.cwiseInverse(), 1.0);
}

// 1 for two coordinates that a chain of rows connects, else 0.
Matrix Links(const Matrix& A) {
  const Matrix used = A.cwiseAbs().cwiseSign();
  const Matrix direct = used.transpose() * used;
  Matrix links = direct;
  for (Eigen::Index i = 2; i < A.cols(); ++i) links *= direct;
  return links.cwiseSign();
}

bool Contains(const Halfspaces& constraints, const Vector& p) {
  const Vector values =
      constraints.normals.transpose() * p + constraints.offsets;
  return (values - constraints.leniencies).maxCoeff() <= kFlatWidth * p.norm();
}

// Where a whole face is extreme, the far point's rounding carries the
// projection along it, and may outweigh the facets that should stop it. The
// point then comes nearer.
Vector Extreme(const Halfspaces& constraints, const Vector& direction) {
  double distance = kFarAway * constraints.offsets.cwiseAbs().maxCoeff();
  Vector p;
  for (int i = 0; i < kMaxApproaches; ++i, distance *= kApproach) {
    p = constraints.Nearest(distance * direction);
    if (Contains(constraints, p)) break;
  }
  return p;
}

// Returns the margin that it has left for rounding on each axis.
Vector FindBoundingBox(const Matrix& A, const Vector& b, PolytopeFrame* frame) {
  const Eigen::Index n = A.cols();
  const Vector scale = Equilibrate(A);
  const Vector zero = Vector::Zero(n);
  Halfspaces constraints = Restate(A, b, zero, scale);
  if (!Contains(constraints, constraints.Nearest(zero))) {
    throw std::invalid_argument("IndexSet::Polytope: the set is empty.");
  }
  const Halfspaces cone(constraints.normals, Vector::Zero(b.size()));
  frame->lower.resize(n);
  frame->upper.resize(n);
  for (Eigen::Index j = 0; j < n; ++j) {
    for (const double sign : {-1.0, 1.0}) {
      const Vector direction = sign * Vector::Unit(n, j);
      if (cone.Nearest(direction).norm() > kRecessionLength) {
        throw std::invalid_argument(
            "IndexSet::Polytope: the set is unbounded.");
      }
      (sign < 0 ? frame->lower : frame->upper)[j] =
          Extreme(constraints, direction)[j];
    }
  }
  // The box must contain the set despite rounding in the other coordinates, but
  // never reach past a facet that bounds one axis alone.
  const Vector margins = scale.cwiseProduct(
      kRounding * Links(A) * frame->upper.cwiseMax(-frame->lower));
  frame->lower = scale.cwiseProduct(frame->lower) - margins;
  frame->upper = scale.cwiseProduct(frame->upper) + margins;
  const Vector lower = frame->lower;
  const Vector upper = frame->upper;
  for (Eigen::Index i = 0; i < A.rows(); ++i) {
    Eigen::Index j = 0;
    A.row(i).cwiseAbs().maxCoeff(&j);
    if ((A.row(i).array() != 0.0).count() != 1) continue;
    const double limit = b[i] / A(i, j);
    if (A(i, j) > 0.0) {
      frame->upper[j] = std::min(frame->upper[j], limit);
    } else {
      frame->lower[j] = std::max(frame->lower[j], limit);
    }
  }
  frame->upper = frame->upper.cwiseMax(frame->lower);
  const auto is_exact = frame->lower.array() > lower.array() &&
                        frame->upper.array() < upper.array();
  return is_exact.select(0.0, margins);
}

// The least half-width of each coordinate that the rows can tell from 0: on
// either side, some row must change by more than its rounding. `sizes` bound
// |t|. A row with b = 0 among coordinates that are all margin sets no scale.
Vector ResolvableWidths(const Matrix& A, const Vector& b, const Vector& sizes,
                        const Vector& margins) {
  const Vector real = (sizes.array() > 2 * margins.array()).select(sizes, 0.0);
  const Eigen::ArrayXd summands = A.cwiseAbs() * real + b.cwiseAbs();
  const Eigen::ArrayXd noise =
      (summands > 0.0).select(kFlatWidth * summands, kInfinity);
  Vector widths(A.cols());
  for (Eigen::Index j = 0; j < A.cols(); ++j) {
    const auto on_side = [&](double sign) {
      const Eigen::ArrayXd slopes = sign * A.col(j);
      return (slopes > 0.0).select(noise / slopes, kInfinity).minCoeff();
    };
    widths[j] = std::max(on_side(-1.0), on_side(1.0)) / kVoidRounding;
  }
  return widths;
}

// The polytope in z, for t = middle + half z. A fence around the bounding box
// holds a coordinate whose width is all rounding, and makes farther rows idle.
Halfspaces RestateInBox(const Matrix& A, const Vector& b, const Vector& middle,
                        const Vector& half) {
  const Eigen::Index n = A.cols();
  Matrix rows(A.rows() + 2 * n, n);
  rows << A, Matrix::Identity(n, n), -Matrix::Identity(n, n);
  Vector limits(rows.rows());
  limits << b, kFence * half + middle, kFence * half - middle;
  Halfspaces constraints = Restate(rows, limits, middle, half);
  // A row that changes by no more than its rounding says nothing.
  const double idle = -kFence * static_cast<double>(n);
  constraints.offsets =
      (constraints.leniencies.array() < kVoidRounding &&
       constraints.normals.colwise().norm().transpose().array() > 0.0)
          .select(constraints.offsets.cwiseMax(idle), idle);
  // The set is not empty, so what contradicts is rounding, and gives way.
  const Vector inside = constraints.Nearest(Vector::Zero(n));
  constraints.offsets =
      constraints.offsets.cwiseMin(-constraints.normals.transpose() * inside);
  return constraints;
}

}  // namespace

Vector ProjectOntoPolytope(const Matrix& A, const Vector& b, const Vector& t) {
  if ((A * t - b).maxCoeff() <= 0.0) return t;
  const Vector zero = Vector::Zero(t.size());
  return Restate(A, b, zero, Vector::Ones(t.size())).Nearest(t);
}

// Each axis is half the longest chord across the axes found before it.
PolytopeFrame FindFrame(const Matrix& A, const Vector& b) {
  const Eigen::Index n = A.cols();
  PolytopeFrame frame;
  const Vector margins = FindBoundingBox(A, b, &frame);

  // In z the bounding box is [-1, 1]^n, less the axes along which it is flat.
  const Vector middle = (frame.lower + frame.upper) / 2;
  Vector half = (frame.upper - frame.lower) / 2;
  Vector noises = Vector::Zero(n);  // Of each coordinate, in z.
  Matrix explored(n, 0);
  const auto append = [](const Vector& column, Matrix* matrix) {
    matrix->conservativeResize(Eigen::NoChange, matrix->cols() + 1);
    matrix->rightCols(1) = column;
  };
  const Vector resolvable =
      ResolvableWidths(A, b, middle.cwiseAbs() + half, margins);
  for (Eigen::Index j = 0; j < n; ++j) {
    const double noise = kFlatWidth * std::abs(middle[j]);
    if (half[j] <= std::max(noise, resolvable[j])) {
      half[j] = 0.0;
      append(Vector::Unit(n, j), &explored);
    } else {
      noises[j] = noise / half[j];
    }
  }
  const auto flat_width = [&](const Vector& direction) {
    return std::max(kFlatChord, direction.cwiseAbs().dot(noises));
  };
  const Halfspaces constraints = RestateInBox(A, b, middle, half);

  Matrix chords(n, 0);
  Vector center = constraints.Nearest(Vector::Zero(n));
  Vector sum = Vector::Zero(n);
  while (explored.cols() < n) {
    // Nothing holds z along a flat axis, so no rounding may push it there.
    const Vector direction =
        OrthogonalComplement(explored).col(0).cwiseProduct(half.cwiseSign());
    const Vector high = Extreme(constraints, direction);
    const Vector low = Extreme(constraints, -direction);
    const double width = direction.dot(high - low);
    if (width <= flat_width(direction)) {
      append(direction, &explored);
      continue;
    }
    append((high - low) / 2, &chords);
    const Matrix across = OrthogonalComplement(explored);
    append((across * (across.transpose() * (high - low))).normalized(),
           &explored);
    sum += high + low;
    center = sum / static_cast<double>(2 * chords.cols());
  }
  frame.center = middle + half.cwiseProduct(center);
  frame.axes = half.asDiagonal() * chords;

  // The rows that make the polytope flat have no slope in y.
  frame.A.resize(0, chords.cols());
  for (Eigen::Index i = 0; i < constraints.offsets.size(); ++i) {
    const Vector normal = chords.transpose() * constraints.normals.col(i);
    const double norm = normal.norm();
    if (norm <= flat_width(constraints.normals.col(i)) / 4) continue;
    const double slack =
        -constraints.offsets[i] - constraints.normals.col(i).dot(center);
    frame.A.conservativeResize(frame.A.rows() + 1, Eigen::NoChange);
    frame.b.conservativeResize(frame.b.size() + 1);
    frame.A.bottomRows(1) = normal.transpose() / norm;
    frame.b.tail(1)[0] = std::max(slack / norm, kEpsilon);
  }
  return frame;
}

}  // namespace ceres_sip::internal
