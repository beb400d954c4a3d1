// The constants of the solver whose steps Ceres takes, and of its choice.

#ifndef CERES_SIP_SUBPROBLEM_TUNING_H_
#define CERES_SIP_SUBPROBLEM_TUNING_H_

namespace ceres_sip::internal::hosted_tuning {

// --- The choice, in operations

// SQP is the more robust, and its stop test sees more, so it keeps the problems
// on which its step takes less than about 30 ms.
inline constexpr double kMinStepWork = 5e7;
// Evaluating an entry of a Jacobian and solving with it takes about this many.
inline constexpr double kWorkPerEntry = 30;
// The method of multipliers takes this many steps for each of SQP's, and more
// by the overlap of the constraints, whose active set it finds slowly.
inline constexpr double kStepsPerSqpStep = 3;

// --- Ceres's steps. Its damping is the diagonal of J'J over the radius.

// A factor of normal equations can just tell this damping from none. Where the
// linear solver fails, a radius of down to the second stands in for it. Steps
// at this share of that radius still count as undamped.
inline constexpr double kUndampedRadius = 1e12;
inline constexpr double kLeastUndampedRadius = 1e9;
inline constexpr double kNearlyUndamped = 0.01;
// Where only shorter steps than these succeed, the cost is not smooth or its
// derivatives are wrong, and a small gain tells nothing.
inline constexpr double kMinTrustedRadius = 1e4;
// Conjugate gradients that stop at Ceres's usual 0.1 hide gains as damping
// does.
inline constexpr double kMaxEta = 0.01;
inline constexpr int kMaxStepsPerRound = 50;

// --- The gap

// A slow decline may hide behind a fast one, so at least this many more steps
// are taken to gain as much as the last. At most the second number are.
inline constexpr double kMinStepsToCome = 100;
inline constexpr double kMaxStepsToCome = 1e4;
// What a solve gains counts this many times if it needed damping.
inline constexpr double kDampedGainFactor = 4;
// The solver gives up after this many steps that each gain less than the
// tolerance. Under a nonconvex loss so long a crawl has passed many saddles,
// and the place where it slows down may be another.
inline constexpr int kMaxSlowSteps = 150;
inline constexpr int kMaxSlowNonconvexSteps = 75;
// Ceres's steps may leave this share of the allowed gap. The rest is for the
// cuts.
inline constexpr double kStepShare = 0.8;

// --- Penalties

// A penalty's curvature as a multiple of the diagonal of J'J. The cost yields
// more than its diagonal says, so an update gains at least this factor.
inline constexpr double kFirstStiffness = 1e2;
// It grows if a round leaves more than this share of the rows' errors. At the
// last, a factor keeps ten digits of J'J.
inline constexpr double kGoodProgress = 0.1;
inline constexpr double kStiffening = 10;
inline constexpr double kMaxStiffness = 1e6;
// That is judged once Ceres's steps gain less than this share of what the
// update does.
inline constexpr double kDriftShare = 0.01;
// If it then leaves this share, the rows conflict.
inline constexpr double kNoProgress = 0.9;
// A cut's gradient counts as at least this share of its term's steepest.
inline constexpr double kMinSlopeShare = 1e-3;
// While the active rows are wrong, a round ends at a step that gains this share
// of all before it, or after this many.
inline constexpr double kForcing = 1e-4;
inline constexpr int kMaxUnsettledSteps = 10;
// The active set is found in a few rounds, unless it cycles.
inline constexpr int kMaxRounds = 40;
// Nothing holds a round back, so on nonconvex rows the method can diverge. SQP
// takes over after this many rounds on end that do not halve the rows' error,
// while that is above this share of its largest.
inline constexpr int kMaxSetbacks = 3;
inline constexpr double kSettledErrorShare = 1e-3;

}  // namespace ceres_sip::internal::hosted_tuning

#endif  // CERES_SIP_SUBPROBLEM_TUNING_H_
