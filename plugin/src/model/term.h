#ifndef CERES_SIP_MODEL_TERM_H_
#define CERES_SIP_MODEL_TERM_H_

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <vector>

#include "ceres_sip/constraint_function.h"
#include "host/variables.h"
#include "numerics/small_vector.h"
#include "search/domain.h"

namespace ceres_sip::internal {

struct Block;

// The variables and parameter blocks of a lens or of a spline's segment. Such
// terms and their cuts take no memory from the heap, where thousands of them
// would lie scattered, and every pass would wait for each.
inline constexpr int kSmallTerm = 10;
inline constexpr int kFewBlocks = 4;

// One output of a function, taken with a sign.
struct Channel {
  int component = 0;
  double sign = 1.0;

  bool operator==(const Channel& other) const {
    return component == other.component && sign == other.sign;
  }
};

// Orders places by component, then by t, and then the positive sign first.
inline bool Precedes(Channel a, const Point& s, Channel b, const Point& t) {
  if (a.component != b.component) return a.component < b.component;
  const auto [u, v] = std::mismatch(s.begin(), s.end(), t.begin());
  return u == s.end() ? a.sign > b.sign : *u < *v;
}

// A function on an index set and on variables. As a constraint it reads
//
//   sign * g(x, t) + margin - level <= 0   for each channel and each t,
//
// where a minimax term has a level, a variable that the cost pays for.
struct Term {
  const ConstraintFunction* function = nullptr;
  const Domain* domain = nullptr;
  SmallVector<double*, kFewBlocks> parameters;
  Block* block = nullptr;  // The user's block, and which piece of it.
  int piece = 0;
  bool is_two_sided = false;  // Both signs count.
  bool is_equality = false;
  int level = -1;  // Which of the program's levels, if any.
  double margin = 0.0;

  // Set by the Program. Local coordinates are the ambient ones of `variables`.
  struct Columns {
    int first;  // -1 if the block is constant.
    int size;
  };
  SmallVector<int, kFewBlocks> variables;    // The level's block comes last.
  SmallVector<Columns, kFewBlocks> columns;  // By parameter block.
  SmallVector<int, kSmallTerm> coordinates;  // Their places in x.

  // Learnt while solving.
  // It is affine in x, as far as has been seen.
  bool is_affine = false;
  // The largest |g| that the last search saw.
  double range = 0.0;
  // The size of g's summands where it is near its limit.
  double magnitude = 0.0;
  // What counts as a large change of g.
  double scale = 0.0;
  // The accepted excess. A level adds a share of itself.
  double tolerance = 0.0;

  Support support() const { return {variables.data(), variables.size()}; }
  int size() const { return coordinates.size(); }
  int num_channels() const {
    return (is_two_sided ? 2 : 1) * function->num_values();
  }
  bool has_level() const { return level >= 0; }
  bool is_indexed() const { return function->index_dimension() > 0; }
  // The relative rounding error of g. That of a long sum grows with its length.
  double rounding() const { return std::max(kRounding, kEpsilon * size()); }
  // Its absolute error where it matters. Elsewhere g may be far larger.
  double noise() const { return rounding() * magnitude; }

  // Calls visit(channel) for each.
  template <typename Visit>
  void ForEachChannel(Visit visit) const {
    for (int component = 0; component < function->num_values(); ++component) {
      visit(Channel{component, 1.0});
      if (is_two_sided) visit(Channel{component, -1.0});
    }
  }
};

inline bool AreAffine(const std::vector<Term>& terms) {
  return std::all_of(terms.begin(), terms.end(),
                     [](const Term& term) { return term.is_affine; });
}

// Calls of ConstraintFunction::Evaluate, from any thread.
using EvaluationCount = std::atomic<std::int64_t>;

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_MODEL_TERM_H_
