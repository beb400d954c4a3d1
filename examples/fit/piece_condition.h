#ifndef CERES_SIP_EXAMPLES_FIT_PIECE_CONDITION_H_
#define CERES_SIP_EXAMPLES_FIT_PIECE_CONDITION_H_

#include <vector>

#include "ceres_sip/constraint_function.h"
#include "fit/basis.h"
#include "fit/constraints.h"

namespace fit {

// Where the basis functions are huge, round-off in a condition g exceeds the
// tolerance. There the solver is given
//
//   g / scale + margin,   margin = kTolerance (1 - 1 / scale),
//
// which is within the tolerance exactly if g is. As the solver aims at 0, it
// keeps the curve clear of the limit by more than its round-off.
struct Stretch {
  Range range;  // Of s.
  double scale = 1.0;

  double margin() const { return kTolerance * (1.0 - 1.0 / scale); }
};

// The scale for a value that sums terms of this size.
double ScaleFor(double magnitude);

// Splits a range of s so that one scale suits each part.
std::vector<Stretch> SplitByMagnitude(const Piece& piece, int order,
                                      Range range);

// A function's number of blocks is fixed when it is compiled. Those beyond the
// piece's size play no part.
int NumBlocksFor(const Piece& piece);

// The condition as a function of s and of the piece's coefficients, one block
// each. Derivatives are taken in s, which frees it of the units of x.
ceres_sip::ConstraintFunction* MakePieceCondition(const Piece& piece,
                                                  const Condition& condition,
                                                  const Stretch& stretch);

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_PIECE_CONDITION_H_
