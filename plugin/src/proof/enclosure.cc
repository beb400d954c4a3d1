#include "ceres_sip/internal/enclosure.h"

#include <array>
#include <cmath>
#include <limits>
#include <ostream>
#include <stdexcept>
#include <tuple>

#include "proof/run.h"
#include "proof/tail_run.h"

namespace ceres_sip::internal::proof {
namespace {

// Calls action(run, operands) on this thread's Run or TailRun.
template <typename Action, typename... Operands>
Enclosure Compute(const Action& action, const Operands&... operands) {
  if (TailRun* const tail = TailRun::Current())
    return tail->Store(action(*tail, tail->Load(operands)...));
  Run& run = Run::BeginOperation();
  // Braces load the operands in order.
  const std::array<Node*, sizeof...(operands)> nodes{run.Load(operands)...};
  return run.Store(
      std::apply([&](auto... node) { return action(run, node...); }, nodes));
}

// Whole orders up to this size fit an int, their neighbours too.
constexpr double kMaxBesselOrder = 1 << 30;

}  // namespace

Enclosure Enclosure::Add(Ref a, Ref b) {
  return Compute([](auto& run, auto... x) { return run.Add(x...); }, a, b);
}

Enclosure Enclosure::Subtract(Ref a, Ref b) {
  return Compute([](auto& run, auto... x) { return run.Subtract(x...); }, a, b);
}

Enclosure Enclosure::Multiply(Ref a, Ref b) {
  return Compute([](auto& run, auto... x) { return run.Multiply(x...); }, a, b);
}

Enclosure Enclosure::Divide(Ref a, Ref b) {
  return Compute([](auto& run, auto... x) { return run.Divide(x...); }, a, b);
}

Enclosure Enclosure::Power(Ref base, Ref exponent) {
  return Compute([](auto& run, auto... x) { return run.Power(x...); }, base,
                 exponent);
}

Enclosure Enclosure::Atan2(Ref y, Ref x) {
  return Compute([](auto& run, auto... yx) { return run.Atan2(yx...); }, y, x);
}

Enclosure Enclosure::Max(Ref a, Ref b) {
  return Compute([](auto& run, auto... x) { return run.Max(x...); }, a, b);
}

Enclosure Enclosure::Min(Ref a, Ref b) {
  return Compute([](auto& run, auto... x) { return run.Min(x...); }, a, b);
}

Enclosure Enclosure::Apply(Function function, Ref a) {
  return Compute([&](auto& run, auto x) { return run.Apply(function, x); }, a);
}

Enclosure Enclosure::Abs(Ref a) {
  return Compute([](auto& run, auto x) { return run.Abs(x); }, a);
}

Enclosure Enclosure::Floor(Ref a) {
  return Compute([](auto& run, auto x) { return run.Floor(x); }, a);
}

Enclosure Enclosure::Bessel(double order, Ref a) {
  if (order != std::floor(order) || std::abs(order) > kMaxBesselOrder) {
    throw std::invalid_argument(
        "A certified functor may use Bessel functions of whole order only.");
  }
  return Compute(
      [](auto& run, auto... x) { return run.Apply(Function::kBessel, x...); },
      a, Enclosure(order));
}

bool Enclosure::Compare(Ref a, Ref b, Relations wanted) {
  if (TailRun* const tail = TailRun::Current())
    return tail->Compare(tail->Load(a), tail->Load(b), wanted);
  Run& run = Run::BeginOperation();
  Node* left = run.Load(a);
  Node* right = run.Load(b);
  return run.Compare(left, right, wanted);
}

// Real values are finite. Only a constant such as T(infinity) is not.
bool Enclosure::IsInfinite(Ref a) {
  return !isnan(a) && (a.lower_ >= kLargest || a.upper_ <= -kLargest) &&
         (std::isinf(a.lower_) || std::isinf(a.upper_));
}

int Enclosure::Classify(Ref a) {
  constexpr double kLeastNormal = std::numeric_limits<double>::min();
  if (IsInfinite(a)) return FP_INFINITE;
  if (a == 0.0) return FP_ZERO;
  return a < kLeastNormal && a > -kLeastNormal ? FP_SUBNORMAL : FP_NORMAL;
}

bool Enclosure::IsNormal(Ref a) { return Classify(a) == FP_NORMAL; }

std::ostream& Enclosure::Print(std::ostream& stream) const {
  TailRun* const tail = TailRun::Current();
  const Interval range = tail != nullptr
                             ? tail->Load(*this).Range()
                             : Run::BeginOperation().Load(*this)->range;
  return stream << "[" << range.lower << ", " << range.upper << "]";
}

}  // namespace ceres_sip::internal::proof
