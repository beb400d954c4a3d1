// The charts of index sets.

#include "geometry/domain.h"

#include <boost/test/unit_test.hpp>

#include "Eigen/LU"
#include "support/simplex.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(domain)

using Eigen::MatrixXd;
using Eigen::VectorXd;

// What the chart cannot reach is never searched. A bad one is rare, so this
// takes many more polytopes than could be solved on.
BOOST_AUTO_TEST_CASE(ChartsReachEveryVertex) {
  for (int seed = 0; seed < 5000; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    Noise noise(seed);
    VectorXd units;
    const Simplex simplex = AwkwardSimplex(seed, &noise, &units);
    const IndexSet set = IndexSet::Polytope(simplex.A, simplex.b);
    const internal::Domain& domain = *internal::Domain::Of(set);
    for (const auto vertex : simplex.vertices.colwise()) {
      const VectorXd reached =
          domain.ToIndex(domain.Project(domain.ToChart(vertex)));
      BOOST_TEST((reached - vertex).cwiseQuotient(units).norm() < 1e-5);
    }
  }
}

// Small integers often make the equalities hold a coordinate at 0, so that its
// bounding box is pure rounding.
BOOST_AUTO_TEST_CASE(SegmentsWithAnImpliedConstant) {
  for (int seed = 0; seed < 5000; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    Noise noise(seed);
    const int n = noise.Integer(2, 4);
    MatrixXd rows(n, n);
    for (double& entry : rows.reshaped()) entry = noise.Integer(-2, 2);
    const Eigen::FullPivLU<MatrixXd> lu(rows);
    if (!lu.isInvertible()) continue;
    // The first row runs from 0 to 1, and the others are 0.
    MatrixXd A(2 * n, n);
    A << rows, -rows;
    const IndexSet set = IndexSet::Polytope(A, VectorXd::Unit(2 * n, 0));
    const internal::Domain& domain = *internal::Domain::Of(set);
    BOOST_TEST_REQUIRE(domain.dimension() == 1);
    const auto end = [&](double y) {
      return VectorXd(domain.ToIndex(internal::Point::Constant(1, y)));
    };
    const VectorXd far = lu.solve(VectorXd::Unit(n, 0));
    BOOST_TEST((end(-1.0) + end(1.0) - far).norm() < 1e-10);
    BOOST_TEST(std::min(end(-1.0).norm(), end(1.0).norm()) < 1e-10);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
