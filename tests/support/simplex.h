#ifndef CERES_SIP_TESTS_SUPPORT_SIMPLEX_H_
#define CERES_SIP_TESTS_SUPPORT_SIMPLEX_H_

#include "Eigen/Core"
#include "support/noise.h"

namespace ceres_sip::test {

// The points origin + axes * y, for y in the standard simplex, whose vertices
// are therefore known. The last `num_flat` entries of y are held at 0.
struct Simplex {
  Simplex(Noise* noise, const Eigen::VectorXd& widths,
          const Eigen::VectorXd& units, double distance, int num_flat) {
    const Eigen::Index k = widths.size();
    const Eigen::VectorXd normal = noise->Normals(k, 1).normalized();
    const Eigen::MatrixXd mirror = Eigen::MatrixXd::Identity(k, k) -
                                   2 * normal.lazyProduct(normal.transpose());
    const Eigen::MatrixXd axes =
        units.asDiagonal() * mirror * widths.asDiagonal();
    const Eigen::MatrixXd inverse = widths.cwiseInverse().asDiagonal() *
                                    mirror * units.cwiseInverse().asDiagonal();
    const Eigen::VectorXd origin =
        distance * units.cwiseProduct(noise->Normals(k, 1));
    vertices = origin.replicate(1, k - num_flat + 1);
    vertices.rightCols(k - num_flat) += axes.leftCols(k - num_flat);

    // Then a repeated row, one far away, and an empty one.
    A.resize(k + num_flat + 4, k);
    b.setZero(A.rows());
    A.topRows(k) = -inverse;
    A.middleRows(k, num_flat) = inverse.bottomRows(num_flat);
    A.bottomRows(4) << inverse.colwise().sum(), -3 * inverse.row(0),
        inverse.row(0), Eigen::MatrixXd::Zero(1, k);
    b.tail(4) << 1.0, 0.0, 1e6, 0.0;
    b += A.lazyProduct(origin);
  }

  Eigen::MatrixXd A;
  Eigen::VectorXd b;
  Eigen::MatrixXd vertices;
};

// Thin, flat, scaled or distant, as the seed decides.
inline Simplex AwkwardSimplex(int seed, Noise* noise, Eigen::VectorXd* units) {
  const int k = noise->Integer(1, 6);
  Eigen::VectorXd widths = Eigen::VectorXd::Ones(k);
  units->setOnes(k);
  if (seed % 2 == 0) widths[0] = noise->PowerOfTen(-5, 0);
  if (seed % 3 == 0)
    for (double& unit : *units) unit = noise->PowerOfTen(-6, 6);
  return {noise, widths, *units, seed % 10 == 5 ? 1e5 : 1.0,
          seed % 7 < 2 ? noise->Integer(1, k) : 0};
}

}  // namespace ceres_sip::test

#endif  // CERES_SIP_TESTS_SUPPORT_SIMPLEX_H_
