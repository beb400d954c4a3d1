// Shapes a crane's command to stop the swing of every load in a polytope.
//
// A move is split into steps of size a_i at the times t_i. A load that swings
// at the frequency w and decays at the rate s is then left with the fraction
//
//   V = | sum_i a_i exp(-s (t_last - t_i)) exp(j w t_i) |
//
// of the swing that a single step would cause. The worst (w, s) are not at the
// polytope's corners, so checking those is not enough.

#include <cmath>
#include <cstdio>
#include <vector>

#include "ceres_sip/ceres_sip.h"
#include "support/plot/plot.h"

namespace {

constexpr int kNumSteps = 8;
constexpr double kStepTime = 0.7;  // s
constexpr double kMaxSwing = 0.05;
// (w in rad/s, s in 1/s), anticlockwise. Shorter ropes swing and decay faster.
const plot::Points kCorners = {
    {1.4, 0.02}, {3.0, 0.08}, {3.0, 0.25}, {2.2, 0.25}, {1.4, 0.12}};

template <typename T>
T SquaredSwing(const T* load, const T* a) {
  T real(0.0);
  T imaginary(0.0);
  for (int i = 0; i < kNumSteps; ++i) {
    const T size =
        a[i] * ceres::exp(-load[1] * (kStepTime * (kNumSteps - 1 - i)));
    real += size * ceres::cos(load[0] * (kStepTime * i));
    imaginary += size * ceres::sin(load[0] * (kStepTime * i));
  }
  return real * real + imaginary * imaginary;
}

struct SwingLimit {
  template <typename T>
  bool operator()(const T* load, const T* a, T* g) const {
    g[0] = SquaredSwing(load, a) / (kMaxSwing * kMaxSwing) - 1.0;
    return true;
  }
};

// How much of the move is still to come after each step.
struct Lag {
  template <typename T>
  bool operator()(const T* a, T* remaining) const {
    T rest(1.0);
    for (int i = 0; i < kNumSteps; ++i) remaining[i] = rest -= a[i];
    return true;
  }
};

struct WholeMove {
  template <typename T>
  bool operator()(const T* a, T* excess) const {
    excess[0] = Eigen::Map<const Eigen::Matrix<T, kNumSteps, 1>>(a).sum() - 1.0;
    return true;
  }
};

// A load <= b, with one row for each edge.
ceres_sip::IndexSet Loads() {
  const int n = kCorners.size();
  Eigen::MatrixXd A(n, 2);
  Eigen::VectorXd b(n);
  for (int i = 0; i < n; ++i) {
    const plot::Point p = kCorners[i];
    const plot::Point q = kCorners[(i + 1) % n];
    A.row(i) << q.y - p.y, p.x - q.x;
    b[i] = A(i, 0) * p.x + A(i, 1) * p.y;
  }
  return ceres_sip::IndexSet::Polytope(A, b);
}

// The quickest move whose swing is within the limit on all the sets.
ceres_sip::Solver::Summary Design(const std::vector<ceres_sip::IndexSet>& sets,
                                  double* a) {
  ceres::Problem problem;
  problem.AddResidualBlock(
      new ceres::AutoDiffCostFunction<Lag, kNumSteps, kNumSteps>(new Lag),
      nullptr, a);
  for (int i = 0; i < kNumSteps; ++i) problem.SetParameterLowerBound(a, i, 0.0);

  ceres_sip::Problem sip(&problem);
  sip.AddEqualityBlock(
      new ceres::AutoDiffCostFunction<WholeMove, 1, kNumSteps>(new WholeMove),
      a);
  for (const ceres_sip::IndexSet& set : sets) {
    sip.AddConstraintBlock(
        new ceres_sip::AutoDiffConstraintFunction<SwingLimit, 1, 2, kNumSteps>(
            new SwingLimit),
        set, a);
  }
  ceres_sip::Solver::Summary summary;
  ceres_sip::Solve({}, &sip, &summary);
  return summary;
}

// Prints a design and draws its worst swing at each frequency. Returns the
// loads of a grid at which it breaks the limit.
plot::Points Show(const char* name, const double* a, plot::Color color,
                  plot::Panel* swings) {
  constexpr int kNumFrequencies = 129;
  constexpr int kNumRates = 24;
  constexpr double kVisibleExcess = 1.001;  // Above the solver's tolerance.
  const ceres_sip::IndexSet loads = Loads();
  plot::Points failures;
  const auto worst_percent = [&](double w) {
    // The lower edge, where the decay is slowest, joins the first two corners.
    const plot::Point p = kCorners[0];
    const plot::Point q = kCorners[1];
    const double least = p.y + (q.y - p.y) * (w - p.x) / (q.x - p.x);
    double worst = 0.0;
    for (int i = 0; i < kNumRates; ++i) {
      const Eigen::Vector2d load(
          w, least + (kCorners[2].y - p.y) * i / (kNumRates - 1));
      if (!loads.Project(load).isApprox(load)) break;
      const double swing = std::sqrt(SquaredSwing(load.data(), a));
      if (swing > kVisibleExcess * kMaxSwing)
        failures.push_back({load[0], load[1]});
      worst = std::max(worst, swing);
    }
    return 100 * worst;
  };
  const plot::Points curve = plot::Sample(worst_percent, kCorners[0].x,
                                          kCorners[1].x, kNumFrequencies);
  swings->Add(name, plot::kLine, color, curve);
  std::printf("%s\n  worst swing %.2f %%\n  steps", name, plot::Max(curve));
  for (int i = 0; i < kNumSteps; ++i) std::printf(" %.9f", a[i]);
  std::printf("\n\n");
  return failures;
}

}  // namespace

int main() {
  std::vector<ceres_sip::IndexSet> corners;
  for (const auto [w, s] : kCorners) {
    corners.push_back(
        ceres_sip::IndexSet::Box(Eigen::Vector2d(w, s), Eigen::Vector2d(w, s)));
  }
  double for_corners[kNumSteps] = {1.0};
  double for_all[kNumSteps] = {1.0};
  Design(corners, for_corners);
  const ceres_sip::Solver::Summary summary = Design({Loads()}, for_all);

  const plot::Axis frequency{"frequency of the swing (rad/s)"};
  plot::Panel map("The loads", frequency, {"rate of decay (1/s)"});
  plot::Panel swings("The worst swing left at each frequency", frequency,
                     {"swing (% of unshaped)", 0.0});
  map.Add("possible", plot::kArea, plot::kGrey, kCorners);
  map.Add("missed by checking the corners", plot::kDots, plot::kOrange,
          Show("Checked at the corners", for_corners, plot::kOrange, &swings));
  map.Add("missed by ceres-sip", plot::kDots, plot::kPurple,
          Show("Checked on the polytope", for_all, plot::kBlue, &swings));
  swings.Add("limit", plot::kDashed, plot::kBlack,
             plot::Horizontal(100 * kMaxSwing));
  plot::Points active;
  for (const ceres_sip::ActivePoint& point : summary.active_points) {
    if (point.t.size() > 0) active.push_back({point.t[0], point.t[1]});
  }
  map.Add("where the limit binds", plot::kRings, plot::kBlue, active);
  std::printf("%s\n", summary.BriefReport().c_str());
  plot::Save("robust_design.svg", {map, swings});
  return summary.termination_type == ceres_sip::CONVERGENCE ? 0 : 1;
}
