#include "proof/box_bounder.h"

#include <algorithm>
#include <cstddef>
#include <limits>

namespace ceres_sip::internal::proof {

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
    for (int i = 0; i < static_cast<int>(values_.size()); ++i) {
      if (!is_ignored_[i]) BoundComponent(i, doubts, box, &highest);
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

void BoxBounder::BoundComponent(int component, Doubts path_doubts,
                                const Box& box, BoxBound* highest) {
  Path& path = run_.path();
  Node* node = Run::BeginOperation().Load(values_[component].a);
  const AxisSet condition_axes = path.axes() | region_.axes();
  const Doubts doubts = path_doubts != 0 ? path_doubts : run_.doubts();
  if (doubts != 0) {
    if (path.IsEmpty()) return;
    if (doubts == kMayBeUndefined && path.IsBeyondEdge(region_.Interior())) {
      return;
    }
    *highest = {kInfinity, doubts, component};
    highest->axes = condition_axes | run_.doubtful_axes();
    return;
  }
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
