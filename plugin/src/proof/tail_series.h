#ifndef CERES_SIP_PROOF_TAIL_SERIES_H_
#define CERES_SIP_PROOF_TAIL_SERIES_H_

#include <array>
#include <optional>

#include "proof/elementary.h"

namespace ceres_sip::internal::proof {

// Encloses a function on all of u >= R, with no end, as
//
//   u^power (c_0 + c_1 / u + ... + c_7 / u^7).
//
// At each u, each coefficient is some number in its interval. Leading terms
// that cancel exactly leave a lower power, so a rational function keeps its
// true growth. Powers are multiples of 1 / 1024, whose sums are exact.
class TailSeries {
 public:
  static TailSeries Constant(Interval value, double start);
  static TailSeries Variable(double start);

  // The values of the function, and of its sum without the power.
  Interval Range() const;
  Interval Mantissa() const;
  bool IsConstant() const;
  double power() const { return power_; }

  TailSeries Plus(const TailSeries& b) const;
  TailSeries Times(const TailSeries& b) const;
  TailSeries Scaled(Interval factor) const;
  // The power with this in place of its sum.
  TailSeries WithMantissa(Interval mantissa) const;
  // These fail where the result may have a pole or be undefined.
  std::optional<TailSeries> Over(const TailSeries& b) const;
  std::optional<TailSeries> Apply(const Elementary& f) const;

 private:
  // A cancellation of this many leading terms is followed.
  static constexpr int kSize = 8;

  TailSeries(double power, double start);
  bool IsZero() const;
  Interval InversePower(double exponent) const;
  void AddTerm(double order, Interval coefficient);
  TailSeries Normalized();
  TailSeries AtPower(double power) const;
  std::optional<TailSeries> Expand(const Elementary& f) const;
  std::optional<TailSeries> Decay() const;

  double power_;
  double start_;  // R
  std::array<Interval, kSize> c_;
};

}  // namespace ceres_sip::internal::proof

#endif  // CERES_SIP_PROOF_TAIL_SERIES_H_
