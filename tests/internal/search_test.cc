// The search for the worst t, against brute force.

#include "search/search.h"

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "internal/single_term.h"
#include "support/brute_force.h"
#include "support/noise.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(search)

using Eigen::MatrixXd;
using Eigen::VectorXd;

// A sum of plane waves: each row holds a height, a phase and the frequencies.
Formula Waves(Noise* noise, int dimension, double frequency) {
  MatrixXd waves = noise->Normals(6, 2 + dimension);
  waves.rightCols(dimension) *= frequency;
  return Formula([waves](const auto* x, const auto* t) {
    auto sum = x[0];
    for (int i = 0; i < waves.rows(); ++i) {
      auto angle = x[0] + waves(i, 1);
      for (int j = 2; j < waves.cols(); ++j) angle += waves(i, j) * t[j - 2];
      sum += waves(i, 0) * sin(angle);
    }
    return sum;
  });
}

// A thorough search must tell a violation of a few tolerances from none.
void CheckSearch(const Formula& g, const IndexSet& set, double highest,
                 int seed) {
  SingleTerm single(g, set, VectorXd::Zero(1));
  internal::TermEvaluator evaluator(*single.program);
  evaluator.Bind(single.term(), 1.0);
  internal::SearchRequest request;
  request.threshold = highest;
  request.tolerance = 1e-8;
  request.is_thorough = true;
  request.min_num_samples = set.dimension() == 1 ? 1025 : 16384;
  request.max_num_samples = 1 << 20;
  request.max_num_peaks = 8;
  request.seed = seed;
  const internal::SearchResult result = Search(&evaluator, request);
  BOOST_TEST((result.status == internal::SearchStatus::kComplete));
  BOOST_TEST_REQUIRE(!result.peaks.empty());
  BOOST_TEST(result.peaks[0].value >= highest - 1e-8);
  for (const internal::Peak& peak : result.peaks) {
    BOOST_TEST(std::abs(peak.value - g(single.x.data(), peak.t.data())) <
               1e-12);
    BOOST_TEST((set.Project(peak.t) - peak.t).norm() < 1e-13);
  }
}

void CheckOnInterval(const Formula& g, int seed) {
  const double x = 0.0;
  CheckSearch(g, IndexSet::Interval(-1, 1),
              MaxOnInterval([&](double t) { return g(&x, &t); }, -1, 1, 50000),
              seed);
}

BOOST_AUTO_TEST_CASE(SlowAndFastWavesOnAnInterval) {
  for (int seed = 0; seed < 60; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    Noise noise(seed);
    CheckOnInterval(Waves(&noise, 1, noise.PowerOfTen(0, 3.3)), seed);
  }
}

BOOST_AUTO_TEST_CASE(KinksAndNarrowPeaks) {
  for (int seed = 0; seed < 60; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    Noise noise(seed);
    const Formula waves = Waves(&noise, 1, 5.0);
    const double center = noise.Uniform();
    const double width = noise.PowerOfTen(-3, -1);
    CheckOnInterval(FORMULA(-abs(waves(x, t)) + 0.01 * t[0]), seed);
    CheckOnInterval(
        FORMULA(waves(x, t) + 9.0 * exp(-Square((t[0] - center) / width))),
        seed);
  }
}

BOOST_AUTO_TEST_CASE(WavesOnBoxesBallsAndPolytopes) {
  for (int seed = 0; seed < 30; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    Noise noise(seed);
    const int k = 2 + seed % 5;
    const Formula g = Waves(&noise, k, 12.0 / (k * k));
    const VectorXd ones = VectorXd::Ones(k);
    MatrixXd A(2 * k + 3, k);
    A << MatrixXd::Identity(k, k), -MatrixXd::Identity(k, k),
        noise.Normals(3, k);
    const IndexSet sets[] = {IndexSet::Box(-ones, ones),
                             IndexSet::Ball(0 * ones, 1.0),
                             IndexSet::Polytope(A, VectorXd::Ones(A.rows()))};
    const int kind = seed % 3;
    const auto contains = [&](const VectorXd& t) {
      return kind == 0 ||
             (kind == 1 ? t.norm() : A.lazyProduct(t).maxCoeff()) <= 1.0;
    };
    const double x = 0.0;
    CheckSearch(g, sets[kind],
                MaxOnRegion([&](const VectorXd& t) { return g(&x, t.data()); },
                            -ones, ones, contains, 30000),
                seed);
  }
}

// Seven samples, two of them at peaks of one height, show no valley between.
BOOST_AUTO_TEST_CASE(NeighbouringStartsStayTwoPeaks) {
  const Formula g =
      FORMULA(x[0] - Square(t[0] - 0.9) * (1.0 - t[0]) * 1e-3 + 1e-12 * t[0]);
  SingleTerm single(g, IndexSet::Interval(0.0, 1.0), VectorXd::Zero(1));
  internal::TermEvaluator evaluator(*single.program);
  evaluator.Bind(single.term(), 1.0);
  internal::SearchRequest request;
  request.tolerance = 1e-6;
  request.min_num_samples = 7;
  request.max_num_samples = 1024;
  request.max_num_peaks = 8;
  for (const double t : {0.9, 1.0})
    request.starts.emplace_back(internal::Point::Constant(1, t));
  const internal::SearchResult result = Search(&evaluator, request);
  BOOST_TEST_REQUIRE(result.peaks.size() == 2U);
  BOOST_TEST(std::abs(result.peaks[1].t[0] - 0.9) <= 0.01);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
