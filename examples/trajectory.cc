// Plans a path that keeps its speed, acceleration and clearance at all times.
//
// The path is a uniform cubic B-spline from rest to rest, as smooth as the
// limits allow. Penalties at fixed times let it cheat between those times.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <vector>

#include "ceres_sip/ceres_sip.h"
#include "support/plot/plot.h"

namespace {

using Path = std::vector<Eigen::Vector2d>;  // The control points.
template <typename T>
using Vector = Eigen::Matrix<T, 2, 1>;

constexpr int kNumSegments = 10;
constexpr double kSegmentTime = 1.0;      // s
constexpr double kMaxSpeed = 1.6;         // m/s
constexpr double kMaxAcceleration = 1.0;  // m/s^2
constexpr double kDistance = 11.0;        // m, along x.
struct Disc {
  double x, y, radius;
};
constexpr Disc kObstacles[] = {
    {2.9, -0.3, 0.8}, {5.7, 0.6, 0.8}, {8.4, -0.4, 0.8}};
constexpr int kNumLimits = 2 + std::size(kObstacles);

// The motion at the fraction u of a segment with control points a, b, c, d.
template <typename T>
struct State {
  State(const T& u, const T* a, const T* b, const T* c, const T* d) {
    for (int i = 0; i < 2; ++i) {
      // position = p0 + p1 u + p2 u^2 + p3 u^3.
      const T p0 = (a[i] + 4.0 * b[i] + c[i]) / 6.0;
      const T p1 = (c[i] - a[i]) / 2.0;
      const T p2 = (a[i] - 2.0 * b[i] + c[i]) / 2.0;
      const T p3 = (d[i] - a[i] + 3.0 * (b[i] - c[i])) / 6.0;
      position[i] = p0 + u * (p1 + u * (p2 + u * p3));
      velocity[i] = (p1 + u * (2.0 * p2 + 3.0 * u * p3)) / kSegmentTime;
      acceleration[i] =
          (2.0 * p2 + 6.0 * u * p3) / (kSegmentTime * kSegmentTime);
    }
  }
  Vector<T> position, velocity, acceleration;
};

// Squares keep each limit smooth, and ratios give them all one scale.
struct Limits {
  template <typename T>
  bool operator()(const T* u, const T* a, const T* b, const T* c, const T* d,
                  T* g) const {
    const State<T> state(u[0], a, b, c, d);
    *g++ = state.velocity.squaredNorm() / std::pow(kMaxSpeed, 2) - 1.0;
    *g++ =
        state.acceleration.squaredNorm() / std::pow(kMaxAcceleration, 2) - 1.0;
    for (const Disc& disc : kObstacles) {
      const Vector<T> offset = state.position - Eigen::Vector2d(disc.x, disc.y);
      *g++ = 1.0 - offset.squaredNorm() / std::pow(disc.radius, 2);
    }
    return true;
  }
};

// The usual way without the plugin: weight * max(0, g) at a fixed u.
struct Penalty {
  template <typename T>
  bool operator()(const T* a, const T* b, const T* c, const T* d, T* r) const {
    constexpr double kWeight = 30.0;
    const T time(u);
    Limits()(&time, a, b, c, d, r);
    for (int i = 0; i < kNumLimits; ++i)
      r[i] = r[i] > 0.0 ? kWeight * r[i] : T(0.0);
    return true;
  }
  double u;
};

// The acceleration at a knot.
struct Effort {
  template <typename T>
  bool operator()(const T* a, const T* b, const T* c, T* r) const {
    for (int i = 0; i < 2; ++i) r[i] = a[i] - 2.0 * b[i] + c[i];
    return true;
  }
};

std::vector<double*> Segment(Path& path, int i) {
  return {path[i].data(), path[i + 1].data(), path[i + 2].data(),
          path[i + 3].data()};
}

// A straight line. Three equal, constant points at each end hold it at rest.
void SetUp(Path* path, ceres::Problem* problem) {
  Path& p = *path;
  for (int i = 0; i < kNumSegments + 3; ++i) {
    p.emplace_back(
        kDistance * std::clamp((i - 2.0) / (kNumSegments - 2), 0.0, 1.0), 0.0);
  }
  for (int i = 0; i <= kNumSegments; ++i) {
    problem->AddResidualBlock(
        new ceres::AutoDiffCostFunction<Effort, 2, 2, 2, 2>(new Effort),
        nullptr, p[i].data(), p[i + 1].data(), p[i + 2].data());
  }
  for (int i = 0; i < 3; ++i) {
    problem->SetParameterBlockConstant(p[i].data());
    problem->SetParameterBlockConstant(p[kNumSegments + i].data());
  }
}

Path PlanWithPenalties() {
  Path path;
  ceres::Problem problem;
  SetUp(&path, &problem);
  for (int i = 0; i < kNumSegments; ++i) {
    problem.AddResidualBlock(
        new ceres::AutoDiffCostFunction<Penalty, kNumLimits, 2, 2, 2, 2>(
            new Penalty{0.0}),
        nullptr, Segment(path, i));
  }
  ceres::Solver::Options options;
  options.max_num_iterations = 1000;  // Ceres crawls over the hinges.
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);
  return path;
}

Path PlanWithPlugin(ceres_sip::Solver::Summary* summary) {
  Path path;
  ceres::Problem problem;
  SetUp(&path, &problem);
  ceres_sip::Problem sip(&problem);
  using Function =
      ceres_sip::AutoDiffConstraintFunction<Limits, kNumLimits, 1, 2, 2, 2, 2>;
  auto* limits = new Function(new Limits);
  for (int i = 0; i < kNumSegments; ++i) {
    sip.AddConstraintBlock(limits, ceres_sip::IndexSet::Interval(0.0, 1.0),
                           Segment(path, i));
  }
  ceres_sip::Solve({}, &sip, summary);
  return path;
}

// Measures a path at 200 times in each segment, prints its extremes, draws it.
void Show(const char* name, Path path, plot::Color color,
          std::vector<plot::Panel>* panels) {
  constexpr int kStepsPerSegment = 200;
  std::array<plot::Points, 3> curves;
  double clearance = HUGE_VAL;
  for (int step = 0; step <= kNumSegments * kStepsPerSegment; ++step) {
    const double u = static_cast<double>(step) / kStepsPerSegment;
    const int i = std::min<int>(u, kNumSegments - 1);
    const std::vector<double*> p = Segment(path, i);
    const State<double> state(u - i, p[0], p[1], p[2], p[3]);
    curves[0].push_back({state.position.x(), state.position.y()});
    curves[1].push_back({u * kSegmentTime, state.velocity.norm()});
    curves[2].push_back({u * kSegmentTime, state.acceleration.norm()});
    for (const Disc& disc : kObstacles) {
      const Eigen::Vector2d offset =
          state.position - Eigen::Vector2d(disc.x, disc.y);
      clearance = std::min(clearance, offset.norm() - disc.radius);
    }
  }
  std::printf("%-24s %12.6f %14.6f %14.6f\n", name, plot::Max(curves[1]),
              plot::Max(curves[2]), clearance);
  for (size_t i = 0; i < curves.size(); ++i) {
    (*panels)[i].Add(name, plot::kLine, color, curves[i]);
  }
}

plot::Points Outline(const Disc& disc) {
  constexpr int kNumSides = 100;  // Looks round at the picture's size.
  plot::Points outline;
  for (int i = 0; i <= kNumSides; ++i) {
    const double angle = 2 * M_PI * i / kNumSides;
    outline.push_back({disc.x + disc.radius * std::cos(angle),
                       disc.y + disc.radius * std::sin(angle)});
  }
  return outline;
}

}  // namespace

int main() {
  std::vector<plot::Panel> panels = {
      {"Path", {"x (m)"}, {"y (m)"}},
      {"Speed", {"time (s)"}, {"speed (m/s)"}},
      {"Acceleration", {"time (s)"}, {"acceleration (m/s²)"}}};
  panels[0].is_map = true;
  for (const Disc& disc : kObstacles) {
    panels[0].Add(&disc == kObstacles ? "obstacle" : "", plot::kArea,
                  plot::kGrey, Outline(disc));
  }
  panels[1].Add("limit", plot::kDashed, plot::kBlack,
                plot::Horizontal(kMaxSpeed));
  panels[2].Add("limit", plot::kDashed, plot::kBlack,
                plot::Horizontal(kMaxAcceleration));

  std::printf("%-24s %12s %14s %14s\n", "", "speed (m/s)", "accel. (m/s^2)",
              "clearance (m)");
  std::printf("%-24s %12.6f %14.6f %14.6f\n", "Limit", kMaxSpeed,
              kMaxAcceleration, 0.0);
  ceres_sip::Solver::Summary summary;
  Show("Penalties at the knots", PlanWithPenalties(), plot::kOrange, &panels);
  Show("With ceres-sip", PlanWithPlugin(&summary), plot::kBlue, &panels);
  std::printf("\n%s\n", summary.BriefReport().c_str());
  plot::Save("trajectory.svg", panels);
  return summary.termination_type == ceres_sip::CONVERGENCE ? 0 : 1;
}
