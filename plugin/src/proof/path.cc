#include "proof/path.h"

#include <algorithm>

#include "proof/structure.h"

namespace ceres_sip::internal::proof {
namespace {

// Beyond this many paths, halving the box is cheaper than taking them all.
constexpr int kMaxPaths = 64;
// Three forks follow any corner where kinks meet in three dimensions, and keep
// a sum of many absolute values to eight paths.
constexpr std::size_t kMaxOptionalForks = 3;
constexpr Relations kAny = kLess | kEqual | kGreater;

Relations Between(Interval a, Interval b) {
  return (a.lower < b.upper ? kLess : 0) | (a.upper > b.lower ? kGreater : 0) |
         (a.lower <= b.upper && b.lower <= a.upper ? kEqual : 0);
}

Relations Reverse(Relations r) {
  return (r & kEqual) | ((r & kLess) != 0 ? kGreater : 0) |
         ((r & kGreater) != 0 ? kLess : 0);
}

bool Decides(Relations possible, Relations wanted) {
  return (possible & wanted) == 0 || (possible & ~wanted) == 0;
}

bool HasBothSides(Relations r) { return (r | kEqual) == kAny; }

}  // namespace

void Path::Start(const std::vector<Condition>& set_conditions) {
  set_conditions_ = set_conditions;
  answers_.clear();
  num_paths_ = 1;
  Rewind();
}

bool Path::Advance() {
  while (!answers_.empty() && answers_.back()) answers_.pop_back();
  if (answers_.empty()) return false;
  answers_.back() = true;
  Rewind();
  return true;
}

void Path::Rewind() {
  conditions_ = set_conditions_;
  facts_.clear();
  num_forks_ = 0;
  doubts_ = 0;
  axes_ = 0;
}

void Path::Spoil(Doubts doubts, AxisSet axes) {
  doubts_ |= doubts;
  axes_ |= axes;
}

void Path::Abandon() {
  conditions_ = set_conditions_;
  facts_.clear();
  Spoil(kTooComplex, kAllAxes);
}

bool Path::Compare(Node* a, Node* b, Relations wanted) {
  Relations possible = Between(a->range, b->range);
  if (Decides(possible, wanted)) return (possible & wanted) != 0;
  // Which answer leaves a loop is unknown, but random ones soon do.
  if (doubts_ != 0) return random_() % 2 == 0;
  possible &= Recall(*a, *b);
  if (Decides(possible, wanted)) return (possible & wanted) != 0;
  Node* difference = nullptr;
  possible &= Examine(a, b, &difference);
  if (Decides(possible, wanted)) return (possible & wanted) != 0;

  const bool answer = Fork();
  possible &= answer ? wanted : ~wanted;
  // a != b is no condition on t until its two sides are taken apart.
  if (HasBothSides(possible)) possible &= Fork() ? kLess : ~kLess;
  Assume(a, b, difference, possible);
  return answer;
}

std::optional<bool> Path::Order(Node* a, Node* b) {
  Relations possible = Between(a->range, b->range);
  if (HasBothSides(possible)) possible &= Recall(*a, *b);
  if (!HasBothSides(possible)) return (possible & kGreater) == 0;
  if (doubts_ != 0 || num_forks_ >= kMaxOptionalForks ||
      (a->IsConstant() && b->IsConstant())) {
    return std::nullopt;
  }
  Node* difference = nullptr;
  possible &= Examine(a, b, &difference);
  if (!HasBothSides(possible)) return (possible & kGreater) == 0;
  const bool is_less = Fork();
  Assume(a, b, difference, possible & (is_less ? kLess : ~kLess));
  return is_less;
}

// Without this, t < c and then t >= c could both be true on one path.
Relations Path::Recall(const Node& a, const Node& b) const {
  if (AreSame(a, b)) return kEqual;
  Relations possible = kAny;
  for (const Fact& fact : facts_) {
    if (AreSame(a, *fact.a) && AreSame(b, *fact.b)) possible &= fact.relations;
    if (AreSame(a, *fact.b) && AreSame(b, *fact.a)) {
      possible &= Reverse(fact.relations);
    }
  }
  return possible;
}

Relations Path::Examine(Node* a, Node* b, Node** difference) {
  *difference = tape_.Subtract(a, b);
  Sharpen(*difference, 0.0);
  return Between((*difference)->range, 0.0);
}

bool Path::Fork() {
  if (num_forks_ == answers_.size()) {
    if (num_paths_ == kMaxPaths) {
      Spoil(kTooComplex, 0);
      return false;
    }
    ++num_paths_;
    answers_.push_back(false);
  }
  return answers_[num_forks_++];
}

void Path::Assume(Node* a, Node* b, Node* difference, Relations relations) {
  facts_.push_back({a, b, difference, relations});
  axes_ |= difference->axes;
  const auto refine = [&](Node* node, Interval range) {
    tape_.Refine(node, range, (relations & kEqual) == 0 ? range : kRealLine);
  };
  if ((relations & kGreater) == 0) {
    conditions_.push_back({&difference->model, 1.0});
    refine(a, {-kInfinity, b->range.upper});
    refine(b, {a->range.lower, kInfinity});
    refine(difference, {-kInfinity, 0.0});
  }
  if ((relations & kLess) == 0) {
    conditions_.push_back({&difference->model, -1.0});
    refine(a, {b->range.lower, kInfinity});
    refine(b, {-kInfinity, a->range.upper});
    refine(difference, {0.0, kInfinity});
  }
}

Maximum Path::Bound(Node* node, double sign, double goal) {
  const auto natural = [&] {
    return sign > 0.0 ? node->range.upper : -node->range.lower;
  };
  if (natural() <= goal) return {natural()};
  tape_.Settle(node);
  Maximum maximum =
      BoundModel(tape_.basis(), node->model, sign, conditions_, goal);
  maximum.bound = std::min(maximum.bound, natural());
  return maximum;
}

void Path::Sharpen(Node* node, Interval wanted) {
  if (node->IsConstant()) return;
  // A goal just inside the range also settles a strict comparison.
  const double upper = Bound(node, 1.0, -StepUpIf(true, -wanted.upper)).bound;
  const double lower = -Bound(node, -1.0, -StepUpIf(true, wanted.lower)).bound;
  // Crossed bounds mean an empty path, which IsEmpty may confirm later.
  if (lower <= upper) node->range = Intersect({lower, upper}, node->range);
}

bool Path::IsEmpty() const {
  // Such a run also stands for the paths that were not taken.
  if ((doubts_ & kTooComplex) != 0) return false;
  Model zero;
  zero.SetRange(0.0);
  return BoundModel(tape_.basis(), zero, 1.0, conditions_, -1.0).bound < 0.0;
}

// The branch must be taken both narrowly and only near the edge. A shallow hole
// may lie deep inside the set, and all of a flat polytope is near its edge.
bool Path::IsBeyondEdge(const std::vector<Model>& interior) const {
  if (interior.empty()) return false;
  std::vector<Condition> inside;
  bool is_all_edge = false;
  for (const Model& model : interior) {
    inside.push_back({&model, 1.0});
    is_all_edge = is_all_edge || model.Range().lower > 0.0;
  }
  return std::any_of(facts_.begin(), facts_.end(), [&](const Fact& fact) {
    if (fact.difference->IsConstant() || (fact.relations & kEqual) != 0) {
      return false;
    }
    const double sign = fact.relations == kGreater ? 1.0 : -1.0;
    const auto is_at_most = [&](double limit,
                                const std::vector<Condition>& where) {
      return BoundModel(tape_.basis(), fact.difference->model, sign, where,
                        limit)
                 .bound <= limit;
    };
    return is_at_most(fact.difference->Slack(), set_conditions_) &&
           (is_all_edge || is_at_most(0.0, inside));
  });
}

}  // namespace ceres_sip::internal::proof
