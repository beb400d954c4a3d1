// A user's program around the README's code, which check_route.sh extracts.

#include "ceres/normal_prior.h"
#include "ceres_sip/ceres_sip.h"

#if __has_include("readme_functor.inc")
#include "readme_functor.inc"

// Moves k to the nearest lens that does not fold.
bool RepairLens(double* k) {
  ceres::Problem problem;
  problem.AddResidualBlock(
      new ceres::NormalPrior(Eigen::Matrix3d::Identity(), Eigen::Vector3d(k)),
      nullptr, k);
  const ceres::Solver::Options my_ceres_options;
#include "readme_statements.inc"
  return summary.termination_type == ceres_sip::CONVERGENCE;
}
#endif
