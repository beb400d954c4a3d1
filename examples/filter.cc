// Designs a band-pass filter whose gain stays bounded between its bands.
//
// The filter has 200 symmetric taps, so its gain at the frequency f is
//
//   A(f) = sum_k a_k cos(2 pi f (k + 1/2)).
//
// The design of least ripple, which the Remez algorithm aims at, has a gain of
// over a thousand in the wider gap. One constraint for each gap mends that.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <vector>

#include "ceres_sip/ceres_sip.h"
#include "support/plot/plot.h"

namespace {

using ceres_sip::IndexSet;

constexpr int kSize = 100;
struct Band {
  double lower, upper, target;  // Frequencies are in cycles per sample.
};
constexpr Band kBands[] = {
    {0.0, 0.29, 0.0}, {0.301, 0.36, 1.0}, {0.402, 0.5, 0.0}};
constexpr Band kGaps[] = {{0.29, 0.301, 0.0}, {0.36, 0.402, 0.0}};
constexpr double kMaxGapGain = 1.0;

template <typename T, typename Frequency>
T Gain(const T* a, const Frequency& f) {
  T sum(0.0);
  for (int k = 0; k < kSize; ++k)
    sum += a[k] * ceres::cos(2 * M_PI * (k + 0.5) * f);
  return sum;
}

struct Error {
  template <typename T>
  bool operator()(const T* f, const T* a, T* error) const {
    error[0] = Gain(a, f[0]) - target;
    return true;
  }
  double target;
};

// |A| <= limit, as two smooth constraints.
struct GapLimit {
  template <typename T>
  bool operator()(const T* f, const T* a, T* g) const {
    const T gain = Gain(a, f[0]);
    g[0] = gain - kMaxGapGain;
    g[1] = -gain - kMaxGapGain;
    return true;
  }
};

struct ErrorAtSample {
  template <typename T>
  bool operator()(const T* a, T* error) const {
    error[0] = Gain(a, f) - target;
    return true;
  }
  double f, target;
};

// What plain Ceres can do: least squares on a grid.
void DesignOnGrid(double* a) {
  constexpr double kSpacing = 0.001;  // Five samples to a lobe.
  ceres::Problem problem;
  for (const Band& band : kBands) {
    for (int i = 0; band.lower + i * kSpacing <= band.upper; ++i) {
      problem.AddResidualBlock(
          new ceres::AutoDiffCostFunction<ErrorAtSample, 1, kSize>(
              new ErrorAtSample{band.lower + i * kSpacing, band.target}),
          nullptr, a);
    }
  }
  ceres::Solver::Options options;
  options.linear_solver_type = ceres::DENSE_QR;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);
}

// Measures a design on a fine grid, prints its extremes and draws it.
void Show(const char* name, const double* a, plot::Color color,
          std::vector<plot::Panel>* panels) {
  constexpr int kNumSamples = 50001;
  const auto largest_error = [&](const auto& bands) {
    double largest = 0.0;
    for (const Band& band : bands) {
      const auto error = [&](double f) { return Gain(a, f) - band.target; };
      largest =
          std::max(largest, plot::MaxAbs(plot::Sample(
                                error, band.lower, band.upper, kNumSamples)));
    }
    return largest;
  };
  std::printf("%-26s %12.9f %14.6f\n", name, largest_error(kBands),
              largest_error(kGaps));
  constexpr int kNumDrawn = 2001;  // Enough to show the depth of each null.
  const auto decibels = [&](double f) {
    return 20 * std::log10(std::abs(Gain(a, f)));
  };
  for (plot::Panel& panel : *panels) {
    panel.Add(name, plot::kLine, color,
              plot::Sample(decibels, panel.x.lower, panel.x.upper, kNumDrawn));
  }
}

}  // namespace

int main() {
  const char* frequency = "frequency (cycles per sample)";
  std::vector<plot::Panel> panels = {
      {"Gain around the pass band",
       {frequency, 0.25, 0.45},
       {"gain (dB)", -70, 70}},
      {"Ripple in the pass band",
       {frequency, kBands[1].lower, kBands[1].upper},
       {"gain (dB)", -0.12, 0.12}}};
  for (const Band& gap : kGaps) {
    const plot::Axis& y = panels[0].y;
    panels[0].Add(&gap == kGaps ? "gap" : "", plot::kArea, plot::kGrey,
                  {{gap.lower, y.lower},
                   {gap.upper, y.lower},
                   {gap.upper, y.upper},
                   {gap.lower, y.upper}});
  }
  std::printf("%-26s %12s %14s\n", "", "ripple", "gain in gaps");
  double a[kSize] = {};
  DesignOnGrid(a);
  Show("Least squares on a grid", a, plot::kGreen, &panels);

  ceres::Problem problem;
  ceres_sip::Problem sip(&problem);
  std::vector<ceres_sip::MinimaxPiece> pieces;
  for (const Band& band : kBands) {
    pieces.push_back(
        {new ceres_sip::AutoDiffConstraintFunction<Error, 1, 1, kSize>(
             new Error{band.target}),
         IndexSet::Interval(band.lower, band.upper),
         {a}});
  }
  sip.AddMinimaxBlock(pieces);
  ceres_sip::Solver::Options options;
  options.feasibility_tolerance = 1e-8;  // Small beside the ripple.
  ceres_sip::Solver::Summary free_gaps;
  ceres_sip::Solve(options, &sip, &free_gaps);
  Show("Minimax", a, plot::kOrange, &panels);

  for (const Band& gap : kGaps) {
    sip.AddConstraintBlock(
        new ceres_sip::AutoDiffConstraintFunction<GapLimit, 2, 1, kSize>(
            new GapLimit),
        IndexSet::Interval(gap.lower, gap.upper), a);
  }
  ceres_sip::Solver::Summary bounded_gaps;
  ceres_sip::Solve(options, &sip, &bounded_gaps);
  Show("Minimax, bounded gaps", a, plot::kBlue, &panels);

  std::printf("\n%s\n%s\n", free_gaps.BriefReport().c_str(),
              bounded_gaps.BriefReport().c_str());
  plot::Save("filter.svg", panels);
  return free_gaps.termination_type == ceres_sip::CONVERGENCE &&
                 bounded_gaps.termination_type == ceres_sip::CONVERGENCE
             ? 0
             : 1;
}
