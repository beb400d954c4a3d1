#ifndef CERES_SIP_EXCHANGE_MINIMIZER_H_
#define CERES_SIP_EXCHANGE_MINIMIZER_H_

#include <optional>

#include "exchange/certifier.h"
#include "exchange/exchange_loop.h"
#include "exchange/margins.h"
#include "exchange/restoration.h"

namespace ceres_sip::internal {

// Runs the exchange loop, and deals with its endings: it restores feasibility,
// makes an optimal point strictly feasible if that was asked for, and proves
// its bounds.
class Minimizer {
 public:
  Minimizer(const Program& program, Monitor* monitor);

  // The host is left at the outcome's point.
  Outcome Minimize(Start start);

 private:
  // These return nothing if the loop is to go on.
  std::optional<Outcome> React(Ending ending);
  std::optional<Outcome> ReactToOptimum();
  std::optional<Outcome> ReactToDivergence();
  std::optional<Outcome> ReactToStall();
  std::optional<Outcome> RestoreFeasibility(const Vector& x);
  std::optional<Outcome> ReactToConflict(const LeastViolation& least,
                                         double tolerance);
  bool WantsMoreDigits();
  bool TightenForStrictness();
  std::optional<Outcome> GoOn();
  void Complete(Outcome* outcome);

  const Program& program_;
  Monitor& monitor_;
  Margins margins_;
  ExchangeLoop loop_;
  Certifier certifier_;
  int num_restorations_ = 0;
  // The optimum within the tolerance, in case strictness cannot be had.
  std::optional<Outcome> tolerant_;
  // An optimum that is feasible as g evaluates, in case there is no room for a
  // margin against its rounding.
  std::optional<Outcome> noisy_;
  // An optimum, in case further rounds for more digits fail.
  std::optional<Outcome> rough_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_MINIMIZER_H_
