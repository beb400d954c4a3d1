// The constants of the nonlinear solver. Lengths are in the variables' units,
// and curvatures in the metric; see scaling.h.

#ifndef CERES_SIP_NLP_TUNING_H_
#define CERES_SIP_NLP_TUNING_H_

namespace ceres_sip::internal::nlp_tuning {

// --- Units

// Bounds of +-1e6 usually mean none, and steps of that size would be wild. The
// stop test believes wider ones, as a saddle may show only over such a length.
inline constexpr double kMaxWidthForSteps = 1e5;
inline constexpr double kMaxWidthForTest = 1e9;

// --- Regularisation

// The damping that makes a quadratic program strictly convex, and picks the
// shortest of equally good steps. Rounding in the gradient moves a free
// variable by epsilon / damping, so it falls only while it decides the steps.
inline constexpr double kDamping = 1e-10;
inline constexpr double kDampingReduction = 1e-4;
// It decides a step if it has this share of the step's quadratic term.
inline constexpr double kDecisiveShare = 0.25;
// Under the proximal term, moving all variables by a unit, or by the last
// step's length, costs this many times the last gap. At the optimum, moving any
// one costs the second number of allowed gaps, so none is moved for less.
inline constexpr double kProximity = 10;
inline constexpr double kSettledProximity = 3;
// If the units are far too small, it holds back good steps. So its weight falls
// by this factor while it decides steps that meet their prediction to within
// the next share, and returns as fast when they do not.
inline constexpr double kProximityReduction = 1e-2;
inline constexpr double kExactRatioError = 1e-3;
// The least damping that a factor can tell from none: that of normal equations,
// of a dense factor, and of QR, which sees singular values down to 1e-11.
inline constexpr double kLeastSparseDamping = 1e-13;
inline constexpr double kLeastDenseDamping = 2e-16;
inline constexpr double kLeastQrDamping = 1e-22;

// --- Inertia correction

// Negative curvature below this is the noise of differences.
inline constexpr double kCurvatureNoise = 1e-9;
// The shares of the elements' negative curvature that may be taken out. Each is
// within a factor of ten of the least that would do, as in Ipopt.
inline constexpr double kConvexShares[] = {0.0,  1e-6, 1e-5, 1e-4, 1e-3, 1e-2,
                                           0.03, 0.1,  0.3,  0.6,  1.0};
// The weights that may go on the squares of active rows. At the last, a factor
// keeps ten digits of H.
inline constexpr double kActiveWeights[] = {0.0, 1e-2, 1e-1, 1.0, 1e1,
                                            1e2, 1e3,  1e4,  1e5, 1e6};
// A variable within this distance of a bound that bears a force is at it.
inline constexpr double kNearBound = 1e-4;
// Beyond this size an element's eigenvalues are bounded, and not computed.
inline constexpr int kMaxEigenSize = 50;

// --- Relaxation

// The step towards the rows may take this share of the trust region, which
// leaves the rest to the cost: zeta of Byrd and Omojokun.
inline constexpr double kNormalShare = 0.8;
// Its squared length is needed only to within this.
inline constexpr double kNormalAccuracy = 1e-6;
// If less than this share of the violations can be removed, the rows are nearly
// inconsistent, and Newton's direction is a poor one.
inline constexpr double kMinRelaxation = 1e-3;

// --- The elastic mode, with penalties in units of a row's natural multiplier

// As SNOPT's elastic weight, it starts well above the usual multipliers.
inline constexpr double kFirstPenalty = 1e2;
inline constexpr double kPenaltyGrowth = 10;
// The bound on all multipliers. Beyond it the cost is lost in their rounding.
inline constexpr double kMaxPenalty = 1e13;
// A penalty this many times larger stands in for an infinite one.
inline constexpr double kFeasibilityPenalty = 1e4;
// A step must achieve this share of the best decrease of the linearised
// violation: epsilon_1 of Byrd, Nocedal and Waltz.
inline constexpr double kSteeringShare = 0.1;
// The violation is stationary if no step promises this share of it.
inline constexpr double kStationaryShare = 1e-5;

// The mode ends with a step that leaves no more than this share of the
// violation.
inline constexpr double kElasticExitShare = 0.1;
// Multipliers that grow by this factor in a step that is not Newton's own are
// estimated afresh.
inline constexpr double kMaxMultiplierGrowth = 2;

// --- The merit function

// A weight must exceed its multiplier for a step to descend. One below twice
// the multiplier lets full steps along convex constraints pass.
inline constexpr double kWeightMargin = 1.2;
// The weight of an inequality is at least this share of its natural multiplier.
// With none, variables that the cost ignores would wander across it for ever.
inline constexpr double kLeastWeight = 1e-3;
// No row may be violated by more than its scale, or by more than this many
// times the worst violation before the step.
inline constexpr double kMaxViolationGrowth = 2;

// --- The trust region, by the ratio of actual to predicted decrease

inline constexpr double kFirstRadius = 10;
// A free step may be this many times as long as the radius, as the units may be
// far too small. The next has a box if a line search keeps less than this share
// of it.
inline constexpr double kFreeReach = 30;
inline constexpr double kMinFreeShare = 0.3;
inline constexpr double kAcceptableRatio = 1e-4;
inline constexpr double kPoorRatio = 0.25;
inline constexpr double kGoodRatio = 0.75;
// After a good step the region grows to where the model would err by this
// share.
inline constexpr double kAimedRatioError = 0.2;
inline constexpr double kRadiusShrinkage = 0.5;
inline constexpr double kFailureShrinkage = 0.1;
inline constexpr double kMinRadiusGrowth = 2;
inline constexpr double kMaxRadiusGrowth = 10;
// A step is corrected if the rows' curvature costs this share of its
// prediction.
inline constexpr double kBendShare = 0.1;
// A rejected step is shortened by this factor, at most this many times.
inline constexpr double kBacktrack = 0.4;
inline constexpr int kMaxBacktracks = 40;

// After this many steps that miss their prediction by this share, the next
// better model of the Hessian is taken.
inline constexpr int kStepsToNewton = 6;
inline constexpr int kStepsToCentral = 50;
inline constexpr double kInexactRatioError = 0.25;

// --- Accuracy, in shares of the gap that the optimality tolerance allows

// What a solve may leave, and what each of its quadratic programs may.
inline constexpr double kSolveShare = 0.02;
inline constexpr double kQpShare = 0.01;
// Where H only approximates the Hessian, the true gap can be a little larger
// than the stop test's.
inline constexpr double kSafety = 0.5;

}  // namespace ceres_sip::internal::nlp_tuning

// Those of the interior method, in the scales of the cost and the rows. Where a
// symbol is given, the value is Wächter and Biegler's.
namespace ceres_sip::internal::barrier_tuning {

// --- The start

// The method is for problems with this many curved equalities for each unknown,
// as in optimal control. With fewer, SQP's steps are far fewer than its own.
inline constexpr double kLeastEqualityShare = 1.0 / 3;
// A start whose equalities sum to less violation is worth keeping.
inline constexpr double kLeastViolation = 0.1;
inline constexpr double kBoundPush = 0.01;          // kappa_1
inline constexpr double kMaxFirstMultiplier = 1e3;  // lambda_max

// --- The steps

// Each aims at this share of the mean complementarity. A smaller one jams on
// nonconvex problems.
inline constexpr double kCentering = 0.2;
// Slacks keep about five digits at this barrier parameter.
inline constexpr double kLeastMu = 1e-11;
inline constexpr double kLeastFraction = 0.99;  // tau_min
inline constexpr double kBacktrack = 0.5;       // As in algorithm A.

// --- The shift of the Hessian

inline constexpr double kFirstShift = 1e-4;         // delta_w^0
inline constexpr double kFirstShiftGrowth = 100;    // kappa_w^+, barred
inline constexpr double kShiftGrowth = 8;           // kappa_w^+
inline constexpr double kShiftReduction = 1.0 / 3;  // kappa_w^-
// Beyond this no step would change x.
inline constexpr double kMaxShift = 1e20;

// --- The end

// The gap cannot fall below what the barrier leaves, so it ends at this many
// times that.
inline constexpr double kLastGap = 5;
// It has jammed at a step below the first share, or after this many on end that
// are below the second. SQP is then the quicker.
inline constexpr double kLeastShare = 1e-5;
inline constexpr int kMaxShortSteps = 20;
inline constexpr double kShortShare = 0.1;

}  // namespace ceres_sip::internal::barrier_tuning

#endif  // CERES_SIP_NLP_TUNING_H_
