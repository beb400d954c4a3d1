// Every enclosure must contain the true value, computed here to 50 digits.

#include <algorithm>
#include <array>
#include <boost/multiprecision/cpp_bin_float.hpp>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <limits>
#include <random>
#include <vector>

#include "proof/claims.h"
#include "proof/random_expression.h"
#include "proof/run.h"

namespace ceres_sip::internal::proof {
namespace {

BOOST_AUTO_TEST_SUITE(random_expressions)

using Real = boost::multiprecision::cpp_bin_float_50;
using Random = std::mt19937_64;
using test::BallShape;
using test::BoxShape;
using test::Cube;
using test::ProveAtMost;

// The reference has rounding errors of its own, 24 digits below a double's.
bool IsWithin(const Real& value, const Real& lower, const Real& upper) {
  const Real slack = 1e-40 * abs(value);
  return lower <= value + slack && value - slack <= upper;
}

bool Holds(Interval range, const Real& value) {
  return IsWithin(value, range.lower, range.upper);
}

bool Holds(const Model& model, const Box& box, int dimension, const Point& t,
           const Real& value) {
  const Basis& basis = Basis::Of(dimension);
  Real sum = 0;
  for (int term = 0; term < basis.size(model.p.degree); ++term) {
    Real product = model.p.c[term];
    for (int i = 0; product != 0 && i < dimension; ++i) {
      if (basis.exponent(term, i) == 0) continue;
      product *= pow((Real(t[i]) - box[i].Middle()) / box[i].Radius(),
                     basis.exponent(term, i));
    }
    sum += product;
  }
  return IsWithin(value, sum - model.error, sum + model.error);
}

double Uniform(Random& random, double lower, double upper) {
  return std::uniform_real_distribution<double>(lower, upper)(random);
}

// From a point to several units wide, and often with an end at a round number.
Box RandomBox(Random& random, int dimension) {
  const double digits = random() % 4 == 0 ? 16.0 : 2.5;
  const double width = 3.0 * std::pow(10.0, -Uniform(random, 0.0, digits));
  Box box{};
  for (int i = 0; i < dimension; ++i) {
    double lower = Uniform(random, -2.0, 2.0);
    if (random() % 3 == 0)
      lower = std::round(lower) - (random() % 3) * width / 2;
    box[i] = {lower, random() % 20 == 0 ? lower : lower + width};
  }
  return box;
}

// Errors are largest at the ends, so half of the entries are there.
Point RandomPoint(Random& random, const Box& box) {
  Point t{};
  for (int i = 0; i < kMaxAxes; ++i) {
    const double width = box[i].upper - box[i].lower;
    t[i] = box[i].Clamp(box[i].lower + width * Uniform(random, -0.5, 1.5));
  }
  return t;
}

Real Reference(const RandomExpression& expression, const Point& t) {
  std::array<Real, kMaxAxes> point;
  std::copy(t.begin(), t.end(), point.begin());
  return expression.EvaluateIfTame(point.data());
}

struct PathResult {
  Doubts doubts;
  Interval range;
  Model model;
};

std::vector<PathResult> EncloseAllPaths(const RandomExpression& expression,
                                        const Box& box, int dimension) {
  std::vector<PathResult> results;
  Run run(dimension);
  run.path().Start({});
  do {
    run.Restart();
    std::array<EnclosureJet, kMaxAxes> t;
    for (int i = 0; i < dimension; ++i) {
      t[i].a = run.Store(run.tape().Variable(i, box[i], box[i].Magnitude()));
    }
    const EnclosureJet value = expression(t.data());
    Node* node = Run::BeginOperation().Load(value.a);
    run.tape().Settle(node);
    results.push_back(
        {run.doubts() | run.path().doubts(), node->range, node->model});
  } while (run.path().Advance());
  return results;
}

// Any magnitude, with more than their share of awkward ones.
double RandomDouble(Random& random) {
  const int exponent = static_cast<int>(random() % 2098) - 1074;
  switch (random() % 4) {
    case 0:
      return static_cast<double>(random() % 9) - 4.0;
    case 1:
      return std::ldexp(Uniform(random, -1.0, 1.0), exponent);
    default:
      return Uniform(random, -8.0, 8.0);
  }
}

BOOST_AUTO_TEST_CASE(ArithmeticRoundsOutwardByOneStepAtMost) {
  // Wide enough for the sum of any two doubles to be exact.
  using Exact =
      boost::multiprecision::number<boost::multiprecision::cpp_bin_float<700>,
                                    boost::multiprecision::et_off>;
  Random random(1);
  const auto is_right = [](Interval result, const Exact& value, double least) {
    const bool is_tight = result.Mignitude() < kUnderflowRisk ||
                          least < kUnderflowRisk || !result.IsBounded() ||
                          result.IsPoint() ||
                          (result.lower < value && value < result.upper &&
                           StepUpIf(true, result.lower) == result.upper);
    return result.lower <= value && value <= result.upper && is_tight;
  };
  for (int trial = 0; trial < 5000; ++trial) {
    const double a = RandomDouble(random);
    const double b = RandomDouble(random);
    BOOST_TEST_INFO_SCOPE(std::hexfloat << a << " and " << b);
    BOOST_TEST(is_right(Interval(a) + b, Exact(a) + b, 1.0));
    BOOST_TEST(is_right(Interval(a) * b, Exact(a) * b, 1.0));
    if (b == 0.0) continue;
    BOOST_TEST(is_right(Interval(a) / b, Exact(a) / b, std::abs(a)));
    const Interval root = Elementary{Function::kSqrt}.Range(std::abs(b));
    BOOST_TEST((Exact(root.lower) * root.lower <= std::abs(b) &&
                Exact(root.upper) * root.upper >= std::abs(b)));
  }
}

BOOST_AUTO_TEST_CASE(SomePathEnclosesEveryValue) {
  Random random(2);
  int num_checked = 0;
  for (int trial = 0; trial < 12000; ++trial) {
    const int dimension = trial % 2 == 0 ? 1 : 1 + trial / 2 % kMaxAxes;
    const RandomExpression expression(&random, dimension, 1 + trial % 11);
    const Box box = RandomBox(random, dimension);
    const auto paths = EncloseAllPaths(expression, box, dimension);
    if (std::any_of(paths.begin(), paths.end(),
                    [](const PathResult& path) { return path.doubts != 0; })) {
      continue;
    }
    for (int sample = 0; sample < 4; ++sample) {
      const Point t = RandomPoint(random, box);
      const Real value = Reference(expression, t);
      // Either alone may be NaN by rounding, and a tiny box may be within
      // rounding of the domain, which is allowed.
      if (isnan(value) && std::isnan(expression(t.data())) &&
          box[0].Radius() > 1e-12) {
        BOOST_ERROR("trial " << trial << " is undefined: " << expression);
      }
      if (!isfinite(value)) continue;
      ++num_checked;
      const auto encloses = [&](const PathResult& path) {
        return Holds(path.range, value) &&
               Holds(path.model, box, dimension, t, value);
      };
      BOOST_TEST(std::any_of(paths.begin(), paths.end(), encloses),
                 "trial " << trial << ": " << expression << " = " << value
                          << " at " << t[0] << " in [" << box[0].lower << ", "
                          << box[0].upper << "]");
    }
  }
  BOOST_TEST(num_checked > 24000);
}

Shape RandomShape(Random& random, const Box& box, int dimension) {
  Shape shape = Cube(dimension, 0.0, 0.0);
  for (int i = 0; i < dimension; ++i) {
    shape.lower[i] = box[i].lower;
    shape.upper[i] = box[i].upper;
  }
  shape = BoxShape(shape.lower, shape.upper);
  const Eigen::VectorXd half = shape.upper - shape.center;
  const auto kind = random() % 3;
  if (kind == 0 || half.minCoeff() < 1e-6) return shape;
  if (kind == 1) return BallShape(shape.center, half[0]);
  constexpr int kNumCuts = 3;
  const Eigen::MatrixXd cuts = Eigen::MatrixXd::NullaryExpr(
      kNumCuts, dimension, [&] { return Uniform(random, -1.0, 1.0); });
  const auto identity = Eigen::MatrixXd::Identity(dimension, dimension);
  shape.kind = Shape::kPolytope;
  shape.A.resize(2 * dimension + kNumCuts, dimension);
  shape.A << identity, -identity, cuts;
  shape.b.resize(shape.A.rows());
  shape.b << shape.upper, -shape.lower,
      cuts * shape.center + 0.3 * cuts.cwiseAbs() * half;
  return shape;
}

// The highest of many samples on the edge of the set and inside it.
Point SearchForTop(Random& random, const RandomExpression& expression,
                   const Shape& shape, const Box& box) {
  Point top{};
  double highest = -kInfinity;
  const auto size = shape.center.size();
  for (int sample = 0; sample < 40; ++sample) {
    Point t = RandomPoint(random, box);
    Eigen::Map<Eigen::VectorXd> point(t.data(), size);
    point = shape.Project(point);
    // Back inside, from wherever rounding left it.
    if (shape.kind != Shape::kBox) point += 1e-8 * (shape.center - point);
    const double value = expression(t.data());
    if (sample == 0 || value > highest) {
      highest = value;
      top = t;
    }
  }
  return top;
}

BOOST_AUTO_TEST_CASE(NoFalseClaimIsProvedAndMostTrueOnesAre) {
  Random random(3);
  int num_checked = 0;
  int num_proved = 0;
  for (int trial = 0; trial < 900; ++trial) {
    const int dimension = 1 + trial % kMaxAxes;
    const RandomExpression expression(&random, dimension, 2 + trial % 11);
    const Box box = RandomBox(random, dimension);
    const Shape shape = RandomShape(random, box, dimension);
    const Real value =
        Reference(expression, SearchForTop(random, expression, shape, box));
    if (!isfinite(value)) continue;
    ++num_checked;
    BOOST_TEST_INFO_SCOPE("trial " << trial << ": " << expression);
    const auto top = value.convert_to<double>();
    for (const double margin : {-1e-15, 1e-9, 0.1}) {
      const double target = top + margin * (1.0 + std::abs(top));
      const Proof proof = ProveAtMost(expression, shape, target, 100);
      BOOST_TEST(Holds({-kInfinity, proof.bound}, value));
      if (proof.outcome != Proof::kProved) continue;
      BOOST_TEST(proof.bound <= target);
      num_proved += margin == 0.1 ? 1 : 0;
    }
  }
  BOOST_TEST(num_checked > 500);
  BOOST_TEST(num_proved > 0.7 * num_checked);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::internal::proof
