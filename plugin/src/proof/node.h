#ifndef CERES_SIP_PROOF_NODE_H_
#define CERES_SIP_PROOF_NODE_H_

#include <cstdint>

#include "ceres_sip/internal/enclosure.h"
#include "proof/interval.h"
#include "proof/polynomial.h"

namespace ceres_sip::internal::proof {

enum class Operation : std::uint8_t {
  kOpaque,  // An input, or a value of which only the range is known.
  kAdd,
  kSubtract,
  kMultiply,
  kDivide,    // a * b, where b is the reciprocal of the divisor b->a.
  kFunction,  // function(a), with its parameter in b if it has one.
};

// One value that the functor computes, enclosed twice over the points of a box
// that take the current path. The model follows cancellation and is tight on
// small boxes; the range knows signs and exact ends, and is tight on the tails
// of a narrow peak.
struct Node {
  bool IsConstant() const { return axes == 0; }
  bool IsExactly(double x) const { return range.IsPoint() && range.lower == x; }
  // How far rounding in t, or in the summed terms, can move the value.
  double Slack() const { return kSlackRoundoffs * kRoundoff * scale; }

  // Covers the loosening of an index set in 6 dimensions, and a few operations.
  static constexpr double kSlackRoundoffs = 256.0;

  Operation operation;
  Function function;
  // A leaf's error is its own. Another node's follows from its operands'.
  bool is_leaf;
  int index;       // On the tape.
  int refinement;  // The last one that narrowed the range.
  AxisSet axes;    // Those on which the value depends.
  AxisSet blame;   // Those whose width causes most of the model's error.
  // A hash of the expression, to tell different ones apart quickly.
  std::uint64_t fingerprint;
  Node* a;
  Node* b;
  Interval range;
  // A strict comparison shows that open.lower < value < open.upper.
  Interval open;
  // The size of the largest term behind the value, at its least on the box.
  double scale;
  // The error of this operation alone, and the number of routes by which
  // earlier errors arrive. See error_sweep.h.
  double local_error;
  double num_routes;
  Model model;
};

}  // namespace ceres_sip::internal::proof

#endif  // CERES_SIP_PROOF_NODE_H_
