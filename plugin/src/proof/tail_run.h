#ifndef CERES_SIP_PROOF_TAIL_RUN_H_
#define CERES_SIP_PROOF_TAIL_RUN_H_

#include <cstdint>
#include <optional>
#include <random>
#include <vector>

#include "ceres_sip/internal/enclosure.h"
#include "proof/tail_series.h"

namespace ceres_sip::internal::proof {

// As Run, for one call of a functor on all t beyond some point. Whatever the
// series cannot settle spoils it, and the proof then starts farther out.
class TailRun {
 public:
  using Ref = const TailSeries&;

  explicit TailRun(double start);
  TailRun(const TailRun&) = delete;
  TailRun& operator=(const TailRun&) = delete;
  ~TailRun();

  // This thread's, or null.
  static TailRun* Current();
  bool is_spoiled() const { return is_spoiled_; }

  TailSeries Load(const Enclosure& value);
  Enclosure Store(Ref series);

  static TailSeries Add(Ref a, Ref b) { return a.Plus(b); }
  static TailSeries Subtract(Ref a, Ref b) { return a.Plus(b.Scaled(-1.0)); }
  static TailSeries Multiply(Ref a, Ref b) { return a.Times(b); }
  TailSeries Divide(Ref a, Ref b) { return OrSpoil(a.Over(b)); }
  TailSeries Apply(Function function, Ref a) {
    return OrSpoil(a.Apply({function}));
  }
  TailSeries Apply(Function function, Ref a, Ref parameter) {
    return OrSpoil(a.Apply({function, parameter.Range()}));
  }
  TailSeries Power(Ref base, Ref exponent);
  TailSeries Atan2(Ref y, Ref x);
  static TailSeries Abs(Ref a);
  static TailSeries Max(Ref a, Ref b);
  static TailSeries Min(Ref a, Ref b);
  TailSeries Floor(Ref a) const;
  bool Compare(Ref a, Ref b, Relations wanted);

 private:
  TailSeries Constant(Interval value) const {
    return TailSeries::Constant(value, start_);
  }
  TailSeries OrSpoil(const std::optional<TailSeries>& result);

  double start_;
  TailRun* enclosing_;
  std::uint64_t id_;
  std::vector<TailSeries> values_;
  bool is_spoiled_ = false;
  std::minstd_rand random_;
};

}  // namespace ceres_sip::internal::proof

#endif  // CERES_SIP_PROOF_TAIL_RUN_H_
