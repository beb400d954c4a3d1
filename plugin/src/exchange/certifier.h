#ifndef CERES_SIP_EXCHANGE_CERTIFIER_H_
#define CERES_SIP_EXCHANGE_CERTIFIER_H_

#include <optional>
#include <vector>

#include "exchange/lower_level.h"
#include "proof/branch_and_bound.h"

namespace ceres_sip::internal {

// Proves the bound of each term whose function can be run on intervals.
class Certifier {
 public:
  Certifier(const Program& program, Monitor* monitor);

  // Places that the search must look at go to the lower level. True if there
  // were new ones.
  bool Prove(const Vector& x, const Estimates& estimates,
             LowerLevel* lower_level);

  bool HasRunAt(const Vector& x) const { return x_ && *x_ == x; }
  // By term, of the last run.
  const std::vector<std::optional<Proof>>& proofs() const { return proofs_; }

 private:
  double Target(const Term& term, const Estimates& estimates) const;

  const Program& program_;
  Monitor& monitor_;
  const Solver::Options& options_;
  std::optional<Vector> x_;
  std::vector<std::optional<Proof>> proofs_;
  std::vector<int> num_doubts_;  // By term: unproved places handed on.
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_CERTIFIER_H_
