#ifndef CERES_SIP_TESTS_SUPPORT_TRAJECTORY_H_
#define CERES_SIP_TESTS_SUPPORT_TRAJECTORY_H_

#include <vector>

#include "Eigen/Core"
#include "ceres_sip/problem.h"

namespace ceres_sip::test {

// A planar uniform cubic B-spline of unit segments, fitted to noisy positions
// along a path that is at times too fast: its squared speed must stay <= 1.
struct Trajectory {
  static constexpr int kSamplesPerSegment = 4;

  // The weights of a segment's four control points at u in [0, 1], and their
  // derivatives.
  template <typename T>
  static Eigen::Matrix<T, 4, 1> Weights(const T& u) {
    const T v = 1.0 - u;
    return Eigen::Matrix<T, 4, 1>(v * v * v, 4.0 + u * u * (3.0 * u - 6.0),
                                  4.0 + v * v * (3.0 * v - 6.0), u * u * u) /
           T(6.0);
  }
  template <typename T>
  static void Rates(const T& u, T* w) {
    w[0] = -0.5 * (1.0 - u) * (1.0 - u);
    w[1] = u * (1.5 * u - 2.0);
    w[2] = 0.5 + u * (1.0 - 1.5 * u);
    w[3] = 0.5 * u * u;
  }
  // Where in its segment a sample lies.
  static double Phase(int sample) {
    return (sample % kSamplesPerSegment + 0.5) / kSamplesPerSegment;
  }

  explicit Trajectory(int num_segments);

  int num_segments() const { return static_cast<int>(points.size()) - 3; }
  std::vector<double*> Blocks(int segment);
  void AddResiduals(int segment, ceres::Problem* host);
  BlockId AddSpeedLimit(int segment, Problem* problem);
  void AddAll(ceres::Problem* host, Problem* problem);

  // By brute force, over the segments from `first` up to `end`.
  double Violation(int first, int end) const;
  double Cost() const;

  std::vector<Eigen::Vector2d> positions;  // The data.
  std::vector<Eigen::Vector2d> points;     // They start at the data.
};

// The squared speed on a segment, less 1.
struct SpeedLimit {
  template <typename T>
  bool operator()(const T* u, const T* a, const T* b, const T* c, const T* d,
                  T* g) const {
    T w[4];
    Trajectory::Rates(*u, w);
    const T vx = w[0] * a[0] + w[1] * b[0] + w[2] * c[0] + w[3] * d[0];
    const T vy = w[0] * a[1] + w[1] * b[1] + w[2] * c[1] + w[3] * d[1];
    *g = vx * vx + vy * vy - 1.0;
    return true;
  }
};

}  // namespace ceres_sip::test

#endif  // CERES_SIP_TESTS_SUPPORT_TRAJECTORY_H_
