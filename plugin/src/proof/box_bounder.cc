#include "proof/box_bounder.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

#include "linalg/dense.h"
#include "problem/matrix_outputs.h"
#include "proof/definiteness.h"

namespace ceres_sip::internal::proof {
namespace {

// The backward error of an eigenvalue solver, as a share of each entry.
constexpr double kEigenvalueError = 32 * kRoundoff;

}  // namespace

BoxBounder::BoxBounder(const Claim& claim, Region* region)
    : claim_(claim),
      region_(*region),
      run_(region->dimension()),
      t_(region->dimension()),
      values_(claim.function->num_values()),
      is_ignored_(claim.function->num_values(), false) {
  const std::vector<int>& sizes = claim.function->parameter_block_sizes();
  blocks_.reserve(sizes.size());
  for (std::size_t b = 0; b < sizes.size(); ++b) {
    blocks_.emplace_back(claim.parameters[b], claim.parameters[b] + sizes[b]);
    parameters_.push_back(blocks_.back().data());
  }
}

BoxBound BoxBounder::Bound(const Point& t) {
  Box box;
  std::copy(t.begin(), t.end(), box.begin());
  return Bound(box);
}

BoxBound BoxBounder::Bound(const Box& box) {
  BoxBound highest;
  if (!region_.Restrict(box)) return highest;
  Path& path = run_.path();
  path.Start(region_.conditions());
  do {
    const bool is_defined = CallFunctor(box);
    // What a spoiled run returns means nothing.
    Doubts doubts = path.doubts();
    if (doubts == 0 && !is_defined) doubts = kMayBeUndefined;
    for (int i = 0; i < claim_.num_components(); ++i) {
      if (is_ignored_[i]) continue;
      if (claim_.order > 0) {
        BoundMatrix(doubts, box, &highest);
      } else {
        BoundComponent(i, doubts, box, &highest);
      }
      if (highest.bound == kInfinity) return highest;
    }
  } while (path.Advance());
  return highest;
}

bool BoxBounder::CallFunctor(const Box& box) {
  run_.Restart();
  for (int i = 0; i < region_.dimension(); ++i) {
    const double scale = region_.box()[i].Magnitude();
    t_[i].a = run_.Store(run_.tape().Variable(i, box[i], scale));
  }
  // An output that the functor forgets must not read as satisfied.
  std::fill(values_.begin(), values_.end(),
            EnclosureJet(std::numeric_limits<double>::quiet_NaN()));
  return claim_.function->encloser()->Enclose(t_.data(), parameters_.data(),
                                              values_.data());
}

void BoxBounder::NoteDoubts(Doubts doubts, int component, BoxBound* highest) {
  const Path& path = run_.path();
  if (path.IsEmpty() ||
      (doubts == kMayBeUndefined && path.IsBeyondEdge(region_.Interior())))
    return;
  *highest = {kInfinity, doubts, component};
  highest->axes = path.axes() | region_.axes() | run_.doubtful_axes();
}

// Only a factor proves the target. Otherwise, by Weyl's inequality, eigenvalues
// move from those of the middle matrix by at most the norm of the radii.
void BoxBounder::BoundMatrix(Doubts path_doubts, const Box& box,
                             BoxBound* highest) {
  Path& path = run_.path();
  const int n = claim_.order;
  Eigen::MatrixXd middle(n, n);
  Eigen::MatrixXd radii(n, n);
  BoxBound own;
  own.axes = path.axes() | region_.axes();
  Run::BeginOperation();
  for (int i = 0; i < n * n; ++i) {
    Node* const node = run_.Load(values_[i].a);
    run_.tape().Settle(node);
    middle(i) = node->range.Middle();
    radii(i) = node->range.Radius() + kEigenvalueError * std::abs(middle(i));
    own.error = std::max(
        own.error,
        n * (node->model.error + kEigenvalueError * std::abs(middle(i))));
    own.axes |= node->axes;
  }
  const Doubts doubts = path_doubts != 0 ? path_doubts : run_.doubts();
  if (doubts != 0) return NoteDoubts(doubts, 0, highest);

  const auto upper = [&](const Enclosure& value) {
    Node* const node = Run::BeginOperation().Load(value);
    if (run_.doubts() != 0 || path.doubts() != 0) return kInfinity;
    return path.Bound(node, 1.0, -kUnderflowRisk).bound;
  };
  if (AreEigenvaluesBelow(values_, n, claim_.target, upper)) {
    own.bound = claim_.target;
  } else if (ceiling_ > claim_.target &&
             AreEigenvaluesBelow(values_, n, ceiling_, upper)) {
    own.bound = ceiling_;
  } else {
    const double weyl =
        LargestEigenvalue(SymmetricPart(middle.data(), n)) +
        SymmetricPart(radii.data(), n).rowwise().sum().maxCoeff();
    own.bound = std::isnan(weyl)
                    ? kInfinity
                    : std::max(weyl, StepUpIf(true, claim_.target));
  }
  for (int i = 0; i < region_.dimension(); ++i) own.top[i] = box[i].Middle();
  if (own.bound > highest->bound) *highest = own;
}

void BoxBounder::BoundComponent(int component, Doubts path_doubts,
                                const Box& box, BoxBound* highest) {
  Path& path = run_.path();
  Node* node = Run::BeginOperation().Load(values_[component].a);
  const AxisSet condition_axes = path.axes() | region_.axes();
  const Doubts doubts = path_doubts != 0 ? path_doubts : run_.doubts();
  if (doubts != 0) return NoteDoubts(doubts, component, highest);
  for (const double sign : {1.0, -1.0}) {
    if (sign < 0.0 && !claim_.absolute) break;
    const Maximum maximum = path.Bound(node, sign, claim_.target);
    if (maximum.bound <= highest->bound) continue;
    *highest = {maximum.bound, 0, component, sign};
    highest->error = node->model.error;
    if (maximum.bound <= claim_.target) continue;
    highest->axes = run_.tape().WorthSplitting(*node) | condition_axes;
    for (int i = 0; i < region_.dimension(); ++i) {
      highest->top[i] =
          box[i].Clamp(box[i].Middle() + box[i].Radius() * maximum.u[i]);
    }
  }
}

}  // namespace ceres_sip::internal::proof
