#include "support/brute_force.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "support/noise.h"

namespace ceres_sip::test {
namespace {

constexpr double kGolden = 0.381966011250105;
constexpr int kNumSections = 60;  // They shrink a bracket by 3e-13.

constexpr int kNumClimbs = 60;
constexpr int kStepsPerClimb = 3000;

double GoldenSection(const std::function<double(double)>& f, double a,
                     double b) {
  double best = -std::numeric_limits<double>::infinity();
  for (int i = 0; i < kNumSections; ++i) {
    const double left = a + kGolden * (b - a);
    const double right = b - kGolden * (b - a);
    const double at_left = f(left);
    const double at_right = f(right);
    best = std::max({best, at_left, at_right});
    (at_left > at_right ? b : a) = at_left > at_right ? right : left;
  }
  return best;
}

}  // namespace

double MaxOnInterval(const std::function<double(double)>& f, double a, double b,
                     int num_intervals) {
  const auto position = [&](int i) {
    return i >= num_intervals ? b
                              : a + (b - a) * std::max(i, 0) / num_intervals;
  };
  std::vector<double> values(num_intervals + 1);
  for (int i = 0; i <= num_intervals; ++i) {
    values[i] = f(position(i));
    if (std::isnan(values[i])) return values[i];
  }
  const double top = *std::max_element(values.begin(), values.end());
  double best = top;
  for (int i = 0; i <= num_intervals; ++i) {
    const double before = values[std::max(i - 1, 0)];
    const double after = values[std::min(i + 1, num_intervals)];
    // A peak is at most its drop to a neighbour above its sample.
    if (values[i] >= std::max(before, after) &&
        2 * values[i] - std::min(before, after) > top) {
      best = std::max(best, GoldenSection(f, position(i - 1), position(i + 1)));
    }
  }
  return best;
}

double MaxOnRegion(const Field& f, const Eigen::VectorXd& lower,
                   const Eigen::VectorXd& upper,
                   const std::function<bool(const Eigen::VectorXd&)>& contains,
                   int num_samples) {
  Noise random(12345);
  const Eigen::VectorXd half = (upper - lower) / 2;
  Eigen::VectorXd t = half;
  // Moves t to a random point near the origin. Clamping reaches the faces.
  const auto draw = [&](const Eigen::VectorXd& origin, double step,
                        bool all_axes) {
    for (int j = 0; j < t.size(); ++j) {
      const bool moves = all_axes || random.Uniform() > 0.0;
      t[j] = std::clamp(
          origin[j] + (moves ? step * half[j] * random.Uniform() : 0.0),
          lower[j], upper[j]);
    }
    return !contains || contains(t);
  };

  std::vector<std::pair<double, Eigen::VectorXd>> samples;
  const Eigen::VectorXd middle = lower + half;
  for (int i = 0; i < num_samples; ++i) {
    if (draw(middle, 1.2, true)) samples.emplace_back(f(t), t);
  }
  const auto last =
      samples.begin() + std::min<std::size_t>(kNumClimbs, samples.size());
  std::partial_sort(
      samples.begin(), last, samples.end(),
      [](const auto& a, const auto& b) { return a.first > b.first; });
  double best = std::numeric_limits<double>::quiet_NaN();
  for (auto sample = samples.begin(); sample != last; ++sample) {
    auto& [value, point] = *sample;
    double step = 0.05;
    for (int i = 0; i < kStepsPerClimb && step > 1e-12; ++i) {
      const double trial = draw(point, step, false) ? f(t) : value;
      step *= trial > value ? 1.3 : 0.97;
      if (trial > value) *sample = {trial, t};
    }
    if (!(value <= best)) best = value;
  }
  return best;
}

double CeresCost(ceres::Problem* problem) {
  double cost = std::numeric_limits<double>::quiet_NaN();
  problem->Evaluate(ceres::Problem::EvaluateOptions(), &cost, nullptr, nullptr,
                    nullptr);
  return cost;
}

}  // namespace ceres_sip::test
