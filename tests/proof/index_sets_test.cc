#include <boost/test/unit_test.hpp>
#include <cmath>

#include "proof/claims.h"
#include "proof/functions.h"

namespace ceres_sip::internal::test {
namespace {

BOOST_AUTO_TEST_SUITE(index_sets)

template <typename T>
T SquaredNorm(const T* t, int dimension, double center = 0.0) {
  T sum(0.0);
  for (int i = 0; i < dimension; ++i) sum += (t[i] - center) * (t[i] - center);
  return sum;
}

// sum_i (i + 1) t_i
template <typename T>
T Ramp(const T* t, int dimension) {
  T sum(0.0);
  for (int i = 0; i < dimension; ++i) sum += (i + 1.0) * t[i];
  return sum;
}

double RampLength(int d) { return std::sqrt(d * (d + 1) * (2 * d + 1) / 6.0); }

Shape UnitBall(int dimension) {
  return BallShape(Eigen::VectorXd::Zero(dimension), 1.0);
}

BOOST_AUTO_TEST_CASE(InteriorMaximumOfABox) {
  for (int d = 1; d <= 6; ++d) {
    const auto g = [d](auto* t) {
      const auto slant = Ramp(t, d) - 0.15 * d * (d + 1);
      const auto square = SquaredNorm(t, d, 0.3);
      return (1.0 + 0.5 * square) * ceres::exp(-square) - slant * slant;
    };
    CheckMaximumOf(g, Cube(d, -1, 1), 1.0);
  }
}

BOOST_AUTO_TEST_CASE(MaximumOnTheSurfaceOfABall) {
  for (int d = 1; d <= 6; ++d) {
    const Shape ball = BallShape(Eigen::VectorXd::Constant(d, 0.1), 0.7);
    const double top = 0.05 * d * (d + 1) + 0.7 * RampLength(d);
    CheckMaximumOf([d](auto* t) { return Ramp(t, d); }, ball, top);
    CheckMaximumOf([d](auto* t) { return ceres::atan(0.1 * Ramp(t, d)); }, ball,
                   std::atan(0.1 * top));
  }
}

BOOST_AUTO_TEST_CASE(WholeSphereIsActive) {
  for (int d = 1; d <= 6; ++d) {
    CheckMaximumOf([d](auto* t) { return 3.0 * SquaredNorm(t, d); },
                   UnitBall(d), 3.0);
  }
}

BOOST_AUTO_TEST_CASE(VerticesAndFacesOfASimplex) {
  for (int d = 1; d <= 6; ++d) {
    for (const bool flat : {false, true}) {
      const Shape simplex = Simplex(d, flat);
      CheckMaximumOf([d](auto* t) { return Ramp(t, d); }, simplex, d, 10);
      CheckMaximumOf([d](auto* t) { return SquaredNorm(t, d); }, simplex, 1.0);
      // The point of the simplex nearest to (1, ..., 1).
      CheckMaximumOf([d](auto* t) { return ceres::exp(-SquaredNorm(t, d, 1)); },
                     simplex, std::exp(-(d - 1.0) * (d - 1.0) / d));
    }
  }
}

BOOST_AUTO_TEST_CASE(ThinSlantedStrip) {
  for (const double width : {1e-3, 1e-10, 0.0}) {
    Shape strip =
        BoxShape(Eigen::Vector2d(0, 0), Eigen::Vector2d(3, 1 + width));
    strip.kind = Shape::kPolytope;
    strip.center << 1.5, 0.5 + 0.5 * width;
    strip.A.resize(4, 2);
    strip.A << -1, 0, 1, 0, 1, -3, -1, 3;
    strip.b = Eigen::Vector4d(0, 3, 0, 3 * width);
    CheckMaximumOf(
        [](auto* t) { return ceres::sin(t[0]) + 5.0 * (t[1] - t[0] / 3.0); },
        strip, 1.0 + 5.0 * width, 1000);
  }
}

// The box of a polytope is computed in doubles and may miss a sliver of it.
BOOST_AUTO_TEST_CASE(ATooSmallBoundingBoxIsNotTrusted) {
  Shape simplex = Simplex(2);
  simplex.upper.setConstant(1.0 - 1e-7);
  const Proof proof =
      ProveAtMost([](auto* t) { return t[0]; }, simplex, 1.0 - 5e-8, 1000);
  BOOST_TEST(proof.outcome != Proof::kProved);
  BOOST_TEST(proof.bound >= 1.0);
}

BOOST_AUTO_TEST_CASE(UndefinedOutsideTheSet) {
  for (int d = 1; d <= 3; ++d) {
    const auto hemisphere = [d](auto* t) {
      return Ramp(t, d) + ceres::sqrt(1.0 - SquaredNorm(t, d));
    };
    CheckMaximumOf(hemisphere, UnitBall(d), std::hypot(RampLength(d), 1.0));
    const auto refusing = [d](const auto* t, auto* g) {
      g[0] = -SquaredNorm(t, d, 0.1);
      return SquaredNorm(t, d) <= 1.0;
    };
    CheckMaximum(LambdaFunction(refusing, 1, d), UnitBall(d), 0.0);
  }
  const auto roots = [](auto* t) {
    return ceres::sqrt(t[0]) + ceres::sqrt(t[1]) +
           ceres::sqrt(1.0 - t[0] - t[1]);
  };
  CheckMaximumOf(roots, Simplex(2), std::sqrt(3.0));
  CheckMaximumOf([](auto* t) { return 1.0 / (1.25 - t[0] - t[1]); }, Simplex(2),
                 4.0);
}

// The guard fails as narrowly as one at an edge may, but on a band 2e-7 wide.
BOOST_AUTO_TEST_CASE(AShallowHoleIsNotTakenForTheEdge) {
  const auto holed = [](const auto* t, auto* g) {
    g[0] = t[0] - 2.0;
    return 1.0 - SquaredNorm(t, 1, 0.3) <= 1.0 - 1e-14;
  };
  for (int d = 1; d <= 3; ++d) {
    for (const Shape& shape : {UnitBall(d), Simplex(d)}) {
      BOOST_TEST_INFO_SCOPE(d << " dimensions, kind " << shape.kind);
      const Proof proof =
          Prove(MakeClaim(LambdaFunction(holed, 1, d), shape, 0.0));
      BOOST_TEST_REQUIRE(proof.outcome == Proof::kViolated, proof.reason);
      BOOST_TEST(std::isnan(proof.counterexamples[0].value));
    }
  }
}

BOOST_AUTO_TEST_CASE(GuardsAtTheEdgeArePassedOver) {
  for (int d = 2; d <= 6; ++d) {
    const auto in_ball = [d](const auto* t, auto* g) {
      g[0] = t[0];
      return SquaredNorm(t, d, 0.1) / 0.49 <= 1.0;
    };
    CheckMaximum(LambdaFunction(in_ball, 1, d),
                 BallShape(Eigen::VectorXd::Constant(d, 0.1), 0.7), 0.8);
    const auto in_simplex = [d](const auto* t, auto* g) {
      auto rest = 1.0 - t[0];
      for (int i = 1; i < d; ++i) rest -= t[i];
      g[0] = -SquaredNorm(t, d, 0.1);
      return rest >= 0.0;
    };
    CheckMaximum(LambdaFunction(in_simplex, 1, d), Simplex(d), 0.0);
    BOOST_TEST(Prove(MakeClaim(LambdaFunction(in_simplex, 1, d),
                               Simplex(d, true), 1.0))
                   .outcome == Proof::kProved);
  }
}

BOOST_AUTO_TEST_CASE(RidgesAndCreases) {
  const Shape square = Cube(2, 0, 1);
  CheckMaximumOf(
      [](auto* t) {
        return 1.4 * t[0] * t[1] - t[0] * t[0] - 0.49 * t[1] * t[1];
      },
      Cube(4, 0, 1), 0.0, 100);
  CheckMaximumOf(
      [](auto* t) {
        return ceres::fmin(t[0] - 0.7 * t[1], 1.4 * t[1] - 2 * t[0]);
      },
      square, 0.0, 100);
  // A narrow ridge along one axis needs no boxes along the others.
  const Bump bump{Bump::kGaussian, 1, {0.3}, 1e-7};
  CheckMaximumOf([&](auto* t) { return bump(t + 2); }, Cube(5, 0, 1), 1.0, 500);
}

BOOST_AUTO_TEST_CASE(FlatAxesAndSinglePoints) {
  const auto g = [](auto* t) { return ceres::sin(t[0] * t[1]); };
  CheckMaximumOf(g, BoxShape(Eigen::Vector2d(0, 2), Eigen::Vector2d(1, 2)),
                 1.0);
  CheckMaximumOf(g, BallShape(Eigen::Vector2d(1, 2), 0.0), std::sin(2.0));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::internal::test
