#include "proof/tail_run.h"

#include <algorithm>
#include <cmath>

#include "proof/run.h"

namespace ceres_sip::internal::proof {
namespace {

thread_local TailRun* current_tail = nullptr;

// It ends a loop that runs until t is used up.
constexpr std::size_t kMaxValues = 1 << 17;
// Whole exponents up to this size are multiplied out.
constexpr double kMaxProductExponent = 1024;

}  // namespace

TailRun::TailRun(double start)
    : start_(start), enclosing_(current_tail), id_(NewRunId()) {
  current_tail = this;
}

TailRun::~TailRun() { current_tail = enclosing_; }

TailRun* TailRun::Current() { return current_tail; }

TailSeries TailRun::Load(const Enclosure& value) {
  if (value.run_ == id_) return values_[value.index_];
  if (value.doubts_ != 0 || std::isnan(value.lower_))
    return OrSpoil(std::nullopt);
  return Constant(
      {std::min(value.lower_, kLargest), std::max(value.upper_, -kLargest)});
}

Enclosure TailRun::Store(Ref series) {
  Enclosure value;
  const Interval lasting = series.IsConstant() ? series.Range() : kRealLine;
  value.lower_ = lasting.lower;
  value.upper_ = lasting.upper;
  is_spoiled_ |= values_.size() == kMaxValues;
  if (is_spoiled_) return value;
  value.run_ = id_;
  value.index_ = static_cast<int>(values_.size());
  values_.push_back(series);
  return value;
}

TailSeries TailRun::OrSpoil(const std::optional<TailSeries>& result) {
  is_spoiled_ |= !result;
  return result.value_or(Constant(kRealLine));
}

TailSeries TailRun::Power(Ref base, Ref exponent) {
  if (!exponent.IsConstant())
    return Apply(Function::kExp, exponent.Times(Apply(Function::kLog, base)));
  const double p = exponent.Range().lower;
  if (p != std::floor(p) || std::abs(p) > kMaxProductExponent)
    return Apply(Function::kPower, base, exponent);
  TailSeries product = Constant(1.0);
  for (int i = 0; i < std::abs(p); ++i) product = product.Times(base);
  return p < 0.0 ? Divide(Constant(1.0), product) : product;
}

TailSeries TailRun::Atan2(Ref y, Ref x) {
  return x.Mantissa().lower > 0.0 ? Apply(Function::kAtan, Divide(y, x))
                                  : Constant({-kPi.upper, kPi.upper});
}

TailSeries TailRun::Abs(Ref a) {
  const Interval mantissa = a.Mantissa();
  if (mantissa.lower >= 0.0) return a;
  return mantissa.upper <= 0.0 ? a.Scaled(-1.0)
                               : a.WithMantissa({0.0, mantissa.Magnitude()});
}

TailSeries TailRun::Max(Ref a, Ref b) {
  const TailSeries lead = Subtract(a, b);
  const Interval mantissa = lead.Mantissa();
  if (mantissa.lower >= 0.0) return a;
  return mantissa.upper <= 0.0
             ? b
             : b.Plus(lead.WithMantissa({0.0, mantissa.upper}));
}

TailSeries TailRun::Min(Ref a, Ref b) {
  return Max(a.Scaled(-1.0), b.Scaled(-1.0)).Scaled(-1.0);
}

TailSeries TailRun::Floor(Ref a) const {
  const Interval range = a.Range();
  return std::floor(range.lower) == std::floor(range.upper)
             ? Constant(std::floor(range.lower))
             : a.Plus(Constant({-1.0, 0.0}));
}

// A spoiled run need only end, which random answers see to.
bool TailRun::Compare(Ref a, Ref b, Relations wanted) {
  if (wanted == 0) return false;
  const Interval sign = Subtract(a, b).Mantissa();
  const Relations possible = (sign.lower < 0.0 ? kLess : 0) |
                             (sign.Contains(0.0) ? kEqual : 0) |
                             (sign.upper > 0.0 ? kGreater : 0);
  is_spoiled_ |= (possible & wanted) != 0 && (possible & ~wanted) != 0;
  return is_spoiled_ ? random_() % 2 == 0 : (possible & wanted) != 0;
}

}  // namespace ceres_sip::internal::proof
