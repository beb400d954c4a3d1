#include "support/large_fits.h"

#include <algorithm>
#include <cmath>

#include "ceres/autodiff_cost_function.h"
#include "ceres_sip/autodiff_constraint_function.h"
#include "support/brute_force.h"
#include "support/noise.h"

namespace ceres_sip::test {
namespace {

constexpr int kPosesPerLap = 100;
// The largest errors of a measured motion, and of the start.
constexpr PoseGraph::Pose kMotionErrors = {0.05, 0.05, 0.01};
constexpr PoseGraph::Pose kStartErrors = {0.3, 0.3, 0.05};
// Ample for functions with one peak.
constexpr int kNumCheckedIntervals = 20;

struct LeastSlope {
  template <typename T>
  bool operator()(const T* r, const T* camera, T* g) const {
    const T s = r[0] * r[0];
    g[0] = slope -
           (1.0 + s * (3.0 * camera[bal::kK1] + 5.0 * s * camera[bal::kK2]));
    return true;
  }
  double slope;
};

template <typename T>
std::array<T, 3> MotionBetween(const T* from, const T* to) {
  const T c = cos(from[2]);
  const T s = sin(from[2]);
  return {c * (to[0] - from[0]) + s * (to[1] - from[1]),
          c * (to[1] - from[1]) - s * (to[0] - from[0]), to[2] - from[2]};
}

struct MotionError {
  template <typename T>
  bool operator()(const T* from, const T* to, T* error) const {
    const std::array<T, 3> motion = MotionBetween(from, to);
    for (int j = 0; j < 3; ++j)
      error[j] = (motion[j] - measured[j]) / kMotionErrors[j];
    return true;
  }
  PoseGraph::Pose measured;
};

struct Advance {
  template <typename T>
  bool operator()(const T* t, const T* from, const T* to, T* g) const {
    const T heading = from[2] + t[0] * (to[2] - from[2]);
    g[0] = cos(heading) * (to[0] - from[0]) + sin(heading) * (to[1] - from[1]) -
           limit;
    return true;
  }
  double limit;
};

template <typename Functor, typename... Blocks>
double WorstOn(double end, const Functor& functor, const Blocks&... blocks) {
  const auto g = [&](double t) {
    double value = 0.0;
    functor(&t, blocks.data()..., &value);
    return value;
  };
  return MaxOnInterval(g, 0.0, end, kNumCheckedIntervals);
}

}  // namespace

LensBundle::LensBundle(const bal::Recipe& recipe, double slope)
    : scene(bal::Generate(recipe)),
      least_slope(slope),
      radii(scene.cameras.size(), 0.0) {
  for (const bal::Observation& seen : scene.observations)
    radii[seen.camera] = std::max(
        radii[seen.camera], std::hypot(seen.u, seen.v) /
                                scene.cameras[seen.camera][bal::kFocalLength]);
}

void LensBundle::AddResiduals(ceres::Problem* problem,
                              ceres::LossFunction* loss) {
  for (const bal::Observation& seen : scene.observations) {
    problem->AddResidualBlock(
        new ceres::AutoDiffCostFunction<bal::Reprojection, 2, 9, 3>(
            new bal::Reprojection{seen.u, seen.v}),
        loss, scene.cameras[seen.camera].data(),
        scene.points[seen.point].data());
  }
}

void LensBundle::AddConstraints(Problem* problem) {
  for (std::size_t i = 0; i < radii.size(); ++i) {
    problem->AddConstraintBlock(
        new AutoDiffConstraintFunction<LeastSlope, 1, 1, 9>(least_slope),
        IndexSet::Interval(0.0, radii[i]), scene.cameras[i].data());
  }
}

std::vector<double> LensBundle::WorstValues() const {
  std::vector<double> values(radii.size());
  for (std::size_t i = 0; i < radii.size(); ++i)
    values[i] = WorstOn(radii[i], LeastSlope{least_slope}, scene.cameras[i]);
  return values;
}

PoseGraph::PoseGraph(int num_poses, double limit)
    : poses(num_poses), max_advance(limit) {
  Noise noise(1);
  const auto measure = [&](int from, int to) {
    Pose motion = MotionBetween(poses[from].data(), poses[to].data());
    for (int j = 0; j < 3; ++j) motion[j] += kMotionErrors[j] * noise.Uniform();
    edges.push_back({from, to, motion});
  };
  const double turn = 2 * M_PI / kPosesPerLap;
  for (int i = 1; i < num_poses; ++i) {
    const auto [x, y, heading] = poses[i - 1];
    poses[i] = {x + std::cos(heading + turn / 2),
                y + std::sin(heading + turn / 2), heading + turn};
    measure(i - 1, i);
    if (i >= kPosesPerLap && noise.Chance(0.5)) measure(i - kPosesPerLap, i);
  }
  for (int i = 1; i < num_poses; ++i) {
    for (int j = 0; j < 3; ++j)
      poses[i][j] += kStartErrors[j] * noise.Uniform();
  }
}

void PoseGraph::AddResiduals(ceres::Problem* problem,
                             ceres::LossFunction* loss) {
  for (const Edge& edge : edges) {
    problem->AddResidualBlock(
        new ceres::AutoDiffCostFunction<MotionError, 3, 3, 3>(
            new MotionError{edge.motion}),
        loss, poses[edge.from].data(), poses[edge.to].data());
  }
  problem->SetParameterBlockConstant(poses[0].data());
}

void PoseGraph::AddConstraints(Problem* problem) {
  for (std::size_t i = 1; i < poses.size(); ++i) {
    problem->AddConstraintBlock(
        new AutoDiffConstraintFunction<Advance, 1, 1, 3, 3>(max_advance),
        IndexSet::Interval(0.0, 1.0), poses[i - 1].data(), poses[i].data());
  }
}

std::vector<double> PoseGraph::WorstValues() const {
  std::vector<double> values(poses.size() - 1);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = WorstOn(1.0, Advance{max_advance}, poses[i], poses[i + 1]);
  return values;
}

}  // namespace ceres_sip::test
