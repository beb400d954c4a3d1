#ifndef CERES_SIP_PROOF_TAPE_H_
#define CERES_SIP_PROOF_TAPE_H_

#include <array>
#include <memory>
#include <vector>

#include "proof/error_sweep.h"
#include "proof/node.h"

namespace ceres_sip::internal::proof {

// The values of one run of a functor, in the order computed. The storage is
// reused from run to run. Domains and poles are the caller's concern.
class Tape {
 public:
  explicit Tape(const Basis& basis) : basis_(basis), sweep_(basis) {}

  const Basis& basis() const { return basis_; }
  void Clear();
  bool IsFull() const { return size_ > kMaxSize; }

  Node* Constant(Interval range);
  Node* Variable(int axis, Interval range, double scale);
  // A function of a and b of which only the range is known.
  Node* Opaque(Interval range, const Node& a, const Node& b);

  // These may return an operand.
  Node* Add(Node* a, Node* b);
  Node* Subtract(Node* a, Node* b);
  Node* Multiply(Node* a, Node* b);
  Node* Divide(Node* a, Node* b);
  Node* Negate(Node* a) { return Multiply(Constant(-1.0), a); }
  // Clamps a to the function's domain. The parameter may be null.
  Node* Apply(Function function, Node* a, Node* parameter = nullptr);

  // Call before relying on a model: removes the overestimate of a recurrence.
  void Settle(Node* node);

  // Records what a branch shows: the value is in the range, and strictly inside
  // open. Values computed from it before, or computed again later, learn it
  // too.
  void Refine(Node* node, Interval range, Interval open);

  // The axes along which halving the box would best narrow the value.
  AxisSet WorthSplitting(const Node& node) const;

 private:
  // Some 200 MB. It ends a loop that enclosures would never leave.
  static constexpr int kMaxSize = 1 << 18;
  // Chunks keep the nodes in place as the tape grows. One serves most functors.
  static constexpr int kChunkSize = 64;
  using Chunk = std::array<Node, kChunkSize>;

  Node& at(int index) {
    return (*chunks_[index / kChunkSize])[index % kChunkSize];
  }
  Node* Push(Operation operation, Node* a, Node* b);
  Node* Sum(Operation operation, Node* a, Node* b);
  Node* Product(Operation operation, Node* a, Node* b);
  void SettleOperands(Node* a, Node* b);
  Node* Finish(Node* node, double error_from_a, double error_from_b);
  Node* FinishLeaf(Node* node);
  void Recall(Node* node) const;

  const Basis& basis_;
  std::vector<std::unique_ptr<Chunk>> chunks_;
  int size_ = 0;
  // Nodes below this index are settled when they are next used.
  int horizon_ = 0;
  std::vector<const Node*> refined_;
  ErrorSweep sweep_;
};

}  // namespace ceres_sip::internal::proof

#endif  // CERES_SIP_PROOF_TAPE_H_
