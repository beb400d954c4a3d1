#include <boost/test/unit_test.hpp>
#include <cfenv>
#include <cmath>
#include <random>
#include <string>

#include "proof/claims.h"
#include "proof/functions.h"

namespace ceres_sip::internal::test {
namespace {

BOOST_AUTO_TEST_SUITE(prove)

using ceres::abs;
using ceres::cos;
using ceres::exp;
using ceres::floor;
using ceres::log;
using ceres::sin;
using ceres::sqrt;
using ceres::tan;

bool Mentions(const Proof& proof, const char* word) {
  return proof.reason.find(word) != std::string::npos;
}

void CheckPole(const Proof& proof, double place, double tolerance = 1e-12) {
  BOOST_TEST_REQUIRE(proof.outcome == Proof::kNotProved);
  BOOST_TEST(Mentions(proof, "pole"), proof.reason);
  BOOST_TEST(std::abs(proof.unproved_t[0] - place) <= tolerance);
  BOOST_TEST(std::isinf(proof.bound));
}

void CheckUndefined(const Proof& proof, double place, double tolerance) {
  BOOST_TEST_REQUIRE(proof.outcome == Proof::kViolated, proof.reason);
  BOOST_TEST(std::isnan(proof.counterexamples[0].value));
  BOOST_TEST(std::abs(proof.counterexamples[0].t[0] - place) <= tolerance);
}

// sum_k coefficient(k) T_k(t), by the three-term recurrence.
template <typename T, typename Coefficient>
T ChebyshevSeries(const T& t, int degree, const Coefficient& coefficient) {
  T previous(1.0);
  T current = t;
  T sum = coefficient(0) + coefficient(1) * t;
  for (int k = 2; k <= degree; ++k) {
    const T next = 2.0 * t * current - previous;
    previous = current;
    current = next;
    sum += coefficient(k) * current;
  }
  return sum;
}

BOOST_AUTO_TEST_CASE(SmoothMaximaTakeFewBoxes) {
  CheckMaximumOf([](auto* t) { return sin(t[0]); }, Segment(0, 3), 1.0, 20);
  CheckMaximumOf([](auto* t) { return t[0] * exp(-t[0]); }, Segment(0, 20),
                 std::exp(-1.0), 50);
  CheckMaximumOf([](auto* t) { return t[0] / (1.0 + t[0] * t[0]); },
                 Segment(-50, 40), 0.5, 100);
  CheckMaximumOf([](auto* t) { return log(t[0]); }, Segment(2, 2),
                 std::log(2.0), 3);
}

BOOST_AUTO_TEST_CASE(MaximaAtKinksAndJumps) {
  const Shape unit = Segment(0, 1);
  CheckMaximumOf([](auto* t) { return 1.0 - abs(t[0] - 0.3); }, unit, 1.0, 200);
  CheckMaximumOf(
      [](auto* t) { return t[0] < 0.3 ? exp(t[0] - 0.3) : 1.3 - t[0]; }, unit,
      1.0, 200);
  // The first piece would go on rising beyond the jump.
  CheckMaximumOf([](auto* t) { return t[0] < 0.3 ? t[0] : -t[0]; }, unit, 0.3,
                 200);
  CheckMaximumOf([](auto* t) { return 3.0 * t[0] - floor(3.0 * t[0]); }, unit,
                 1.0, 1000);
  CheckMaximumOf(
      [](auto* t) { return t[0] == 0.375 ? t[0] + 0.625 : t[0] * 0.0; }, unit,
      1.0, 200);
}

BOOST_AUTO_TEST_CASE(RepeatedComparisonsAgreeAlongAPath) {
  const auto partition_of_unity = [](auto* t) {
    using T = SCALAR_OF(t);
    T sum(0.0);
    for (int i = 0; i < 7; ++i) {
      if (t[0] >= T(i) / 7.0 && t[0] < T(i + 1) / 7.0) sum += 1.0;
    }
    return abs(sum - 1.0);
  };
  CheckMaximumOf(partition_of_unity, Segment(0.0, 0.99), 0.0, 200);
}

BOOST_AUTO_TEST_CASE(InfiniteSlopesAtTheEnds) {
  const Shape unit = Segment(0, 1);
  CheckMaximumOf([](auto* t) { return t[0] - sqrt(t[0]); }, unit, 0.0, 500);
  CheckMaximumOf([](auto* t) { return sqrt(t[0]) - t[0]; }, unit, 0.25, 500);
  CheckMaximumOf([](auto* t) { return t[0] - sqrt(1.0 - t[0] * t[0]); },
                 Segment(-1, 1), 1.0, 500);
  CheckMaximumOf([](auto* t) { return sqrt(t[0]) * (t[0] - 1.0); }, unit, 0.0,
                 500);
  CheckMaximumOf([](auto* t) { return sqrt(t[0] - t[0] * t[0]); }, unit, 0.5,
                 500);
  CheckMaximumOf(
      [](auto* t) { return t[0] > 0.3 ? -sqrt(t[0] - 0.3) : t[0] - 0.3; }, unit,
      0.0, 500);
}

BOOST_AUTO_TEST_CASE(GuardedSingularities) {
  const auto entropy = [](auto* t) {
    const auto term = [](const auto& p) { return p > 0.0 ? -p * log(p) : p; };
    return term(t[0]) + term(1.0 - t[0]);
  };
  CheckMaximumOf(entropy, Segment(0, 1), std::log(2.0), 500);
  CheckMaximumOf(
      [](auto* t) { return t[0] == 0.0 ? t[0] + 1.0 : sin(t[0]) / t[0]; },
      Segment(-2, 5), 1.0, 2000);
  CheckMaximumOf(
      [](auto* t) {
        const auto u = (t[0] - 0.3) / 0.1;
        return abs(t[0] - 0.3) < 0.1 ? exp(-1.0 / (1.0 - u * u)) : u * 0.0;
      },
      Segment(0, 1), std::exp(-1.0), 500);
}

BOOST_AUTO_TEST_CASE(ActiveAlongAWholeStretch) {
  CheckMaximumOf(
      [](auto* t) { return sin(t[0]) * sin(t[0]) + cos(t[0]) * cos(t[0]); },
      Segment(0, 10), 1.0, 100);
  for (const int degree : {12, 30, 80}) {
    const auto difference = [&](auto* t) {
      const auto top = [&](int k) { return k == degree ? 1.0 : 0.0; };
      return ChebyshevSeries(cos(t[0]), degree, top) - cos(t[0] * degree);
    };
    CheckMaximumOf(difference, Segment(0, kPi), 0.0, 5000);
  }
}

// Forward interval arithmetic errs by 3e-5 at degree 30, even at a point.
BOOST_AUTO_TEST_CASE(RecurrencesKeepTheirAccuracy) {
  for (const int degree : {30, 100}) {
    const auto top = [&](int k) { return k == degree ? 1.0 : 0.0; };
    CheckMaximumOf([&](auto* t) { return ChebyshevSeries(t[0], degree, top); },
                   Segment(-1, 1), 1.0, 2000);
  }
  const auto clenshaw = [](auto* t) {
    using T = SCALAR_OF(t);
    const T s = (2.0 * t[0] - 3.0) / 3.0;
    T b1(0.0);
    T b2(0.0);
    for (int k = 30; k > 0; --k) {
      const T b0 = T(1.0) / 30.0 + 2.0 * s * b1 - b2;
      b2 = b1;
      b1 = b0;
    }
    return abs(s * b1 - b2);
  };
  CheckMaximumOf(clenshaw, Segment(0, 3), 1.0, 500);
}

BOOST_AUTO_TEST_CASE(LongFilterWithEqualPeaks) {
  const auto response = [](auto* f) {
    auto sum = cos(2.0 * kPi * 100.0 * f[0]);
    for (int k = 0; k < 100; k += 2) {
      sum += 0.01 * cos(2.0 * kPi * k * f[0]) -
             0.01 * sin(2.0 * kPi * k * f[0] + 0.5 * kPi);
    }
    return sum;
  };
  CheckMaximumOf(response, Segment(0, 0.5), 1.0, 1000);
  BOOST_TEST(
      ProveAtMost(response, Segment(0, 0.5), 0.99).counterexamples.size() ==
      51);
}

BOOST_AUTO_TEST_CASE(ExactZerosNeedNoTolerance) {
  const Shape both = Segment(-1, 1);
  const auto is_proved = [&](const auto& g) {
    return ProveAtMost(g, both, 0.0, 1).outcome == Proof::kProved;
  };
  BOOST_TEST(is_proved([](auto* t) { return 0.0 * exp(t[0]); }));
  BOOST_TEST(is_proved([](auto* t) { return t[0] * t[0] - 1.0; }));
  BOOST_TEST(is_proved([](auto* t) { return -(t[0] - 0.3) * (t[0] - 0.3); }));
  BOOST_TEST(is_proved([](auto* t) { return cos(t[0]) - 1.0; }));
}

BOOST_AUTO_TEST_CASE(BumpsAreFoundAtTheirTops) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> place(0.05, 0.95);
  for (const Bump::Kind kind : Bump::kKinds) {
    for (const int dimension : {1, 2}) {
      for (int digits = 3; digits <= (dimension == 1 ? 9 : 5); ++digits) {
        const Bump bump{kind,
                        dimension,
                        {place(random), place(random)},
                        std::pow(10.0, -digits)};
        BOOST_TEST_INFO_SCOPE("kind " << kind << ", width " << bump.width);
        const Shape shape = Cube(dimension, 0, 1);
        // Written so that the range of the values alone does not give the
        // bound.
        CheckMaximumOf(
            [&](auto* t) { return 2.0 * bump(t) - bump(t) + t[0] - t[0]; },
            shape, 1.0, 20000);
        const Proof proof = ProveAtMost(bump, shape, 0.5, 5000);
        BOOST_TEST_REQUIRE(proof.counterexamples.size() == 1);
        BOOST_TEST(bump(proof.counterexamples[0].t.data()) >= 0.999);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(DistinctPeaksComeWorstFirst) {
  const Bump low{Bump::kGaussian, 1, {0.2}, 1e-7};
  const Bump high{Bump::kTent, 1, {0.7}, 1e-6};
  const Bump negative{Bump::kLorentzian, 1, {0.21}, 1e-8};
  const Shape shape = Segment(0, 1);
  const auto function = MakeFunction(
      [&](auto* t) { return low(t) + 3.0 * high(t) - 2.0 * negative(t); },
      shape);
  Claim claim = MakeClaim(function, shape, 0.5);
  BOOST_TEST(Prove(claim).counterexamples.size() == 2);
  claim.absolute = true;
  const Proof proof = Prove(claim);
  BOOST_TEST_REQUIRE(proof.counterexamples.size() == 3);
  for (int i = 0; i < 3; ++i) {
    BOOST_TEST(std::abs(proof.counterexamples[i].value - (3 - i)) <= 3e-3);
    BOOST_TEST(proof.counterexamples[i].sign == (i == 1 ? -1.0 : 1.0));
  }
}

BOOST_AUTO_TEST_CASE(PolesAreLocatedAndNeverProved) {
  for (const double target : {2.0, 1e3, 1e300}) {
    for (const double sign : {1.0, -1.0}) {
      const auto g = [&](auto* r) {
        return sign * RationalDistortion(r[0], kHiddenPoleCoefficients.data());
      };
      CheckPole(ProveAtMost(g, Segment(0, 1.2), target), kHiddenPole, 1e-7);
    }
  }
  const Shape shape = Segment(0, 2);
  CheckPole(ProveAtMost([](auto* t) { return tan(t[0]); }, shape, 9), kPi / 2);
  CheckPole(ProveAtMost([](auto* t) { return log(t[0]); }, shape, 9), 0.0);
  CheckPole(ProveAtMost([](auto* t) { return -1.0 / t[0]; }, shape, 9), 0.0);
  CheckPole(
      ProveAtMost([](auto* t) { return 1.0 / (t[0] - 0.3 * t[1] - 0.9); },
                  BoxShape(Eigen::Vector2d(0, 0), Eigen::Vector2d(1, 1)), 9),
      0.95, 0.05 + 1e-12);
}

BOOST_AUTO_TEST_CASE(APoleDoesNotHideAnotherComponent) {
  const auto lambda = [](const auto* t, auto* g) {
    const auto denominator = (t[0] - 0.3) * (t[0] - 0.3) - 1e-12;
    g[0] = 1.0 / denominator - 1e9;
    g[1] = 0.01 - denominator;
    return true;
  };
  const LambdaFunction function(lambda, 2, 1);
  const Shape shape = Segment(0, 1);
  const Proof proof = Prove(MakeClaim(function, shape, 0.0));
  BOOST_TEST_REQUIRE(proof.counterexamples.size() == 1);
  BOOST_TEST(proof.counterexamples[0].component == 1);
  BOOST_TEST(std::abs(proof.counterexamples[0].t[0] - 0.3) <= 0.01);
  BOOST_TEST(std::isinf(proof.bound));
}

BOOST_AUTO_TEST_CASE(NarrowHolesAreCounterexamples) {
  const Shape unit = Segment(0, 1);
  const auto root = [](auto* t) {
    return -sqrt((t[0] - 0.3) * (t[0] - 0.3) - 1e-18);
  };
  CheckUndefined(ProveAtMost(root, unit, 1.0), 0.3, 1e-9);
  // A NaN fails every comparison, so the doubt must outlive the value.
  const auto compared = [&](auto* t) {
    return root(t) < 1.0 ? t[0] : t[0] + 5;
  };
  BOOST_TEST(ProveAtMost(compared, unit, 2.0).outcome != Proof::kProved);

  const auto refusing = [](const auto* t, auto* g) {
    g[0] = t[0] - 2.0;
    return abs(t[0] - 0.6) > 1e-9;
  };
  CheckUndefined(Prove(MakeClaim(LambdaFunction(refusing, 1, 1), unit, 0.0)),
                 0.6, 1e-9);
  const auto forgetful = [](const auto* t, auto* g) {
    if (t[0] < 1.0) g[0] = -t[0];
    return true;
  };
  CheckUndefined(Prove(MakeClaim(LambdaFunction(forgetful, 1, 1), unit, 1.0)),
                 1.0, 0.0);
}

BOOST_AUTO_TEST_CASE(LoopsEnd) {
  const auto wrapped = [](auto* t) {
    auto angle = t[0];
    while (angle > 1.0) angle -= 1.0;
    return angle * (1.0 - angle);
  };
  CheckMaximumOf(wrapped, Segment(0, 300), 0.25);
  const auto newton = [](auto* t) {
    auto root = t[0] + 1.0;
    while (abs(root * root - t[0]) > 1e-10) root = 0.5 * (root + t[0] / root);
    return root;
  };
  CheckMaximumOf(newton, Segment(1, 4), 2.0);
}

BOOST_AUTO_TEST_CASE(TooManyPathsAreNeverDropped) {
  // Only the last of 200 branches exceeds the target.
  const auto staircase = [](auto* t) {
    using T = SCALAR_OF(t);
    for (int i = 1; i < 200; ++i) {
      if (!(t[0] >= i / 199.0 - 1e-9)) return T(0.0);
    }
    return T(1.0);
  };
  CheckMaximumOf(staircase, Segment(0, 1), 1.0);
}

BOOST_AUTO_TEST_CASE(AnEndlessFunctorIsRefused) {
  const auto endless = [](auto* t) {
    auto sum = t[0];
    while (sum < 1e6) sum += t[0];
    return sum;
  };
  const Proof proof = ProveAtMost(endless, Segment(1, 1), 2e6);
  BOOST_TEST(proof.outcome == Proof::kNotProved);
  BOOST_TEST(Mentions(proof, "too many"), proof.reason);
}

BOOST_AUTO_TEST_CASE(LimitsSayWhyAndWhere) {
  const Bump bump{Bump::kGaussian, 1, {0.3}, 1e-9};
  const Shape shape = Segment(0, 1);
  const Proof limited = ProveAtMost(bump, shape, 0.5, 21);
  BOOST_TEST_REQUIRE(limited.outcome == Proof::kNotProved);
  BOOST_TEST(Mentions(limited, "work limit"));
  BOOST_TEST(limited.num_boxes <= 21);
  BOOST_TEST(limited.bound >= 1.0);
  BOOST_TEST(std::abs(limited.unproved_t[0] - 0.3) <= 1e-3);

  const auto function = MakeFunction(bump, shape);
  Claim claim = MakeClaim(function, shape, 0.5);
  claim.is_out_of_time = [] { return true; };
  BOOST_TEST(Mentions(Prove(claim), "time limit"));

  const Proof rounding = ProveAtMost(
      [](auto* t) { return (t[0] + 1.0) - t[0]; }, Segment(0, 0.5), 1 + 3e-16);
  BOOST_TEST(Mentions(rounding, "rounding"), rounding.reason);
  BOOST_TEST(rounding.num_boxes <= 100);
}

BOOST_AUTO_TEST_CASE(AnotherRoundingModeIsRefused) {
  std::fesetround(FE_UPWARD);
  const Proof proof =
      ProveAtMost([](auto* t) { return t[0]; }, Segment(0, 1), 2);
  std::fesetround(FE_TONEAREST);
  BOOST_TEST(proof.outcome == Proof::kNotProved);
  BOOST_TEST(Mentions(proof, "IEEE"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::internal::test
