// A user's code that works with Eigen itself, and passes Eigen's vectors
// through every door of the interface.

#include <cmath>
#include <cstdio>
#include <utility>

#include "ceres/problem.h"
#include "ceres/sized_cost_function.h"
#include "ceres_sip/autodiff_constraint_function.h"
#include "ceres_sip/solver.h"

namespace {

// x - (3, 4)
struct Offset : ceres::SizedCostFunction<2, 2> {
  bool Evaluate(double const* const* x, double* residuals,
                double** jacobians) const override {
    residuals[0] = x[0][0] - 3.0;
    residuals[1] = x[0][1] - 4.0;
    if (jacobians == nullptr || jacobians[0] == nullptr) return true;
    Eigen::Matrix2d::Map(jacobians[0]).setIdentity();
    return true;
  }
};

struct Ceiling {
  template <typename T>
  bool operator()(const T* t, const T* x, T* g) const {
    g[0] = x[0] * t[0] + x[1] * t[1] - height;
    return true;
  }
  double height;
};

// The nearest x to (3, 4) with x . t <= 1 on the set must be `expected`, and
// must bind at `binding`.
bool Reaches(const ceres_sip::IndexSet& set, const Eigen::Vector2d& expected,
             const Eigen::Vector2d& binding) {
  constexpr double kTolerance = 1e-3;
  Eigen::VectorXd x = Eigen::VectorXd::Zero(2);
  ceres::Problem host;
  host.AddResidualBlock(new Offset, nullptr, x.data());
  ceres_sip::Problem problem(&host);
  problem.AddConstraintBlock(
      new ceres_sip::AutoDiffConstraintFunction<Ceiling, 1, 2, 2>(1.0), set,
      x.data());
  ceres_sip::Solver::Summary summary;
  // The second solve frees the first one's vectors.
  for (int i = 0; i < 2; ++i) ceres_sip::Solve({}, &problem, &summary);
  std::puts(summary.FullReport().c_str());
  if (summary.termination_type != ceres_sip::CONVERGENCE ||
      summary.active_points.size() != 1) {
    return false;
  }
  Eigen::VectorXd t = std::move(summary.active_points[0].t);
  t = set.Project(t);
  summary.blocks[0].worst_t.conservativeResize(100);
  return (x - expected).norm() < kTolerance &&
         (t - binding).norm() < kTolerance;
}

}  // namespace

bool ProjectsOntoEachSet() {
  using ceres_sip::IndexSet;
  const Eigen::VectorXd zero = Eigen::VectorXd::Zero(2);
  // A triangle with the corners (0, 0), (0.5, 0) and (0.5, 0.5).
  const Eigen::MatrixXd A{{0.0, -1.0}, {1.0, 0.0}, {-1.0, 1.0}};
  return Reaches(IndexSet::Ball(zero, 1.0), {0.6, 0.8}, {0.6, 0.8}) &&
         Reaches(IndexSet::Box(zero, Eigen::Vector2d(0.5, 0.5)), {0.5, 1.5},
                 {0.5, 0.5}) &&
         Reaches(IndexSet::Polytope(A, Eigen::Vector3d(0.0, 0.5, 0.0)),
                 {0.5, 1.5}, {0.5, 0.5});
}
