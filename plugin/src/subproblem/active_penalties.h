#ifndef CERES_SIP_SUBPROBLEM_ACTIVE_PENALTIES_H_
#define CERES_SIP_SUBPROBLEM_ACTIVE_PENALTIES_H_

#include <memory>
#include <vector>

#include "host/mirror_problem.h"
#include "subproblem/penalty_function.h"
#include "subproblem/tuning.h"

namespace ceres_sip::internal {

// The augmented Lagrangian of the cuts that are expected to bind, as residuals
// of a mirror problem:
//
//   sum (lambda_i + rho_i c_i)^2 / (2 rho_i).
//
// Levenberg-Marquardt crawls over a stiff hinge, so each penalty has two sides.
// Between solves a cut leaves if its force lambda + rho c is negative, and a
// violated one enters: the primal-dual active-set strategy of Bergounioux, Ito
// and Kunisch (1999).
class ActivePenalties {
 public:
  ActivePenalties(const Program& program, const Limits& limits,
                  Estimates* estimates);

  // Chooses the active cuts at the host's point. False if one is undefined.
  bool Choose(const Cuts& cuts);
  // Of the rows as they were chosen, in tolerances.
  double LargestError(const Cuts& cuts) const;
  bool empty() const { return rows_.empty(); }
  // Puts them into the mirror, for a cost of this size and with this diagonal
  // of J'J. Adds their part of the gradient, if that is asked for.
  bool Apply(const Cuts& cuts, double cost, const Vector& diagonal,
             MirrorProblem* mirror, Vector* gradient);

  // At Ceres's last evaluation: the penalties' sum, and whether all cuts hold
  // as equalities with forces of the right sign.
  double Cost() const;
  bool IsSettled() const;

  struct Update {
    // sum |multiplier * c|, or infinite if a cut has left.
    double gap = 0.0;
    bool is_conflict = false;
  };
  // The multipliers become the forces at the host's point. Ceres's steps to it
  // were still gaining this much, which is 0 if that is negligible.
  Update UpdateMultipliers(double last_gain, Cuts* cuts);

 private:
  struct Row {
    int cut;
    double value;
    double rho = 0.0;
  };

  double Tolerance(const Term& term) const;
  bool Penalize(const Cuts& cuts, int first, int count, double cost,
                const Vector& diagonal, MirrorProblem* mirror,
                Vector* gradient);

  const Program& program_;
  const Limits& limits_;
  Estimates& estimates_;
  double stiffness_ = hosted_tuning::kFirstStiffness;
  std::vector<Row> rows_;
  // By term. Removing a block takes Ceres long, so one that is idle stays.
  std::vector<std::unique_ptr<PenaltyFunction>> functions_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_ACTIVE_PENALTIES_H_
