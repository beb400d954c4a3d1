// The outputs of a matrix term, which are stored row after row.

#ifndef CERES_SIP_PROBLEM_MATRIX_OUTPUTS_H_
#define CERES_SIP_PROBLEM_MATRIX_OUTPUTS_H_

#include <optional>

#include "problem/term.h"

namespace ceres_sip::internal {

// (G + G') / 2
Matrix SymmetricPart(const double* outputs, int order);

// The first pair of entries that differ by more than `tolerance` from their
// mirror images, or of which only one was written. Null if there is none.
struct Entry {
  int row;
  int column;
};
std::optional<Entry> FindAsymmetry(const double* outputs, int order,
                                   double tolerance);

// Throws std::invalid_argument, with the block, the entries and t.
[[noreturn]] void RefuseAsymmetry(const Term& term, const double* t,
                                  const double* outputs, Entry entry);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_PROBLEM_MATRIX_OUTPUTS_H_
