// Index sets: projection, refusals, and solves over awkward shapes.

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <limits>

#include "plugin/pipeline.h"
#include "support/noise.h"
#include "support/simplex.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(index_set)

using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr double kEndless = std::numeric_limits<double>::infinity();

// The largest value of f on the set, as the least bound on it.
double SolveForMaximum(const IndexSet& set, const Formula& f) {
  Pipeline p(DENSE_SQP);
  Values x = {0.0};
  p.AddObjective(FORMULA(x[0] + 10.0), {&x});
  p.problem.AddConstraintBlock(
      FORMULA(f(x, t) - x[0]).Constraint(set.dimension(), {1}), set, x.data());
  p.SolveTo(CONVERGENCE);
  return x[0];
}

Formula Linear(const VectorXd& slope, const VectorXd& origin) {
  return Formula([=](const auto*, const auto* t) {
    auto sum = 0.0 * t[0];
    for (int j = 0; j < slope.size(); ++j) sum += slope[j] * (t[j] - origin[j]);
    return sum;
  });
}

// p is the projection if it is in the set and no vertex lies beyond it.
BOOST_AUTO_TEST_CASE(ProjectionOntoPolytopesIsExact) {
  for (int seed = 0; seed < 600; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    Noise noise(seed);
    const int k = noise.Integer(1, 6);
    VectorXd widths = VectorXd::Ones(k);
    if (seed % 3 == 0) widths[0] = noise.PowerOfTen(-4, 0);
    const double distance = seed % 5 == 0 ? 1e4 : 1.0;
    const Simplex simplex(&noise, widths, VectorXd::Ones(k), distance,
                          seed % 4 == 0 ? noise.Integer(0, k) : 0);
    const VectorXd t = simplex.vertices.col(0) + noise.Normals(k, 1);
    const VectorXd p = IndexSet::Polytope(simplex.A, simplex.b).Project(t);
    for (int i = 0; i < simplex.b.size(); ++i) {
      BOOST_TEST(simplex.A.row(i).dot(p) - simplex.b[i] <=
                 1e-12 * distance * simplex.A.row(i).norm());
    }
    for (const auto vertex : simplex.vertices.colwise())
      BOOST_TEST((t - p).dot(vertex - p) <= 1e-13 * distance / widths[0]);
  }
}

// The second coordinate varies by a few of its roundings, or by many.
BOOST_AUTO_TEST_CASE(SegmentsThatAreAlmostLevel) {
  for (const double height : {1.0, 1e6, 1.7e9}) {
    for (double share = 1e-16; share < 1e-3; share *= 3) {
      BOOST_TEST_INFO_SCOPE(height << " " << share);
      const double slope = share * height;
      const MatrixXd A{{1.0, 0.0}, {-1.0, 0.0}, {-slope, 1.0}, {slope, -1.0}};
      const IndexSet set =
          IndexSet::Polytope(A, Eigen::Vector4d(1.0, 0.0, height, -height));
      BOOST_TEST(std::abs(SolveForMaximum(set, FORMULA(t[0])) - 1.0) < 2e-7);
    }
  }
}

BOOST_AUTO_TEST_CASE(ThinFlatScaledAndDistantPolytopes) {
  for (int seed = 0; seed < 120; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    Noise noise(seed);
    VectorXd units;
    const Simplex simplex = AwkwardSimplex(seed, &noise, &units);
    const Formula f =
        Linear(noise.Normals(units.size(), 1).cwiseQuotient(units),
               simplex.vertices.col(0));
    double highest = -kEndless;
    for (const auto vertex : simplex.vertices.colwise())
      highest = std::max(highest, f(vertex.data(), vertex.data()));
    BOOST_CHECK_NO_THROW(BOOST_TEST(
        std::abs(SolveForMaximum(IndexSet::Polytope(simplex.A, simplex.b), f) -
                 highest) < 2e-7));
  }
}

BOOST_AUTO_TEST_CASE(BallsAndBoxesOfEveryDimension) {
  Noise noise(1);
  for (int k = 1; k <= IndexSet::kMaxDimension; ++k) {
    for (const double radius : {0.0, 1e-6, 2.0}) {
      BOOST_TEST_INFO_SCOPE("dimension " << k << ", radius " << radius);
      const VectorXd center = noise.Normals(k, 1);
      const VectorXd slope = noise.Normals(k, 1);
      const VectorXd half = VectorXd::Constant(k, radius);
      const IndexSet ball = IndexSet::Ball(center, radius);
      const IndexSet box = IndexSet::Box(center - half, center + half);
      BOOST_TEST((ball.Project(center + 100 * slope) - center -
                  radius * slope.normalized())
                     .norm() < 1e-14);
      BOOST_TEST((ball.Project(center) == center));
      BOOST_TEST((box.Project(center + 1e9 * slope) ==
                  center + radius * slope.cwiseSign()));
      const Formula f = Linear(slope, center);
      BOOST_TEST(std::abs(SolveForMaximum(ball, f) - radius * slope.norm()) <
                 1e-7);
      BOOST_TEST(std::abs(SolveForMaximum(box, f) -
                          radius * slope.lpNorm<1>()) < 1e-7);
    }
  }
}

BOOST_AUTO_TEST_CASE(EmptyAndUnboundedSetsAreRefused) {
  const Eigen::Vector2d zero(0, 0);
  CheckRefused([] { IndexSet::Interval(1, 0); }, "empty");
  CheckRefused([] { IndexSet::Interval(0, kEndless); }, "unbounded");
  CheckRefused([] { IndexSet::Interval(0, std::nan("")); }, "NaN");
  CheckRefused([&] { IndexSet::Ball(zero, -1); }, "empty");
  CheckRefused([&] { IndexSet::Ball(zero, kEndless); }, "unbounded");
  for (int seed = 0; seed < 200; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    Noise noise(seed);
    const int k = noise.Integer(1, 6);
    VectorXd units(k);
    for (double& unit : units) unit = noise.PowerOfTen(-6, 6);
    Simplex simplex(&noise, VectorXd::Ones(k), units, 1.0, 0);
    CheckRefused(
        [&] { IndexSet::Polytope(simplex.A.topRows(k), simplex.b.head(k)); },
        "unbounded");
    simplex.b[k] -= 1.0 + 1e-6;
    CheckRefused([&] { IndexSet::Polytope(simplex.A, simplex.b); }, "empty");
  }
  MatrixXd strip(2, 2);
  strip << 1, 1, -1, -1;
  CheckRefused([&] { IndexSet::Polytope(strip, zero); }, "unbounded");
  MatrixXd with_empty_row(3, 1);
  with_empty_row << 1, -1, 0;
  CheckRefused(
      [&] { IndexSet::Polytope(with_empty_row, Eigen::Vector3d(1, 1, -1)); },
      "empty");
}

BOOST_AUTO_TEST_CASE(WrongSizesAreRefused) {
  const VectorXd seven = VectorXd::Zero(7);
  CheckRefused([&] { IndexSet::Box(seven, seven); }, "1 to 6");
  CheckRefused([&] { IndexSet::Ball(VectorXd(), 1); }, "1 to 6");
  CheckRefused([&] { IndexSet::Polytope(MatrixXd::Ones(7, 7), seven); },
               "1 to 6");
  CheckRefused([&] { IndexSet::Polytope(MatrixXd::Ones(2, 2), seven); },
               "size");
  CheckRefused([&] { IndexSet::Box(seven.head(2), seven.head(3)); }, "size");
  CheckRefused([&] { IndexSet::Interval(0, 1).Project(seven); }, "size");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
