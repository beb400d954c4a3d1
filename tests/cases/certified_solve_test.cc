#include <algorithm>
#include <array>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "ceres/normal_prior.h"
#include "ceres/rotation.h"
#include "ceres_sip/ceres_sip.h"
#include "proof/functions.h"
#include "support/brute_force.h"
#include "support/chebyshev.h"
#include "support/csv.h"

namespace ceres_sip::internal::test {
namespace {

BOOST_AUTO_TEST_SUITE(certified_solve)

using ceres_sip::test::CeresCost;
using ceres_sip::test::ChebyshevTarget;
using ceres_sip::test::Horner;
using ceres_sip::test::kChebyshevOptimum;
using ceres_sip::test::MaxOnInterval;
using ceres_sip::test::ReadData;

constexpr double kTolerance = 1e-8;
constexpr int kNumIntervals = 200000;

Solver::Summary SolveTightly(Problem* sip, Solver::Options options = {}) {
  options.feasibility_tolerance = options.optimality_tolerance = kTolerance;
  Solver::Summary summary;
  Solve(options, sip, &summary);
  return summary;
}

void CheckCertified(const Solver::Summary& summary) {
  BOOST_TEST(summary.termination_type == CONVERGENCE, summary.message);
  BOOST_TEST(summary.certified);
}

// Adds |x - wanted|^2 / 2 to the cost.
void AddPull(const Eigen::VectorXd& wanted, double* x,
             ceres::Problem* problem) {
  problem->AddResidualBlock(
      new ceres::NormalPrior(
          Eigen::MatrixXd::Identity(wanted.size(), wanted.size()), wanted),
      nullptr, x);
}

// x <= 4 everywhere, but x <= 1 at the top of the bump.
struct UnderBump {
  template <typename T>
  bool operator()(const T* t, const T* x, T* g) const {
    g[0] = x[0] * (0.25 + 0.75 * bump(t)) - 1.0;
    return true;
  }
  Bump bump;
};

// Pulls x towards 2, so that the optimum is x = 1 at a cost of 1/2.
template <int kDimension>
Solver::Summary SolveUnderBump(const Bump& bump, const Solver::Options& options,
                               double* x) {
  ceres::Problem problem;
  AddPull(Eigen::VectorXd::Constant(1, 2.0), x, &problem);
  Problem sip(&problem);
  sip.AddConstraintBlock(
      new CertifiedConstraintFunction<UnderBump, 1, kDimension, 1>(
          new UnderBump{bump}),
      IndexSet::Box(Eigen::VectorXd::Zero(kDimension),
                    Eigen::VectorXd::Ones(kDimension)),
      x);
  return SolveTightly(&sip, options);
}

template <int kDimension>
void CheckBumps(int max_digits, bool strictly_feasible) {
  std::mt19937 random(kDimension);
  std::uniform_real_distribution<double> place(0.05, 0.95);
  Solver::Options options;
  options.strictly_feasible = strictly_feasible;
  for (const Bump::Kind kind : Bump::kKinds) {
    for (int digits = 3; digits <= max_digits; ++digits) {
      const Bump bump{kind,
                      kDimension,
                      {place(random), place(random)},
                      std::pow(10.0, -digits)};
      BOOST_TEST_INFO_SCOPE("kind " << kind << ", width " << bump.width);
      double x = 0.0;
      const Solver::Summary summary =
          SolveUnderBump<kDimension>(bump, options, &x);
      CheckCertified(summary);
      const double allowed = strictly_feasible ? 0.0 : kTolerance;
      BOOST_TEST(x - 1.0 <= summary.blocks[0].proved_bound);
      BOOST_TEST(summary.blocks[0].proved_bound <= allowed);
      BOOST_TEST(std::abs(0.5 * (x - 2.0) * (x - 2.0) - 0.5) <= 1e-6);
    }
  }
}

struct ChebyshevError {
  template <typename T>
  bool operator()(const T* t, const T* x, T* error) const {
    error[0] = Horner(x, 8, t[0]) - ChebyshevTarget(t[0]);
    return true;
  }
};

struct BoundedDistortion {
  template <typename T>
  bool operator()(const T* r, const T* bound, T* g) const {
    g[0] = RationalDistortion(r[0], kHiddenPoleCoefficients.data()) - bound[0];
    return true;
  }
};

// With d = n / q and s = r^2, both q and (r d)' = d + 2 s (n' - d q') / q must
// be at least 0.1.
struct RationalLens {
  template <typename T>
  bool operator()(const T* r, const T* k, T* g) const {
    const T s = r[0] * r[0];
    const T q = 1.0 + s * (k[3] + s * (k[4] + s * k[5]));
    const T dn = k[0] + s * (2.0 * k[1] + s * 3.0 * k[2]);
    const T dq = k[3] + s * (2.0 * k[4] + s * 3.0 * k[5]);
    const T d = RationalDistortion(r[0], k);
    g[0] = 0.1 - q;
    g[1] = 0.1 - (d + 2.0 * s * (dn - d * dq) / q);
    return true;
  }
};

struct Reprojection {
  template <typename T>
  bool operator()(const T* camera, const T* k, const T* pose, T* error) const {
    const T board[] = {T(corner[1]), T(corner[2]), T(0.0)};
    T p[3];
    ceres::AngleAxisRotatePoint(pose, board, p);
    const T x = (p[0] + pose[3]) / (p[2] + pose[5]);
    const T y = (p[1] + pose[4]) / (p[2] + pose[5]);
    const T d = RationalDistortion(ceres::hypot(x, y), k);
    error[0] = camera[0] * d * x + camera[2] - corner[3];
    error[1] = camera[1] * d * y + camera[3] - corner[4];
    return true;
  }
  std::vector<double> corner;  // view, board_x, board_y, u, v
};

// The polynomial model is the case q = 1, so its optimum bounds the cost.
void CheckRationalCalibration(int num_views, double polynomial_cost) {
  constexpr int kPoseColumn = 8;
  constexpr double kMaxRadius = 1.1;
  auto starts = ReadData("chessboard_left_start.csv");
  std::array<double, 6> k{};
  ceres::Problem problem;
  for (const std::vector<double>& corner : ReadData("chessboard_left.csv")) {
    const int view = static_cast<int>(corner[0]) - 1;
    if (view >= num_views) continue;
    problem.AddResidualBlock(
        new ceres::AutoDiffCostFunction<Reprojection, 2, 4, 6, 6>(
            new Reprojection{corner}),
        nullptr, &starts[0][1], k.data(), &starts[view][kPoseColumn]);
  }
  Problem sip(&problem);
  sip.AddConstraintBlock(
      new CertifiedConstraintFunction<RationalLens, 2, 1, 6>(new RationalLens),
      IndexSet::Interval(0.0, kMaxRadius), k.data());
  const Solver::Summary summary = SolveTightly(&sip);
  BOOST_TEST_INFO_SCOPE(num_views << " views");
  CheckCertified(summary);

  const auto worst = [&](double r) {
    double g[2];
    RationalLens()(&r, k.data(), g);
    return std::max(g[0], g[1]);
  };
  BOOST_TEST(MaxOnInterval(worst, 0.0, kMaxRadius, kNumIntervals) <=
             summary.blocks[0].proved_bound);
  BOOST_TEST(summary.blocks[0].proved_bound <= kTolerance);
  BOOST_TEST(CeresCost(&problem) <= polynomial_cost);
}

BOOST_AUTO_TEST_CASE(NarrowBumpsAreRespected) {
  CheckBumps<1>(9, false);
  CheckBumps<2>(5, false);
}

BOOST_AUTO_TEST_CASE(StrictFeasibilityIsProved) {
  CheckBumps<1>(9, true);
  CheckBumps<2>(5, true);
}

BOOST_AUTO_TEST_CASE(TheWorkLimitLeavesItUncertified) {
  Solver::Options options;
  options.max_num_proof_boxes = 21;
  double x = 0.0;
  const Solver::Summary summary =
      SolveUnderBump<1>({Bump::kGaussian, 1, {0.3141}, 1e-9}, options, &x);
  BOOST_TEST(!summary.certified);
  const BlockSummary& block = summary.blocks[0];
  BOOST_TEST(block.proof_message.find("work limit") != std::string::npos);
  BOOST_TEST(block.proved_bound >= x - 1.0);
  BOOST_TEST_REQUIRE(block.unproved_t.size() == 1);
  BOOST_TEST(std::abs(block.unproved_t[0] - 0.3141) <= 1e-3);
}

BOOST_AUTO_TEST_CASE(AnUncertifiedBlockLeavesItUncertified) {
  double x = 0.0;
  ceres::Problem problem;
  AddPull(Eigen::VectorXd::Constant(1, 2.0), &x, &problem);
  Problem sip(&problem);
  const UnderBump wide{{Bump::kGaussian, 1, {0.5}, 0.2}};
  const IndexSet unit = IndexSet::Interval(0.0, 1.0);
  sip.AddConstraintBlock(
      new CertifiedConstraintFunction<UnderBump, 1, 1, 1>(new UnderBump(wide)),
      unit, &x);
  sip.AddConstraintBlock(
      new AutoDiffConstraintFunction<UnderBump, 1, 1, 1>(new UnderBump(wide)),
      unit, &x);
  const Solver::Summary summary = SolveTightly(&sip);
  BOOST_TEST(std::abs(x - 1.0) <= kTolerance);
  BOOST_TEST(summary.blocks[0].certified);
  BOOST_TEST(!summary.blocks[1].certified);
  BOOST_TEST(!summary.certified);
}

BOOST_AUTO_TEST_CASE(AMinimaxBlockHasAProvedErrorBound) {
  std::array<double, 8> x{};
  ceres::Problem problem;
  Problem sip(&problem);
  sip.AddMinimaxBlock(new CertifiedConstraintFunction<ChebyshevError, 1, 1, 8>(
                          new ChebyshevError),
                      IndexSet::Interval(-5.0, 5.0), x.data());
  const Solver::Summary summary = SolveTightly(&sip);
  CheckCertified(summary);
  const auto size_of_error = [&](double t) {
    double error = 0.0;
    ChebyshevError()(&t, x.data(), &error);
    return std::abs(error);
  };
  const double bound = summary.blocks[0].proved_bound;
  BOOST_TEST(MaxOnInterval(size_of_error, -5.0, 5.0, kNumIntervals) <= bound);
  // The optimum is known to eight places.
  BOOST_TEST(std::abs(bound - kChebyshevOptimum) <= 2.0 * kTolerance + 0.5e-8);
}

BOOST_AUTO_TEST_CASE(TheHiddenPoleIsLocatedAndNeverCertified) {
  for (const double wanted : {0.0, 10.0, 1e9}) {
    double bound = wanted;
    ceres::Problem problem;
    AddPull(Eigen::VectorXd::Constant(1, wanted), &bound, &problem);
    Problem sip(&problem);
    sip.AddConstraintBlock(
        new CertifiedConstraintFunction<BoundedDistortion, 1, 1, 1>(
            new BoundedDistortion),
        IndexSet::Interval(0.0, 1.2), &bound);
    const Solver::Summary summary = SolveTightly(&sip);
    BOOST_TEST_INFO_SCOPE(summary.FullReport());
    BOOST_TEST(!summary.certified);
    const BlockSummary& block = summary.blocks[0];
    BOOST_TEST(block.proof_message.find("pole") != std::string::npos);
    BOOST_TEST_REQUIRE(block.unproved_t.size() == 1);
    BOOST_TEST(std::abs(block.unproved_t[0] - kHiddenPole) <= 1e-7);
  }
}

BOOST_AUTO_TEST_CASE(ARationalCalibrationIsCertified) {
  CheckRationalCalibration(3, 2.444539071);
  CheckRationalCalibration(8, 8.450094054);
  CheckRationalCalibration(13, 12.777056762);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::internal::test
