// The refined constraint ghat: its value, its derivatives and its bounds.

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <memory>

#include "internal/single_term.h"
#include "subproblem/cut_evaluator.h"
#include "support/brute_force.h"
#include "support/noise.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(refined_model)

using Eigen::VectorXd;
using internal::Cut;

// Curved in x and in t. For |x_j| <= 1 its curvature in t is below kL.
constexpr double kL = 12;
Formula Ripples(int dimension) {
  return FORMULA(x[0] * sin(2.0 * t[0] + x[1]) +
                 x[2] * x[2] * cos(t[dimension - 1] - t[0] + 0.3) +
                 x[1] * t[dimension - 1]);
}

IndexSet MakeSet(int kind, int k) {
  const VectorXd ones = VectorXd::Ones(k);
  if (kind == 0) return IndexSet::Box(-ones, 0.5 * ones);
  if (kind == 1) return IndexSet::Ball(0 * ones, 0.7);
  Eigen::MatrixXd A(k + 1, k);
  A << -Eigen::MatrixXd::Identity(k, k), ones.transpose();
  return IndexSet::Polytope(A, VectorXd::Constant(k + 1, 0.3));
}

VectorXd Draw(Noise* noise, int size) {
  VectorXd result(size);
  for (double& entry : result) entry = noise->Uniform();
  return result;
}

double Value(SingleTerm& single, const Cut& cut) {
  return single.evaluator().Value(cut);
}

// Returns all derivatives, having compared the gradient with differences.
internal::Matrix CheckGradient(SingleTerm& single, const Cut& cut) {
  constexpr double kStep = 1e-6;
  double value = 0.0;
  internal::Matrix derivatives;
  BOOST_TEST_REQUIRE(single.evaluator().Linearize(cut, &value, &derivatives));
  BOOST_TEST(std::abs(value - Value(single, cut)) < 1e-14);
  for (int j = 0; j < single.x.size(); ++j) {
    const double middle = single.x[j];
    single.x[j] = middle + kStep;
    const double above = Value(single, cut);
    single.x[j] = middle - kStep;
    const double below = Value(single, cut);
    single.x[j] = middle;
    BOOST_TEST(std::abs(derivatives(j, 0) - (above - below) / (2 * kStep)) <
               1e-4);
  }
  return derivatives;
}

BOOST_AUTO_TEST_CASE(PublishedModelFollowsItsDefinition) {
  for (int seed = 0; seed < 300; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    Noise noise(seed);
    const int k = noise.Integer(1, 3);
    const Formula g = Ripples(k);
    const IndexSet set = MakeSet(seed % 3, k);
    SingleTerm single(g, set, Draw(&noise, 3));
    const VectorXd s = set.Project(Draw(&noise, k));
    Cut cut(&single.term(), {}, s);
    cut.model =
        std::make_shared<internal::RefinedModel>(single.term(), cut.t, 1.0, kL);

    const auto at = [&](const VectorXd& t) {
      return g(single.x.data(), t.data());
    };
    VectorXd d(k);
    for (int j = 0; j < k; ++j) {
      const VectorXd h = 1e-5 * VectorXd::Unit(k, j);
      d[j] = (at(s + h) - at(s - h)) / 2e-5;
    }
    const VectorXd step = set.Project(s + d / kL) - s;
    const double ghat = Value(single, cut);
    BOOST_TEST(std::abs(ghat - at(s) - d.dot(step) +
                        kL / 2 * step.squaredNorm()) < 1e-9);
    // The paper's claim: g(x, s) <= ghat <= g(x, s + step) <= max g.
    BOOST_TEST(ghat >= at(s) - 1e-14);
    BOOST_TEST(ghat <= at(s + step) + 1e-9);
    CheckGradient(single, cut);
  }
}

// max over t of this g is |x|^2 / 4 + x0 x1 / 4, whose Hessian the measured
// model must reproduce, from any point near the peak.
BOOST_AUTO_TEST_CASE(MeasuredModelIsExactOnAQuadraticPeak) {
  const Formula g =
      FORMULA(x[0] * t[0] + x[1] * t[1] -
              (t[0] * t[0] - t[0] * t[1] + t[1] * t[1]) * 4.0 / 3.0);
  Eigen::Matrix2d hessian;
  hessian << 0.5, 0.25, 0.25, 0.5;
  for (int seed = 0; seed < 60; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    Noise noise(seed);
    SingleTerm single(g, MakeSet(seed % 3, 2), 0.05 * Draw(&noise, 2));
    Cut cut(&single.term(), {}, hessian * single.x);
    single.evaluator().Refine(&cut, 1.0);
    BOOST_TEST_REQUIRE((cut.model != nullptr));
    single.x += 0.05 * Draw(&noise, 2);
    BOOST_TEST(std::abs(Value(single, cut) -
                        single.x.dot(hessian * single.x) / 2) < 1e-8);
    const Eigen::Matrix2d bends = CheckGradient(single, cut).rightCols(2);
    BOOST_TEST((bends * bends.transpose()).isApprox(hessian, 1e-5));
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
