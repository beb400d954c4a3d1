#ifndef CERES_SIP_PROOF_RUN_H_
#define CERES_SIP_PROOF_RUN_H_

#include <cstdint>
#include <optional>

#include "ceres_sip/internal/enclosure.h"
#include "proof/elementary.h"
#include "proof/path.h"
#include "proof/tape.h"

namespace ceres_sip::internal::proof {

// Never repeats, so an Enclosure that outlives its node, as a static constant
// in a functor does, is recognised.
std::uint64_t NewRunId();

// Carries out the operations on Enclosures, for the thread that makes it and
// for as long as it lives. Whatever is not plain arithmetic on the tape is
// here: domains, poles, and functions with kinks or jumps.
class Run {
 public:
  explicit Run(int dimension);
  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;
  ~Run();

  // This thread's, ready for one operation: Load the operands, compute, Store.
  static Run& BeginOperation();

  Tape& tape() { return tape_; }
  Path& path() { return path_; }
  // Forgets all nodes, before the functor is called again.
  void Restart();

  // The doubts of the loaded operands, and any that the operation adds, go to
  // the stored result.
  Node* Load(const Enclosure& value);
  Enclosure Store(Node* node) const;
  Doubts doubts() const { return doubts_; }
  // The axes of every argument that raised a doubt since the restart.
  AxisSet doubtful_axes() const { return doubtful_axes_; }

  Node* Add(Node* a, Node* b) { return tape_.Add(a, b); }
  Node* Subtract(Node* a, Node* b) { return tape_.Subtract(a, b); }
  Node* Multiply(Node* a, Node* b) { return tape_.Multiply(a, b); }
  Node* Divide(Node* a, Node* b);
  Node* Apply(Function function, Node* a, Node* parameter = nullptr);
  Node* Power(Node* base, Node* exponent);
  Node* Atan2(Node* y, Node* x);
  Node* Abs(Node* a);
  Node* Max(Node* a, Node* b);
  Node* Min(Node* a, Node* b);
  Node* Floor(Node* a);
  bool Compare(Node* a, Node* b, Relations wanted);

 private:
  void Doubt(Doubts doubt, const Node& argument);
  void CheckDomain(const Elementary& f, Node* a);
  Node* WholePower(Node* base, int exponent);
  std::optional<bool> Order(Node* a, Node* b);

  Tape tape_;
  Path path_;
  Run* enclosing_;
  std::uint64_t id_;
  Doubts doubts_ = 0;
  AxisSet doubtful_axes_ = 0;
};

}  // namespace ceres_sip::internal::proof

#endif  // CERES_SIP_PROOF_RUN_H_
