#ifndef CERES_SIP_MODEL_CUT_H_
#define CERES_SIP_MODEL_CUT_H_

#include <memory>
#include <vector>

#include "model/term.h"
#include "numerics/small_matrix.h"

namespace ceres_sip::internal {

class RefinedModel;

// One channel of g and its derivatives, at one t and at the local point `at`.
struct Expansion {
  auto at() { return columns.map().col(0); }
  auto at() const { return columns.map().col(0); }
  auto gradient() { return columns.map().col(1); }
  auto gradient() const { return columns.map().col(1); }
  // For a refined cut: the gradient in x of each entry of the slope.
  auto slope_gradients() { return columns.map().rightCols(columns.cols() - 2); }
  auto slope_gradients() const {
    return columns.map().rightCols(columns.cols() - 2);
  }

  double value = kNaN;           // NaN until the expansion is made.
  bool is_extrapolated = false;  // The derivatives are from another point.
  Point slope;                   // For a refined cut: d = d g / d y.
  SmallMatrix<Matrix, 3 * kSmallTerm> columns;
};

// A point of the working set. It stands for g(x, t) <= 0 if it is plain, and
// for ghat(x, t) <= 0 if it has a model.
struct Cut {
  Cut(Term* of, Channel which, const Point& where)
      : term(of), channel(which), t(where) {}

  // The point and its multiplier, without model or expansion.
  Cut Bare() const {
    Cut bare(term, channel, t);
    bare.multiplier = multiplier;
    return bare;
  }

  Term* term;
  Channel channel;
  Point t;
  std::shared_ptr<const RefinedModel> model;
  double multiplier = 0.0;
  int num_idle_rounds = 0;
  bool is_permanent = false;
  bool is_at_peak = false;  // A search has just found g high here.
  // The last evaluation. It serves for every x if the term is affine.
  Expansion expansion;
};

// Calls visit(first, count) for the cuts of each term.
template <typename Visit>
void ForEachTerm(const std::vector<Cut>& cuts, Visit visit) {
  const int size = static_cast<int>(cuts.size());
  for (int begin = 0, end = 0; begin < size; begin = end) {
    while (end < size && cuts[end].term == cuts[begin].term) ++end;
    visit(begin, end - begin);
  }
}

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_MODEL_CUT_H_
