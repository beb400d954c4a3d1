// The constants of the exchange loop and its rules.

#ifndef CERES_SIP_EXCHANGE_TUNING_H_
#define CERES_SIP_EXCHANGE_TUNING_H_

namespace ceres_sip::internal::exchange_tuning {

// --- The first grids

// Points for each unknown, where the cuts alone must bound the cost: on a line,
// and in more dimensions.
inline constexpr double kLinePointsPerUnknown = 2;
inline constexpr double kGridPointsPerUnknown = 6;
// Besides, the terms share this many points. None takes more than the next
// number on a line, or than its ends and middle on the axes of a box.
inline constexpr int kSharedPoints = 144;
inline constexpr int kMaxSharedLinePoints = 9;
inline constexpr int kMinAxisPoints = 3;
inline constexpr int kMaxSharedDimension = 3;
// In a warm start the terms that have changed share this many. Between the
// second number of points on a segment, a cubic's speed strays by about 1e-4.
inline constexpr int kChangePoints = 256;
inline constexpr int kMaxChangeLinePoints = 33;
// The extremes of a best approximation crowd towards the ends of its interval.
// This share of the way to Chebyshev's points suits splines and polynomials
// alike.
inline constexpr double kMinimaxCrowding = 0.75;

// --- The adaptive rule

// A peak is followed if it is less than the relative excess, or this share of
// its term's range, below its limit. The stop test takes the peaks within this
// share.
inline constexpr double kMinDepth = 0.1;
// Eigenvalues that are within the excess of their limit count as one, and so do
// those within this share of their term's range. The matrix multiplier then
// gains about three digits a round.
inline constexpr double kClusterShare = 1e-3;
// A wide cluster's penalty is weak, and alone it can cycle. So the active cuts
// of a matrix stay until its excess is below this share of its range.
inline constexpr double kNearMatrixShare = 1e-4;
// A plain cut that has had no multiplier for more rounds than this is dropped.
inline constexpr int kMaxIdleRounds = 2;
// A peak's model stands in for the plain cuts within this share of its width.
inline constexpr double kCoveredShare = 0.25;
// An active plain cut beside a model takes its multiplier, and so its
// curvature, and the steps then converge only linearly. Where the model is most
// trusted, for an affine term on a line, it takes such a cut's place from this
// far.
inline constexpr double kCompetingShare = 1;
// A peak that has moved by more than this share of its width may have met
// another, or left room for a new one.
inline constexpr double kMaxMove = 0.5;
// Models are moved without a search while each miss is below this share of the
// last, at first of g's range.
inline constexpr double kMissRatio = 0.1;
// The cuts change every round, so a subproblem need only reduce its errors to
// this share, or to the relative excess if that is less, as in an inexact
// Newton method.
inline constexpr double kMaxForcing = 0.1;
// It takes no more steps than these. Further ones would mostly make use of the
// gaps between the cuts.
inline constexpr int kMaxInexactSteps = 3;

// --- The bound on a round's step, in units

// A well-posed problem seldom needs more than the first radius. As a unit is at
// least a millionth of |x|, the last lets x grow tenfold in a round.
inline constexpr double kFirstRadius = 30;
inline constexpr double kMaxRadius = 1e7;
inline constexpr double kRadiusGrowth = 10;
inline constexpr double kFairRadiusGrowth = 2;
inline constexpr double kRadiusShrinkage = 0.25;
// A step up to this length is accepted wherever g is defined.
inline constexpr double kSafeRadius = 1;
// A step has left the region that its cuts describe if a curved term's excess
// is this many times that term's range before.
inline constexpr double kMaxRangeGrowth = 10;
// No step of a few units should raise a minimax error to this many times the
// size of the cost.
inline constexpr double kAbsurdGrowth = 1e2;
// By the share of its gain that violations explain, a step to the bound earns a
// much larger one, a larger one, or is rejected.
inline constexpr double kSmallWorth = 0.01;
inline constexpr double kFairWorth = 0.25;
inline constexpr double kLargeWorth = 0.5;

// --- Progress, in rounds

// A change of the cost counts if it is this share of the optimality tolerance,
// and one of the violation or of the gap if it is these shares of them.
inline constexpr double kSignificantCostShare = 0.01;
inline constexpr double kSignificantViolationShare = 0.1;
inline constexpr double kSignificantGapShare = 0.3;
// Without a change: after these the loop has stalled, and then it gives up. The
// published rules add one point a round, and are given longer.
inline constexpr int kRoundsToStall = 2;
inline constexpr int kMaxStalledRounds = 5;
inline constexpr int kMaxStalledPublishedRounds = 50;
// Without a record: after these no cut is dropped, which ends any cycle, and
// then the adaptive rule gives up.
inline constexpr int kRoundsToKeepCuts = 6;
inline constexpr int kMaxFruitlessRounds = 60;

}  // namespace ceres_sip::internal::exchange_tuning

#endif  // CERES_SIP_EXCHANGE_TUNING_H_
