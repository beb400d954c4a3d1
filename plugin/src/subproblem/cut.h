#ifndef CERES_SIP_SUBPROBLEM_CUT_H_
#define CERES_SIP_SUBPROBLEM_CUT_H_

#include <memory>
#include <utility>
#include <vector>

#include "problem/term.h"

namespace ceres_sip::internal {

class RefinedModel;
class Rotation;

// One channel of g and its derivatives, at one t and at the local point `at`.
struct Expansion {
  Vector at;
  double value = 0.0;
  Point slope;  // For a refined cut: d = d g / d y.
  // The gradient in x of g, and for a refined cut of each entry of d, as
  // columns.
  Matrix gradients;
  // For a cut with a rotation: its r, and the gradients of r as columns.
  Vector torque;
  Matrix torque_gradients;
};

// A point of the working set. It stands for g(x, t) <= 0 if it is plain, and
// for ghat(x, t) <= 0 if it is refined, by a model in t or a rotation.
struct Cut {
  Cut(const Term* of, Channel which, const Point& where, double weight = 0.0)
      : term(of), channel(std::move(which)), t(where), multiplier(weight) {
    // An eigenvalue itself is neither smooth nor affine.
    if (of != nullptr && of->is_matrix() && !channel.direction)
      channel = Channel::Along(Vector::Unit(of->order, 0));
  }

  bool is_refined() const { return model || rotation; }
  void MakePlain() {
    model = nullptr;
    rotation = nullptr;
  }

  const Term* term;
  Channel channel;
  Point t;
  double multiplier;
  std::shared_ptr<const RefinedModel> model;
  std::shared_ptr<const Rotation> rotation;

  // Only for an affine term, where it serves for every x. The drift is what
  // rounding has added to g since.
  std::shared_ptr<const Expansion> expansion;
  double drift = 0.0;

  // For the exchange rules.
  int num_idle_rounds = 0;
  bool is_permanent = false;
  bool is_peak = false;  // The last search found a local maximum here.
};

// A list of cuts is always in the order of their terms.
using Cuts = std::vector<Cut>;

// Calls visit(first, count) for the cuts of each term.
template <typename Visit>
void ForEachTerm(const Cuts& cuts, Visit visit) {
  for (int begin = 0, end = 0; begin < SizeOf(cuts); begin = end) {
    while (end < SizeOf(cuts) && cuts[end].term == cuts[begin].term) ++end;
    visit(begin, end - begin);
  }
}

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_CUT_H_
