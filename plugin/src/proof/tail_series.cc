#include "proof/tail_series.h"

#include <algorithm>
#include <cmath>

namespace ceres_sip::internal::proof {
namespace {

constexpr double kPowerGrid = 1024;
// Sums of powers up to this size stay on the grid.
constexpr double kMaxPower = 1e6;
// A decaying exponential is bounded by this power of 1 / u.
constexpr double kDecayPower = 32;

bool IsExactZero(Interval a) { return a.IsPoint() && a.lower == 0.0; }

}  // namespace

TailSeries::TailSeries(double power, double start)
    : power_(power), start_(start), c_() {
  c_.fill(0.0);
}

TailSeries TailSeries::Constant(Interval value, double start) {
  TailSeries constant(0.0, start);
  constant.c_[0] = value;
  return constant;
}

TailSeries TailSeries::Variable(double start) {
  TailSeries u(1.0, start);
  u.c_[0] = 1.0;
  return u;
}

bool TailSeries::IsZero() const {
  return std::all_of(c_.begin(), c_.end(), IsExactZero);
}

bool TailSeries::IsConstant() const {
  return power_ == 0.0 && c_[0].IsPoint() &&
         std::all_of(c_.begin() + 1, c_.end(), IsExactZero);
}

// Encloses u^-exponent.
Interval TailSeries::InversePower(double exponent) const {
  if (exponent == 0.0) return 1.0;
  const Interval at_start = PowerRange(start_, -exponent);
  return exponent > 0.0
             ? Interval(0.0, at_start.upper)
             : Interval(std::min(at_start.lower, kLargest), kInfinity);
}

Interval TailSeries::Mantissa() const {
  const Interval inverse(0.0, DivideUp(1.0, start_));
  Interval sum = c_.back();
  for (int i = kSize - 2; i >= 0; --i) sum = c_[i] + sum * inverse;
  return sum;
}

Interval TailSeries::Range() const {
  return Mantissa() * InversePower(-power_);
}

// Adds coefficient / u^order to the sum. What has no place of its own joins the
// term before it.
void TailSeries::AddTerm(double order, Interval coefficient) {
  if (IsExactZero(coefficient)) return;
  const double place = std::min(std::floor(order), kSize - 1.0);
  Interval& term = c_[static_cast<int>(place)];
  term = term + coefficient * InversePower(order - place);
}

TailSeries TailSeries::Normalized() {
  if (IsZero()) return {0.0, start_};
  while (IsExactZero(c_[0])) {
    std::rotate(c_.begin(), c_.begin() + 1, c_.end());
    power_ -= 1.0;
  }
  return std::abs(power_) <= kMaxPower ? *this : Constant(Range(), start_);
}

TailSeries TailSeries::AtPower(double power) const {
  TailSeries shifted(power, start_);
  for (int i = 0; i < kSize; ++i) shifted.AddTerm(power - power_ + i, c_[i]);
  return shifted;
}

TailSeries TailSeries::Plus(const TailSeries& b) const {
  if (IsZero() || b.IsZero()) return IsZero() ? b : *this;
  TailSeries sum = AtPower(std::max(power_, b.power_));
  for (int i = 0; i < kSize; ++i)
    sum.AddTerm(sum.power_ - b.power_ + i, b.c_[i]);
  return sum.Normalized();
}

TailSeries TailSeries::Times(const TailSeries& b) const {
  TailSeries product(power_ + b.power_, start_);
  for (int i = 0; i < kSize; ++i) {
    for (int j = 0; j < kSize; ++j) product.AddTerm(i + j, c_[i] * b.c_[j]);
  }
  return product.Normalized();
}

TailSeries TailSeries::Scaled(Interval factor) const {
  return Times(Constant(factor, start_));
}

TailSeries TailSeries::WithMantissa(Interval mantissa) const {
  TailSeries other(power_, start_);
  other.c_[0] = mantissa;
  return other.Normalized();
}

// Long division. The last coefficient is the remainder over the divisor.
std::optional<TailSeries> TailSeries::Over(const TailSeries& b) const {
  const Interval divisor = b.Mantissa();
  if (divisor.Contains(0.0)) return std::nullopt;
  TailSeries quotient(power_ - b.power_, start_);
  TailSeries rest = *this;
  for (int i = 0; i < kSize - 1; ++i) {
    quotient.c_[i] = rest.c_[i] / b.c_[0];
    for (int j = 1; j < kSize; ++j)
      rest.AddTerm(i + j, -(quotient.c_[i] * b.c_[j]));
  }
  quotient.c_.back() = rest.c_.back() / divisor;
  return quotient.Normalized();
}

std::optional<TailSeries> TailSeries::Apply(const Elementary& f) const {
  const bool is_root = f.function == Function::kSqrt;
  if ((is_root || (f.function == Function::kPower && f.parameter.IsPoint())) &&
      Mantissa().lower > 0.0) {
    // (u^p m)^e = u^(p e) m^e
    const Interval steps =
        Interval(power_ * kPowerGrid) * (is_root ? 0.5 : f.parameter);
    TailSeries mantissa = *this;
    mantissa.power_ = 0.0;
    std::optional<TailSeries> result = mantissa.Expand(f);
    if (result && steps.IsPoint() && steps.lower == std::floor(steps.lower)) {
      result->power_ += steps.lower / kPowerGrid;
      return result->Normalized();
    }
  }
  if (f.function == Function::kExp) {
    if (const std::optional<TailSeries> decay = Decay()) return decay;
  }
  return (power_ > 0.0 ? Constant(Range(), start_) : AtPower(0.0)).Expand(f);
}

// At the power 0, by the mean value theorem: f(c_0 + d) = f(c_0) + f'(x) d.
std::optional<TailSeries> TailSeries::Expand(const Elementary& f) const {
  const Interval x = Mantissa();
  if (!f.Domain().Contains(x.lower) || !f.Domain().Contains(x.upper) ||
      f.MayHavePole(x))
    return std::nullopt;
  Interval terms[2] = {kRealLine, kRealLine};
  if (x.IsBounded()) f.Series(x, 1.0, 1, terms);
  if (!terms[1].IsBounded()) return Constant(f.Range(x), start_);
  TailSeries result(0.0, start_);
  // The library's error is not needed where the value is known.
  const bool is_one =
      c_[0].IsPoint() && c_[0].lower == 1.0 &&
      (f.function == Function::kSqrt || f.function == Function::kPower);
  result.c_[0] = is_one ? 1.0 : f.Range(c_[0]);
  for (int i = 1; i < kSize; ++i) result.c_[i] = terms[1] * c_[i];
  return result.Normalized();
}

// If the exponent is at most -a u^p, then u^n exp(-a u^p) falls from the start
// on, provided that a p R^p >= n.
std::optional<TailSeries> TailSeries::Decay() const {
  const double rate = -Range().upper;
  if (!(power_ > 0.0 && MultiplyDown(rate, power_) >= kDecayPower))
    return std::nullopt;
  const Interval exponent =
      Elementary{Function::kLog}.Range(start_) * kDecayPower - rate;
  TailSeries bound(-kDecayPower, start_);
  bound.c_[0] = {0.0, Elementary{Function::kExp}.Range(exponent).upper};
  return bound;
}

}  // namespace ceres_sip::internal::proof
