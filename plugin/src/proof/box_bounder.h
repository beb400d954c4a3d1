#ifndef CERES_SIP_PROOF_BOX_BOUNDER_H_
#define CERES_SIP_PROOF_BOX_BOUNDER_H_

#include <vector>

#include "ceres_sip/internal/encloser.h"
#include "proof/branch_and_bound.h"
#include "proof/region.h"
#include "proof/run.h"

namespace ceres_sip::internal::proof {

// The highest bound on one box, over the components, signs and paths.
struct BoxBound {
  // Infinite if there are doubts; -infinity if the box misses the set.
  double bound = -kInfinity;
  Doubts doubts = 0;
  int component = 0;
  double sign = 1.0;
  Point top{};       // A guess at the t where the bound is reached.
  AxisSet axes = 0;  // Those worth halving.
  // Of the Taylor model. At a point, all of it is rounding.
  double error = 0.0;
};

// Runs a claim's functor on boxes.
class BoxBounder {
 public:
  BoxBounder(const Claim& claim, Region* region);

  // No tighter than the claim's target needs.
  BoxBound Bound(const Box& box);
  BoxBound Bound(const Point& t);

  // A violation is known, and a bound up to this is as good as the target.
  void set_ceiling(double ceiling) { ceiling_ = ceiling; }

  // Leaves a component out of all later bounds.
  void Ignore(int component) { is_ignored_[component] = true; }
  bool IsIgnored(int component) const { return is_ignored_[component]; }

 private:
  bool CallFunctor(const Box& box);
  void BoundComponent(int component, Doubts path_doubts, const Box& box,
                      BoxBound* highest);
  void BoundMatrix(Doubts path_doubts, const Box& box, BoxBound* highest);
  void NoteDoubts(Doubts doubts, int component, BoxBound* highest);

  const Claim& claim_;
  Region& region_;
  Run run_;
  std::vector<EnclosureJet> t_;
  std::vector<std::vector<EnclosureJet>> blocks_;
  std::vector<const EnclosureJet*> parameters_;
  std::vector<EnclosureJet> values_;
  std::vector<bool> is_ignored_;
  double ceiling_ = -kInfinity;
};

}  // namespace ceres_sip::internal::proof

#endif  // CERES_SIP_PROOF_BOX_BOUNDER_H_
