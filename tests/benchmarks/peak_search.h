// The peers' search: a fixed grid, then parabolas through the best points.

#ifndef CERES_SIP_TESTS_BENCHMARKS_PEAK_SEARCH_H_
#define CERES_SIP_TESTS_BENCHMARKS_PEAK_SEARCH_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "Eigen/Core"

namespace ceres_sip::bench {

// The peers converge linearly, within 15 rounds; more means a stall.
inline constexpr int kMaxRounds = 30;
// The share of the tolerance that a peer's subproblem may use up.
inline constexpr double kSubproblemShare = 0.1;

class PeakSearch {
 public:
  PeakSearch(double from, double to, int size)
      : grid_(Eigen::VectorXd::LinSpaced(size, from, to)),
        least_step_(kLeastStep * (to - from) / (size - 1)) {}

  const Eigen::VectorXd& grid() const { return grid_; }

  // Where g has a local maximum above the tolerance, given g on the grid.
  template <typename Function>
  std::vector<double> ViolatedPeaks(const Function& g,
                                    const Eigen::VectorXd& values,
                                    double tolerance) const {
    std::vector<double> peaks;
    const int last = static_cast<int>(grid_.size()) - 1;
    const auto sample = [&](int i) { return Point{grid_[i], values[i]}; };
    for (int i = 0; i <= last; ++i) {
      const int before = i == 0 ? 1 : i - 1;
      const int after = i == last ? last - 1 : i + 1;
      if (values[i] < std::max(values[before], values[after])) continue;
      Point peak = sample(i);
      if (before == after) {
        // At an end, a probe tells whether g rises inwards.
        const double t = peak.t + (after - i) * least_step_;
        const Point probe{t, g(t)};
        if (probe.value > peak.value) {
          peak = Polish(g, {probe, peak, sample(after)}, tolerance);
        }
      } else if (2 * values[i] - std::min(values[before], values[after]) >
                 tolerance) {
        // A resolved peak rises by less than it drops.
        peak = Polish(g, {peak, sample(before), sample(after)}, tolerance);
      }
      if (peak.value > (1 - kPrecision) * tolerance) peaks.push_back(peak.t);
    }
    return peaks;
  }

 private:
  struct Point {
    double t;
    double value;
  };

  // In grid spacings: near enough to lose no height, far enough for rounding.
  static constexpr double kLeastStep = 1e-4;
  // Of a peak's height, as a share of the tolerance or of a greater height.
  static constexpr double kPrecision = 1e-3;
  // Convergence is superlinear, so this only guards against rounding noise.
  static constexpr int kMaxSteps = 12;

  // p[0] is the highest point, and lies between the others.
  template <typename Function>
  Point Polish(const Function& g, std::array<Point, 3> p,
               double tolerance) const {
    const double low = std::min(p[1].t, p[2].t);
    const double high = std::max(p[1].t, p[2].t);
    if (p[2].value > p[1].value) std::swap(p[1], p[2]);
    for (int i = 0; i < kMaxSteps; ++i) {
      const auto chord = [&](int j) {
        return (p[j].value - p[0].value) / (p[j].t - p[0].t);
      };
      const double bend = (chord(1) - chord(2)) / (p[1].t - p[2].t);
      if (!(bend < 0.0)) break;
      const double step = (p[1].t - p[0].t - chord(1) / bend) / 2;
      const double gain = -bend * step * step;
      if (i > 0 && gain < kPrecision * std::max(tolerance, p[0].value)) break;
      const double t = std::clamp(
          p[0].t + std::copysign(std::max(std::abs(step), least_step_), step),
          low, high);
      p[2] = {t, g(t)};
      if (p[2].value > p[1].value) std::swap(p[1], p[2]);
      if (p[1].value > p[0].value) std::swap(p[0], p[1]);
    }
    return p[0];
  }

  Eigen::VectorXd grid_;
  double least_step_;
};

}  // namespace ceres_sip::bench

#endif  // CERES_SIP_TESTS_BENCHMARKS_PEAK_SEARCH_H_
