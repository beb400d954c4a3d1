// Large least-squares pipelines with a constraint on each camera or step.

#ifndef CERES_SIP_TESTS_SUPPORT_LARGE_FITS_H_
#define CERES_SIP_TESTS_SUPPORT_LARGE_FITS_H_

#include <array>
#include <vector>

#include "ceres/loss_function.h"
#include "ceres/problem.h"
#include "ceres_sip/problem.h"
#include "support/bal.h"

namespace ceres_sip::test {

// Each lens keeps a least slope, out to its farthest pixel.
struct LensBundle {
  LensBundle(const bal::Recipe& recipe, double slope);

  // The problem owns the loss, which may be null.
  void AddResiduals(ceres::Problem* problem,
                    ceres::LossFunction* loss = nullptr);
  void AddConstraints(Problem* problem);
  // The largest g of each constraint, by brute force.
  std::vector<double> WorstValues() const;

  bal::Scene scene;
  double least_slope;
  std::vector<double> radii;
};

// A robot circles in the plane, and recognises places from its last lap. No
// step may advance farther than a limit, along any heading that it passes.
struct PoseGraph {
  PoseGraph(int num_poses, double limit);

  void AddResiduals(ceres::Problem* problem,
                    ceres::LossFunction* loss = nullptr);
  void AddConstraints(Problem* problem);
  std::vector<double> WorstValues() const;

  using Pose = std::array<double, 3>;  // x, y and the heading.
  struct Edge {
    int from;
    int to;
    Pose motion;
  };
  std::vector<Pose> poses;
  std::vector<Edge> edges;
  double max_advance;
};

}  // namespace ceres_sip::test

#endif  // CERES_SIP_TESTS_SUPPORT_LARGE_FITS_H_
