#include "proof/tape.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>

#include "proof/composition.h"
#include "proof/structure.h"

namespace ceres_sip::internal::proof {
namespace {

// The error sweep needs forward errors far below 1. In the Chebyshev recurrence
// this many routes multiply a roundoff by about 1e8.
constexpr double kMaxRoutes = 1 << 16;
// A model is given up for the range if its error is this many times wider, and
// is also too large, beside the terms behind it, to be rounding.
constexpr double kUselessWidth = 1024.0;
constexpr double kAboveRounding = 1e-9;
// An axis is left whole if another moves the value this many times as much.
constexpr double kAxisDominance = 8.0;

// A multiplicative hash, with the 64-bit Fowler-Noll-Vo prime.
std::uint64_t Mix(std::uint64_t hash, std::uint64_t word) {
  constexpr std::uint64_t kPrime = 0x100000001b3;
  return (hash ^ word) * kPrime + 1;
}

// Without reuse of results, there are no more routes than operands on the tape.
bool IsTangled(const Node& node) {
  constexpr double kOperandsPerNode = 2.0;
  return node.num_routes > kOperandsPerNode * (node.index + 1);
}

// The divisor of a node c / b, if that changed too fast for a model.
const Node* SteepDivisor(const Node& node) {
  const Node& inverse = node.operation == Operation::kDivide ? *node.b : node;
  const bool is_steep = inverse.operation == Operation::kFunction &&
                        inverse.function == Function::kReciprocal &&
                        !inverse.IsConstant() && inverse.model.p.degree == 0;
  return is_steep ? inverse.a : nullptr;
}

// Encloses a * b, where b may be c / divisor and a may vanish with the divisor.
Interval CancelDivisor(const Node& a, const Node& b) {
  const Node* divisor = SteepDivisor(b);
  if (divisor == nullptr || a.IsConstant()) return kRealLine;
  return Quotient(a, *divisor) *
         (b.operation == Operation::kDivide ? b.a->range : 1.0);
}

}  // namespace

void Tape::Clear() {
  size_ = 0;
  horizon_ = 0;
  refined_.clear();
}

Node* Tape::Push(Operation operation, Node* a, Node* b) {
  if (size_ == static_cast<int>(chunks_.size()) * kChunkSize) {
    // make_unique would zero 50 KB, which takes longer than a simple proof.
    chunks_.emplace_back(new Chunk);  // NOLINT(modernize-make-unique)
  }
  Node& node = at(size_);
  node.operation = operation;
  node.function = Function();
  node.is_leaf = true;
  node.index = size_++;
  node.refinement = 0;
  node.axes = (a == nullptr ? 0 : a->axes) | (b == nullptr ? 0 : b->axes);
  node.blame = node.axes;
  node.fingerprint = a == nullptr
                         ? node.index
                         : Mix(Mix(a->fingerprint, static_cast<int>(operation)),
                               b == nullptr ? 0 : b->fingerprint);
  node.a = a;
  node.b = b;
  node.open = kRealLine;
  node.scale = 0.0;
  node.num_routes = 1.0;
  return &node;
}

Node* Tape::Constant(Interval range) {
  Node* node = Push(Operation::kOpaque, nullptr, nullptr);
  node->range = range;
  return FinishLeaf(node);
}

Node* Tape::Variable(int axis, Interval range, double scale) {
  Node* node = Constant(range);
  node->axes = node->blame = 1U << axis;
  node->scale = scale;
  node->model.SetVariable(basis_, axis, range);
  return node;
}

Node* Tape::Opaque(Interval range, const Node& a, const Node& b) {
  Node* node = Constant(range);
  node->axes = a.axes | b.axes;
  node->blame = WorthSplitting(a) | WorthSplitting(b);
  return node;
}

Node* Tape::Add(Node* a, Node* b) {
  if (a->IsConstant() && a->IsExactly(0.0)) return b;
  return Sum(Operation::kAdd, a, b);
}

Node* Tape::Subtract(Node* a, Node* b) {
  if (a->range.IsBounded() && AreSame(*a, *b)) return Constant(0.0);
  return Sum(Operation::kSubtract, a, b);
}

Node* Tape::Sum(Operation operation, Node* a, Node* b) {
  if (b->IsConstant() && b->IsExactly(0.0)) return a;
  SettleOperands(a, b);
  Node* node = Push(operation, a, b);
  node->range = NaturalRange(*node);
  node->scale = std::max(a->scale, b->scale);
  if (node->IsConstant()) return FinishLeaf(node);
  node->local_error =
      AddScaled(basis_, a->model.p, operation == Operation::kAdd ? 1.0 : -1.0,
                b->model.p, &node->model.p);
  return Finish(node, a->model.error, b->model.error);
}

Node* Tape::Multiply(Node* a, Node* b) {
  if (a->IsConstant() && a->range.IsPoint()) {
    if (a->IsExactly(0.0)) return a;
    if (a->IsExactly(1.0)) return b;
  }
  if (b->IsConstant() && b->range.IsPoint()) {
    if (b->IsExactly(0.0)) return b;
    if (b->IsExactly(1.0)) return a;
  }
  return Product(Operation::kMultiply, a, b);
}

Node* Tape::Divide(Node* a, Node* b) {
  if (a->IsConstant() && a->IsExactly(0.0)) return a;
  return Product(Operation::kDivide, a, Apply(Function::kReciprocal, b));
}

// (p_a + e_a) (p_b + e_b) = p_a p_b + (p_b + e_b) e_a + p_a e_b
Node* Tape::Product(Operation operation, Node* a, Node* b) {
  SettleOperands(a, b);
  Node* node = Push(operation, a, b);
  node->range = NaturalRange(*node);
  // The last term is what is left where both factors pass through 0.
  node->scale = std::max({a->scale * b->range.Mignitude(),
                          b->scale * a->range.Mignitude(),
                          kRoundoff * a->scale * b->scale});
  if (node->IsConstant()) return FinishLeaf(node);
  if (SteepDivisor(*a) != nullptr || SteepDivisor(*b) != nullptr) {
    node->range = Intersect(
        Intersect(CancelDivisor(*a, *b), CancelDivisor(*b, *a)), node->range);
  }
  const Model& left = a->model;
  const Model& right = b->model;
  node->local_error = proof::Multiply(basis_, left.p, right.p, &node->model.p);
  return Finish(node, (right.p.Norm() + right.error) * left.error,
                left.p.Norm() * right.error);
}

Node* Tape::Apply(Function function, Node* a, Node* parameter) {
  Settle(a);
  Node* node = Push(Operation::kFunction, a, parameter);
  node->function = function;
  node->fingerprint = Mix(node->fingerprint, static_cast<int>(function));
  const Elementary f = FunctionOf(*node);
  const Interval x = Intersect(a->range, f.Domain());
  node->range = Compose(basis_, f, a->model, x, &node->model);
  node->range = Intersect(node->model.Range(), node->range);
  node->blame = WorthSplitting(*a);
  node->scale = node->range.Mignitude();
  Recall(node);
  return node;
}

Node* Tape::Finish(Node* node, double error_from_a, double error_from_b) {
  Model& model = node->model;
  model.error = Inflate(error_from_a + error_from_b + node->local_error);
  if (std::max(error_from_a, error_from_b) > node->local_error) {
    node->blame = (error_from_a > error_from_b ? node->a : node->b)->blame;
  }
  const double useless =
      std::max(kUselessWidth * (node->range.upper - node->range.lower),
               kAboveRounding * node->scale);
  if (!(model.error + model.p.Norm() < kLargest) || model.error > useless) {
    return FinishLeaf(node);
  }
  node->is_leaf = false;
  node->num_routes = node->a->num_routes + node->b->num_routes;
  node->range = Intersect(model.Range(), node->range);
  node->scale = std::max(node->scale, node->range.Mignitude());
  Recall(node);
  return node;
}

Node* Tape::FinishLeaf(Node* node) {
  if (!node->IsConstant()) {
    Recall(node);
  } else if (node->range.IsPoint()) {
    std::memcpy(&node->fingerprint, &node->range.lower, sizeof(double));
  }
  node->model.SetRange(node->range);
  node->scale = std::max(node->scale, node->range.Mignitude());
  return node;
}

void Tape::Recall(Node* node) const {
  for (const Node* earlier : refined_) {
    if (!AreSame(*node, *earlier)) continue;
    node->range = Intersect(earlier->range, node->range);
    node->open = Intersect(earlier->open, node->open);
  }
}

// A recurrence has several live values. Settling all of them at about the same
// step starts the count of routes afresh; settling one would not.
void Tape::SettleOperands(Node* a, Node* b) {
  if (a->num_routes + b->num_routes > kMaxRoutes && IsTangled(*a)) {
    horizon_ = size_;
  }
  if (b->num_routes > kMaxRoutes && IsTangled(*b)) horizon_ = size_;
  if (a->index < horizon_) Settle(a);
  if (b->index < horizon_) Settle(b);
}

void Tape::Settle(Node* node) {
  if (!IsTangled(*node)) return;
  node->num_routes = 1.0;
  const double error = sweep_.BoundError(*node);
  if (!(error < node->model.error)) return;
  node->model.error = error;
  node->range = Intersect(node->model.Range(), node->range);
  node->scale = std::min(node->scale, error / kRoundoff);
}

void Tape::Refine(Node* node, Interval range, Interval open) {
  if (node->IsConstant()) return;
  refined_.push_back(node);
  const int refinement = static_cast<int>(refined_.size());
  const auto is_refined = [&](const Node* operand) {
    return operand != nullptr && operand->refinement == refinement;
  };
  for (int i = 0; i < size_; ++i) {
    Node& other = at(i);
    if (other.IsConstant()) continue;
    if (AreSame(other, *node)) {
      other.range = Intersect(range, other.range);
      other.open = Intersect(open, other.open);
      other.refinement = refinement;
    } else if (is_refined(other.a) || is_refined(other.b)) {
      other.range = Intersect(NaturalRange(other), other.range);
      other.refinement = refinement;
    }
  }
  // abs(u) < 1 is -u < 1 on one side, and must still bound u.
  if (node->operation == Operation::kMultiply && node->a->IsExactly(-1.0)) {
    Refine(node->b, -range, -open);
  }
}

AxisSet Tape::WorthSplitting(const Node& node) const {
  const Polynomial& p = node.model.p;
  if (basis_.dimension() == 1 || node.IsConstant()) return node.axes;
  if (node.model.error >= p.variation) return node.blame;
  Point change{};
  for (int term = 1; term < basis_.size(p.degree); ++term) {
    for (int i = 0; i < basis_.dimension(); ++i) {
      change[i] += std::abs(p.c[term]) * basis_.exponent(term, i);
    }
  }
  const double most = *std::max_element(change.begin(), change.end());
  AxisSet axes = 0;
  for (int i = 0; i < basis_.dimension(); ++i) {
    if (kAxisDominance * change[i] >= most) axes |= 1U << i;
  }
  return axes;
}

}  // namespace ceres_sip::internal::proof
