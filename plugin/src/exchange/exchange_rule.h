#ifndef CERES_SIP_EXCHANGE_EXCHANGE_RULE_H_
#define CERES_SIP_EXCHANGE_EXCHANGE_RULE_H_

#include <optional>

#include "exchange/progress.h"
#include "exchange/searched_point.h"

namespace ceres_sip::internal {

// What tells the methods apart: which cuts the next subproblem gets. A term
// that is not searched keeps one cut for each of its rows. Cuts are evaluated
// at the host's point, which must be the one given.
class ExchangeRule {
 public:
  virtual ~ExchangeRule() = default;

  // `warm` cuts are from an earlier solve.
  virtual Cuts FirstCuts(const SearchedPoint& start, Cuts warm) = 0;
  // After a subproblem with these cuts, and a search of its solution. Nothing
  // if the cuts would grow too many.
  virtual std::optional<Cuts> Exchange(const SearchedPoint& point, Cuts cuts,
                                       const Progress& progress) = 0;
  // After a subproblem whose functions are all affine, and before any search.
  // True if the cuts have changed, and it is to be solved again.
  virtual bool Recenter(const Vector& /*x*/, Cuts* /*cuts*/) { return false; }

  // The share of its errors that the next subproblem may leave.
  virtual double Forcing(const SearchedPoint& /*point*/) const { return 0.0; }
  // Whether further rounds are hopeless.
  virtual bool GivesUp(const Progress& progress) const = 0;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_EXCHANGE_RULE_H_
