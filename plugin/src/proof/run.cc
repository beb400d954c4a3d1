#include "proof/run.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <stdexcept>

#include "proof/structure.h"

namespace ceres_sip::internal::proof {
namespace {

thread_local Run* current_run = nullptr;

// Whole exponents up to this size fit an int.
constexpr double kMaxWholeExponent = 1 << 30;

}  // namespace

std::uint64_t NewRunId() {
  static std::atomic<std::uint64_t> count{0};
  return count.fetch_add(1, std::memory_order_relaxed) + 1;
}

Run::Run(int dimension)
    : tape_(Basis::Of(dimension)),
      path_(&tape_),
      enclosing_(current_run),
      id_(NewRunId()) {
  current_run = this;
}

Run::~Run() { current_run = enclosing_; }

Run& Run::BeginOperation() {
  if (current_run == nullptr) {
    throw std::invalid_argument(
        "A certified functor must compute on the thread that calls it.");
  }
  Run& run = *current_run;
  run.doubts_ = 0;
  if (run.tape_.IsFull()) {
    // The spoiled run need only end, so its values may be forgotten.
    run.path_.Abandon();
    run.Restart();
  }
  return run;
}

void Run::Restart() {
  tape_.Clear();
  id_ = NewRunId();
  doubts_ = 0;
  doubtful_axes_ = 0;
}

Node* Run::Load(const Enclosure& value) {
  doubts_ |= value.doubts_;
  if (value.run_ == id_) return value.node_;
  if (std::isnan(value.lower_)) {
    doubts_ |= kMayBeUndefined;
    return tape_.Constant(kRealLine);
  }
  return tape_.Constant(
      {std::min(value.lower_, kLargest), std::max(value.upper_, -kLargest)});
}

Enclosure Run::Store(Node* node) const {
  Enclosure value;
  const Interval lasting = node->IsConstant() ? node->range : kRealLine;
  value.lower_ = lasting.lower;
  value.upper_ = lasting.upper;
  value.node_ = node;
  value.run_ = id_;
  value.doubts_ = doubts_;
  return value;
}

void Run::Doubt(Doubts doubt, const Node& argument) {
  doubts_ |= doubt;
  doubtful_axes_ |= argument.axes;
}

void Run::CheckDomain(const Elementary& f, Node* a) {
  tape_.Settle(a);
  const Interval domain = f.Domain();
  if (!domain.Contains(a->range.lower) || !domain.Contains(a->range.upper)) {
    path_.Sharpen(a, domain);
    // On the edge of a ball, 1 - |t|^2 is 0 only to rounding.
    if (!(a->range.lower >= domain.lower - a->Slack() &&
          a->range.upper <= domain.upper + a->Slack())) {
      Doubt(kMayBeUndefined, *a);
    }
  }
  const auto may_have_pole = [&] {
    return f.MayHavePole(Intersect(a->range, domain));
  };
  if (!may_have_pole()) return;
  if (f.MayHavePole(0.0)) {
    path_.Sharpen(a, 0.0);
    if (!may_have_pole()) return;
    if (domain.Contains(a->range.lower) && IsNonzero(*a)) return;
  }
  Doubt(kMayBePole, *a);
}

Node* Run::Apply(Function function, Node* a, Node* parameter) {
  CheckDomain({function, parameter == nullptr ? 0.0 : parameter->range}, a);
  return tape_.Apply(function, a, parameter);
}

Node* Run::Divide(Node* a, Node* b) {
  CheckDomain({Function::kReciprocal}, b);
  return tape_.Divide(a, b);
}

// Squares last, so that an even power is seen not to be negative.
Node* Run::WholePower(Node* base, int exponent) {
  if (exponent < 0) {
    return Divide(tape_.Constant(1.0), WholePower(base, -exponent));
  }
  if (exponent == 0) return tape_.Constant(1.0);
  if (exponent % 2 == 1) {
    return tape_.Multiply(WholePower(base, exponent - 1), base);
  }
  Node* root = WholePower(base, exponent / 2);
  return tape_.Multiply(root, root);
}

Node* Run::Power(Node* base, Node* exponent) {
  const Interval p = exponent->range;
  if (p.IsPoint() && p.lower == std::floor(p.lower) &&
      p.Magnitude() <= kMaxWholeExponent) {
    return WholePower(base, static_cast<int>(p.lower));
  }
  if (exponent->IsConstant()) return Apply(Function::kPower, base, exponent);
  const Elementary f{Function::kPower, p};
  CheckDomain(f, base);
  if (doubts_ != 0) doubtful_axes_ |= exponent->axes;
  const Interval range = PowerRange(Intersect(base->range, f.Domain()), p);
  if (base->range.lower <= 0.0) return tape_.Opaque(range, *base, *exponent);
  Node* logarithm = tape_.Apply(Function::kLog, base);
  Node* power =
      tape_.Apply(Function::kExp, tape_.Multiply(exponent, logarithm));
  power->range = Intersect(range, power->range);
  return power;
}

Node* Run::Atan2(Node* y, Node* x) {
  tape_.Settle(y);
  tape_.Settle(x);
  const auto arctangent = [&](Node* a, Node* b) {
    return tape_.Apply(Function::kAtan, tape_.Divide(a, b));
  };
  const Interval quarter = kPi * 0.5;
  if (y->range.Mignitude() > x->range.Mignitude()) {
    return tape_.Subtract(
        tape_.Constant(y->range.lower > 0.0 ? quarter : -quarter),
        arctangent(x, y));
  }
  if (x->range.lower > 0.0) return arctangent(y, x);
  if (x->range.upper < 0.0) {  // The angle jumps where y changes sign.
    const bool is_below = Compare(y, tape_.Constant(0.0), kLess);
    return tape_.Add(tape_.Constant(is_below ? -kPi : kPi), arctangent(y, x));
  }
  // The box may hold the origin: all that is known is the quadrants.
  const bool is_right = x->range.lower == 0.0;
  const double widest = (is_right ? quarter : kPi).upper;
  return tape_.Opaque({y->range.lower >= 0.0 ? 0.0 : -widest,
                       is_right && y->range.upper <= 0.0 ? 0.0 : widest},
                      *y, *x);
}

// A value in doubt gives no condition on t, but need not spoil other values.
std::optional<bool> Run::Order(Node* a, Node* b) {
  return doubts_ == 0 ? path_.Order(a, b) : std::nullopt;
}

Node* Run::Abs(Node* a) {
  const std::optional<bool> is_negative = Order(a, tape_.Constant(0.0));
  if (is_negative) return *is_negative ? tape_.Negate(a) : a;
  return tape_.Opaque({a->range.Mignitude(), a->range.Magnitude()}, *a, *a);
}

Node* Run::Max(Node* a, Node* b) {
  const std::optional<bool> is_less = Order(a, b);
  if (is_less) return *is_less ? b : a;
  return tape_.Opaque({std::max(a->range.lower, b->range.lower),
                       std::max(a->range.upper, b->range.upper)},
                      *a, *b);
}

Node* Run::Min(Node* a, Node* b) {
  const std::optional<bool> is_less = Order(a, b);
  if (is_less) return *is_less ? a : b;
  return tape_.Opaque({std::min(a->range.lower, b->range.lower),
                       std::min(a->range.upper, b->range.upper)},
                      *a, *b);
}

Node* Run::Floor(Node* a) {
  tape_.Settle(a);
  const double first = std::floor(a->range.lower);
  const double last = std::floor(a->range.upper);
  if (first == last) return tape_.Constant(first);
  if (last - first != 1.0 || doubts_ != 0) {
    return tape_.Opaque({first, last}, *a, *a);
  }
  return tape_.Constant(Compare(a, tape_.Constant(last), kLess) ? first : last);
}

bool Run::Compare(Node* a, Node* b, Relations wanted) {
  if (doubts_ != 0) path_.Spoil(doubts_, a->axes | b->axes);
  return path_.Compare(a, b, wanted);
}

}  // namespace ceres_sip::internal::proof
