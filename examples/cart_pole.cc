// Swings a pole up by pushing its cart, which must keep to its rail and its
// speed limit at all times. The model is that of Kelly, "An introduction to
// trajectory optimization", SIAM Review 59 (2017).
//
// The state is a cubic between two nodes, and the dynamics hold at the nodes
// and halfway (Hermite-Simpson collocation). Limits at the nodes alone do not
// hold between.

#include <cmath>
#include <cstdio>
#include <vector>

#include "ceres_sip/ceres_sip.h"
#include "support/plot/plot.h"

namespace {

template <typename T>
using State = Eigen::Matrix<T, 4, 1>;  // Position, angle, and their rates.

constexpr int kNumIntervals = 12;
constexpr double kStep = 2.0 / kNumIntervals;  // s
constexpr double kMaxForce = 20.0;             // N
constexpr double kMaxPosition = 1.1;           // m
constexpr double kMaxSpeed = 2.2;              // m/s

template <typename T>
State<T> Rate(const State<T>& x, const T& force) {
  constexpr double kCart = 1.0;    // kg
  constexpr double kPole = 0.3;    // kg
  constexpr double kLength = 0.5;  // m
  constexpr double kGravity = 9.81;
  const T s = sin(x[1]);
  const T c = cos(x[1]);
  const T mass = kCart + kPole * s * s;
  const T push = force + kLength * kPole * s * x[3] * x[3];
  return {x[2], x[3], (push + kPole * kGravity * c * s) / mass,
          -(push * c + (kCart + kPole) * kGravity * s) / (kLength * mass)};
}

// Simpson's rule for the change of the state over one interval.
struct Defect {
  template <typename T>
  bool operator()(const T* from, const T* to, const T* first_force,
                  const T* last_force, T* defect) const {
    const State<T> a(from);
    const State<T> b(to);
    const State<T> rate_a = Rate(a, *first_force);
    const State<T> rate_b = Rate(b, *last_force);
    const State<T> middle = (a + b) / 2.0 + kStep / 8 * (rate_a - rate_b);
    const State<T> rate = Rate(middle, (*first_force + *last_force) / 2.0);
    State<T>::Map(defect) = b - a - kStep / 6 * (rate_a + 4.0 * rate + rate_b);
    return true;
  }
};

// The cart at the fraction u of an interval, by Hermite's cubic.
template <typename T>
struct Cart {
  Cart(const T& u, const T* from, const T* to) {
    const T c1 = kStep * from[2];
    const T c2 = 3.0 * (to[0] - from[0]) - 2.0 * c1 - kStep * to[2];
    const T c3 = to[0] - from[0] - c1 - c2;
    position = from[0] + u * (c1 + u * (c2 + u * c3));
    speed = (c1 + u * (2.0 * c2 + 3.0 * u * c3)) / kStep;
  }
  T position, speed;
};

struct Limits {
  template <typename T>
  bool operator()(const T* u, const T* from, const T* to, T* g) const {
    const Cart<T> cart(*u, from, to);
    for (const double sign : {1.0, -1.0}) {
      *g++ = sign * cart.position - kMaxPosition;
      *g++ = sign * cart.speed - kMaxSpeed;
    }
    return true;
  }
};

// The cost is the integral of the squared force, by the trapezoidal rule.
struct Effort {
  template <typename T>
  bool operator()(const T* force, T* residual) const {
    *residual = std::sqrt(2 * duration) * *force;
    return true;
  }
  double duration;
};

// From hanging at 0 to standing at 1 m. `times` are the fractions of each
// interval at which the limits hold.
std::vector<State<double>> SwingUp(const ceres_sip::IndexSet& times,
                                   ceres_sip::Solver::Summary* summary) {
  std::vector<State<double>> states(kNumIntervals + 1);
  std::vector<double> forces(kNumIntervals + 1, 0.0);
  ceres::Problem problem;
  for (int k = 0; k <= kNumIntervals; ++k) {
    states[k] = State<double>(1.0, M_PI, 0.0, 0.0) * k / kNumIntervals;
    problem.AddParameterBlock(states[k].data(), 4);
    const double duration = k % kNumIntervals == 0 ? kStep / 2 : kStep;
    problem.AddResidualBlock(
        new ceres::AutoDiffCostFunction<Effort, 1, 1>(new Effort{duration}),
        nullptr, &forces[k]);
    problem.SetParameterLowerBound(&forces[k], 0, -kMaxForce);
    problem.SetParameterUpperBound(&forces[k], 0, kMaxForce);
  }
  problem.SetParameterBlockConstant(states.front().data());
  problem.SetParameterBlockConstant(states.back().data());

  ceres_sip::Problem sip(&problem);
  auto* defect =
      new ceres::AutoDiffCostFunction<Defect, 4, 4, 4, 1, 1>(new Defect);
  auto* limits =
      new ceres_sip::AutoDiffConstraintFunction<Limits, 4, 1, 4, 4>();
  for (int k = 0; k < kNumIntervals; ++k) {
    sip.AddEqualityBlock(defect, states[k].data(), states[k + 1].data(),
                         &forces[k], &forces[k + 1]);
    sip.AddConstraintBlock(limits, times, states[k].data(),
                           states[k + 1].data());
  }
  ceres_sip::Solve({}, &sip, summary);
  return states;
}

// Measures the cart at 200 times in each interval, prints its extremes, draws
// it.
bool Show(const char* name, const ceres_sip::IndexSet& times, plot::Color color,
          std::vector<plot::Panel>* panels) {
  constexpr int kStepsPerInterval = 200;
  ceres_sip::Solver::Summary summary;
  const std::vector<State<double>> states = SwingUp(times, &summary);
  plot::Points positions;
  plot::Points speeds;
  for (int k = 0; k < kNumIntervals; ++k) {
    for (int step = 0; step <= kStepsPerInterval; ++step) {
      const double u = static_cast<double>(step) / kStepsPerInterval;
      const Cart<double> cart(u, states[k].data(), states[k + 1].data());
      positions.push_back({(k + u) * kStep, cart.position});
      speeds.push_back({(k + u) * kStep, cart.speed});
    }
  }
  std::printf("%-22s %12.6f %12.6f %12.6f\n", name, plot::MaxAbs(positions),
              plot::MaxAbs(speeds), summary.final_cost);
  (*panels)[0].Add(name, plot::kLine, color, positions);
  (*panels)[1].Add(name, plot::kLine, color, speeds);
  return summary.termination_type == ceres_sip::CONVERGENCE;
}

}  // namespace

int main() {
  std::vector<plot::Panel> panels = {
      {"Position of the cart", {"time (s)"}, {"position (m)"}},
      {"Speed of the cart", {"time (s)"}, {"speed (m/s)"}}};
  panels[0].Add("limit", plot::kDashed, plot::kBlack,
                plot::Horizontal(kMaxPosition));
  panels[1].Add("limit", plot::kDashed, plot::kBlack,
                plot::Horizontal(kMaxSpeed));
  panels[1].Add("", plot::kDashed, plot::kBlack, plot::Horizontal(-kMaxSpeed));

  std::printf("%-22s %12s %12s %12s\n", "", "position (m)", "speed (m/s)",
              "effort");
  std::printf("%-22s %12.6f %12.6f\n", "Limit", kMaxPosition, kMaxSpeed);
  const bool at_nodes =
      Show("Limits at the nodes", ceres_sip::IndexSet::Interval(0.0, 0.0),
           plot::kOrange, &panels);
  const bool always =
      Show("Limits at all times", ceres_sip::IndexSet::Interval(0.0, 1.0),
           plot::kBlue, &panels);
  plot::Save("cart_pole.svg", panels);
  return at_nodes && always ? 0 : 1;
}
