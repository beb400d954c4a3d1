#include "support/trajectory.h"

#include <algorithm>
#include <cmath>

#include "ceres/autodiff_cost_function.h"
#include "ceres_sip/autodiff_constraint_function.h"
#include "support/brute_force.h"
#include "support/noise.h"

namespace ceres_sip::test {
namespace {

struct Position {
  template <typename T>
  bool operator()(const T* a, const T* b, const T* c, const T* d, T* r) const {
    for (int j = 0; j < 2; ++j) {
      r[j] =
          w[0] * a[j] + w[1] * b[j] + w[2] * c[j] + w[3] * d[j] - measured[j];
    }
    return true;
  }
  Eigen::Vector4d w;
  Eigen::Vector2d measured;
};

}  // namespace

Trajectory::Trajectory(int num_segments) {
  constexpr int kStepsPerSample = 8;
  constexpr double kStep = 1.0 / (kSamplesPerSegment * kStepsPerSample);
  Noise noise(1);
  Eigen::Vector2d position(0.0, 0.0);
  for (int i = 0; i < num_segments * kSamplesPerSegment * kStepsPerSample;
       ++i) {
    if (i % kStepsPerSample == kStepsPerSample / 2) {
      positions.emplace_back(position + 0.1 * noise.Normals(2, 1));
    }
    const double t = (i + 0.5) * kStep;
    const double heading = 2 * std::sin(0.11 * t) + std::sin(0.047 * t);
    position += kStep * (0.85 + 0.2 * std::sin(0.31 * t)) *
                Eigen::Vector2d(std::cos(heading), std::sin(heading));
  }
  const int last = static_cast<int>(positions.size()) - 1;
  for (int i = -1; i <= num_segments + 1; ++i) {
    points.push_back(positions[std::clamp(i * kSamplesPerSegment, 0, last)]);
  }
}

std::vector<double*> Trajectory::Blocks(int segment) {
  return {points[segment].data(), points[segment + 1].data(),
          points[segment + 2].data(), points[segment + 3].data()};
}

void Trajectory::AddResiduals(int segment, ceres::Problem* host) {
  for (int k = 0; k < kSamplesPerSegment; ++k) {
    host->AddResidualBlock(
        new ceres::AutoDiffCostFunction<Position, 2, 2, 2, 2, 2>(new Position{
            Weights(Phase(k)), positions[segment * kSamplesPerSegment + k]}),
        nullptr, Blocks(segment));
  }
}

BlockId Trajectory::AddSpeedLimit(int segment, Problem* problem) {
  static const IndexSet unit = IndexSet::Interval(0.0, 1.0);
  return problem->AddConstraintBlock(
      new AutoDiffConstraintFunction<SpeedLimit, 1, 1, 2, 2, 2, 2>(
          new SpeedLimit),
      unit, Blocks(segment));
}

void Trajectory::AddAll(ceres::Problem* host, Problem* problem) {
  for (int segment = 0; segment < num_segments(); ++segment) {
    AddResiduals(segment, host);
    AddSpeedLimit(segment, problem);
  }
}

double Trajectory::Violation(int first, int end) const {
  double worst = 0.0;
  for (int i = first; i < end; ++i) {
    const auto g = [&](double u) {
      double value = 0.0;
      SpeedLimit()(&u, points[i].data(), points[i + 1].data(),
                   points[i + 2].data(), points[i + 3].data(), &value);
      return value;
    };
    worst = std::max(worst, MaxOnInterval(g, 0.0, 1.0, 200));
  }
  return worst;
}

double Trajectory::Cost() const {
  double cost = 0.0;
  for (int i = 0; i < static_cast<int>(positions.size()); ++i) {
    const Eigen::Vector4d w = Weights(Phase(i));
    Eigen::Vector2d residual = -positions[i];
    for (int k = 0; k < 4; ++k)
      residual += w[k] * points[i / kSamplesPerSegment + k];
    cost += residual.squaredNorm() / 2;
  }
  return cost;
}

}  // namespace ceres_sip::test
