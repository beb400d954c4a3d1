#ifndef CERES_SIP_PROOF_PATH_H_
#define CERES_SIP_PROOF_PATH_H_

#include <cstddef>
#include <optional>
#include <random>
#include <vector>

#include "proof/polynomial_bound.h"
#include "proof/tape.h"

namespace ceres_sip::internal::proof {

// The branches that one run of a functor takes. A comparison that the box does
// not decide forks: the functor is run again, with the same earlier answers,
// until every path has been taken. Each path computes a smooth function, so its
// Taylor model is valid across a jump, and its answers become conditions on t.
class Path {
 public:
  explicit Path(Tape* tape) : tape_(*tape) {}

  // Starts the first path of a box. The conditions are those of the index set.
  void Start(const std::vector<Condition>& set_conditions);
  // Starts the next path. Returns false if all have been taken.
  bool Advance();

  bool Compare(Node* a, Node* b, Relations wanted);
  // Whether a <= b, or else a >= b. For abs and max, which have a cruder
  // enclosure that needs no answer, and get none once the path has many forks.
  std::optional<bool> Order(Node* a, Node* b);

  // After this the run proves nothing, and comparisons only let it end.
  void Spoil(Doubts doubts, AxisSet axes);
  // Spoils the run and lets go of its nodes.
  void Abandon();
  Doubts doubts() const { return doubts_; }
  // The axes on which the choice of this path depends.
  AxisSet axes() const { return axes_; }

  // Bounds sign * node on the path, no more tightly than the goal needs.
  Maximum Bound(Node* node, double sign, double goal);
  // Tries harder to show that a value is within the wanted range.
  void Sharpen(Node* node, Interval wanted);

  // Whether no point of the set takes the path.
  bool IsEmpty() const;
  // Whether it takes a strict branch that only rounding at the edge of the set
  // can reach, such as |t|^2 > 1 on the unit ball. See Region::Interior.
  bool IsBeyondEdge(const std::vector<Model>& interior) const;

 private:
  struct Fact {
    const Node* a;
    const Node* b;
    const Node* difference;
    Relations relations;
  };

  void Rewind();
  Relations Recall(const Node& a, const Node& b) const;
  Relations Examine(Node* a, Node* b, Node** difference);
  bool Fork();
  void Assume(Node* a, Node* b, Node* difference, Relations relations);

  Tape& tape_;
  std::vector<Condition> set_conditions_;
  std::vector<Condition> conditions_;
  std::vector<Fact> facts_;
  // The answers at this path's forks; false is taken first.
  std::vector<bool> answers_;
  std::size_t num_forks_ = 0;
  int num_paths_ = 0;
  Doubts doubts_ = 0;
  AxisSet axes_ = 0;
  std::minstd_rand random_;
};

}  // namespace ceres_sip::internal::proof

#endif  // CERES_SIP_PROOF_PATH_H_
