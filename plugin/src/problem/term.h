#ifndef CERES_SIP_PROBLEM_TERM_H_
#define CERES_SIP_PROBLEM_TERM_H_

#include <algorithm>
#include <memory>
#include <vector>

#include "ceres_sip/constraint_function.h"
#include "geometry/domain.h"
#include "host/variables.h"

namespace ceres_sip::internal {

struct Block;

// One output of a function, taken with a sign. For a matrix G it is v'G v, or
// the largest eigenvalue if there is no direction v.
struct Channel {
  static Channel Along(const Vector& direction) {
    return {0, 1.0, std::make_shared<const Vector>(direction)};
  }
  // Whatever their directions.
  bool operator==(const Channel& other) const {
    return component == other.component && sign == other.sign;
  }

  int component = 0;
  double sign = 1.0;
  std::shared_ptr<const Vector> direction = nullptr;
};

// Orders places by component, then by t, and then the positive sign first.
inline bool Precedes(const Channel& a, const Point& s, const Channel& b,
                     const Point& t) {
  if (a.component != b.component) return a.component < b.component;
  const auto [u, v] = std::mismatch(s.begin(), s.end(), t.begin());
  return u == s.end() ? a.sign > b.sign : *u < *v;
}

// A function on an index set and on variables. As a constraint it reads
//
//   sign * g(x, t) - level <= 0   for each channel and each t.
//
// Only a minimax term has a level: its epigraph variable, which the cost pays
// for.
struct Term {
  Support support() const { return {variables.data(), SizeOf(variables)}; }
  int size() const { return SizeOf(coordinates); }
  bool is_matrix() const { return order > 0; }
  // That a search sees. A matrix has one: its largest eigenvalue.
  int num_values() const { return is_matrix() ? 1 : function->num_values(); }
  int num_channels() const { return (is_two_sided ? 2 : 1) * num_values(); }
  bool has_level() const { return level >= 0; }
  bool is_indexed() const { return function->index_dimension() > 0; }
  // It stands for infinitely many constraints.
  bool is_searched() const { return domain->dimension() > 0 || is_matrix(); }
  // The relative rounding error of g. That of a long sum grows with its length.
  double rounding() const { return std::max(kRounding, kEpsilon * size()); }
  // Its epigraph variable in x, or 0.
  double LevelIn(const Vector& x) const {
    return has_level() ? x[coordinates.back()] : 0.0;
  }

  // Calls visit(channel) for each.
  template <typename Visit>
  void ForEachChannel(Visit visit) const {
    for (int component = 0; component < num_values(); ++component) {
      visit(Channel{component, 1.0});
      if (is_two_sided) visit(Channel{component, -1.0});
    }
  }

  const ConstraintFunction* function = nullptr;
  const Domain* domain = nullptr;
  std::vector<double*> parameters;
  // The user's block, and which piece of it. Null for a bound on a manifold.
  const Block* block = nullptr;
  int piece = 0;
  bool is_objective = false;
  bool is_two_sided = false;  // Both signs count.
  bool is_equality = false;
  int order = 0;   // Of a matrix.
  int level = -1;  // Which of the program's levels, if any.

  // Set by the Program. Local coordinates are the ambient ones of `variables`.
  struct Columns {
    int first;  // -1 if the block is constant.
    int size;
  };
  int number = 0;  // Among the constraints, and then the objectives.
  std::vector<int> variables;    // The level's block comes last.
  std::vector<Columns> columns;  // By parameter block.
  std::vector<int> coordinates;  // Their places in x.
  std::vector<int> tangents;     // The places of its variables in a step.
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_PROBLEM_TERM_H_
