#ifndef CERES_SIP_EXCHANGE_ENDING_H_
#define CERES_SIP_EXCHANGE_ENDING_H_

#include <optional>
#include <string>
#include <vector>

#include "exchange/pole_check.h"
#include "exchange/stop_test.h"
#include "proof/branch_and_bound.h"

namespace ceres_sip::internal {

// Why a loop or a solve has ended.
enum class Ending {
  kOptimal,
  kNoInterior,    // Optimal within the tolerance, but strictness cannot be had.
  kSufficient,    // A restoration has reached its goal.
  kInconsistent,  // The cuts conflict, so feasibility has to be restored.
  kRanAway,       // The cost falls for ever, but not along feasible points.
  kInfeasible,
  kNoFeasiblePoint,  // None was found, and none was ruled out.
  kDegenerate,       // Feasibility is lost again and again.
  kUnbounded,
  kStalled,
  kCrawling,    // The cost still falls, but too slowly to reach the tolerance.
  kUnresolved,  // The search has run out of samples.
  kPole,        // g, or a minimax error, is unbounded above.
  kSmallLipschitzConstant,
  kGridTooLarge,
  kFactorTooLarge,
  kTimeLimit,
  kIterationLimit,
  kStepLimit,  // Ceres's, in a solve on its terms.
  kUserSuccess,
  kUserFailure,
  kUndefinedStart,
  kRefusedAtStart,  // By Ceres, or for a defect of the parameters.
  kRefused,
};

// All that is known of the point at which a solve has ended.
struct Outcome {
  Ending ending = Ending::kRefusedAtStart;
  SearchedPoint point;
  Verdict verdict;  // Its active cuts are the subproblem's if the test failed.
  Estimates estimates;
  std::vector<std::optional<Proof>> proofs;  // By term, or none.

  std::string refusal;
  double lipschitz_constant = 0.0;  // A better one.
  // Where the rounds have stopped, which need not be the best point.
  Vector last_x = {};
  // The user's start or plain Ceres's solution, if the rounds began at the
  // other.
  SearchedPoint other_start = {};
  // As good as the point, and less degenerate; see WithRevivedTerms.
  std::optional<Vector> revived_start = std::nullopt;
  std::optional<Pole> pole = std::nullopt;
  bool start_seems_feasible = false;  // By a regular search.
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_ENDING_H_
