// Fits a volatility smile that is free of arbitrage at every strike.
//
// Gatheral's SVI model gives the total variance w at the log-strike k. Prices
// from it have no butterfly arbitrage if Durrleman's function is never negative
// (Gatheral and Jacquier 2014). Axel Vogt's smile looks harmless, and fails.

#include <array>
#include <cstdio>

#include "ceres_sip/ceres_sip.h"
#include "support/plot/plot.h"

namespace {

enum { kA, kB, kRho, kM, kSigma, kSize };
constexpr std::array<double, kSize> kVogt = {-0.0410, 0.1331, 0.3060, 0.3586,
                                             0.4153};
constexpr int kNumQuotes = 13;
double Strike(int quote) { return -1.5 + 0.25 * quote; }

template <typename T>
T Variance(const T& k, const T* p) {
  const T u = k - p[kM];
  return p[kA] +
         p[kB] * (p[kRho] * u + ceres::sqrt(u * u + p[kSigma] * p[kSigma]));
}

template <typename T>
T Durrleman(const T& k, const T* p) {
  const T u = k - p[kM];
  const T root = ceres::sqrt(u * u + p[kSigma] * p[kSigma]);
  const T w = Variance(k, p);
  const T slope = p[kB] * (p[kRho] + u / root);
  const T bend = p[kB] * p[kSigma] * p[kSigma] / (root * root * root);
  const T skew = 1.0 - k * slope / (2.0 * w);
  return skew * skew - slope * slope * (1.0 / w + 0.25) / 4.0 + bend / 2.0;
}

struct Quotes {
  template <typename T>
  bool operator()(const T* p, T* residuals) const {
    for (int i = 0; i < kNumQuotes; ++i)
      residuals[i] =
          Variance(T(Strike(i)), p) - Variance(Strike(i), kVogt.data());
    return true;
  }
};

struct NoButterfly {
  template <typename T>
  bool operator()(const T* k, const T* p, T* g) const {
    g[0] = -Durrleman(k[0], p);
    return true;
  }
};

struct PositiveVariance {
  template <typename T>
  bool operator()(const T* p, T* c) const {
    c[0] = -p[kA] - p[kB] * p[kSigma] * ceres::sqrt(1.0 - p[kRho] * p[kRho]);
    return true;
  }
};

void Show(const char* name, const double* p, plot::Color color,
          plot::Panel* smiles, plot::Panel* tests) {
  std::printf("%s\n  a b rho m sigma", name);
  for (int j = 0; j < kSize; ++j) std::printf(" %.12f", p[j]);
  std::printf("\n");
  smiles->Add(name, plot::kLine, color,
              plot::Sample([&](double k) { return Variance(k, p); }, -2, 2));
  tests->Add(name, plot::kLine, color,
             plot::Sample([&](double k) { return Durrleman(k, p); }, -2, 2));
}

}  // namespace

int main() {
  std::array<double, kSize> p = kVogt;
  ceres::Problem problem;
  problem.AddResidualBlock(
      new ceres::AutoDiffCostFunction<Quotes, kNumQuotes, kSize>(new Quotes),
      nullptr, p.data());
  problem.SetParameterLowerBound(p.data(), kB, 0.0);
  problem.SetParameterLowerBound(p.data(), kSigma, 1e-4);
  problem.SetParameterLowerBound(p.data(), kRho, -0.999);
  problem.SetParameterUpperBound(p.data(), kRho, 0.999);

  ceres_sip::Problem sip(&problem);
  sip.AddInequalityBlock(
      new ceres::AutoDiffCostFunction<PositiveVariance, 1, kSize>(
          new PositiveVariance),
      p.data());
  sip.AddConstraintBlock(
      new ceres_sip::CertifiedConstraintFunction<NoButterfly, 1, 1, kSize>(
          new NoButterfly),
      ceres_sip::IndexSet::RealLine(), p.data());
  ceres_sip::Solver::Options options;
  options.feasibility_tolerance = options.optimality_tolerance = 1e-8;
  ceres_sip::Solver::Summary summary;
  ceres_sip::Solve(options, &sip, &summary);

  plot::Panel smiles("The smile", {"log-strike"}, {"total variance"});
  plot::Panel tests("Durrleman's function", {"log-strike"},
                    {"negative means arbitrage"});
  Show("Vogt's smile", kVogt.data(), plot::kOrange, &smiles, &tests);
  Show("With ceres-sip", p.data(), plot::kBlue, &smiles, &tests);
  std::printf("  cost %.9e\n", summary.final_cost);
  tests.Add("", plot::kDashed, plot::kBlack, plot::Horizontal(0.0));
  for (const ceres_sip::ActivePoint& point : summary.active_points) {
    if (point.t.size() == 0) continue;
    std::printf("The constraint binds at k = %.6f.\n", point.t[0]);
    tests.Add("binds", plot::kRings, plot::kBlue, {{point.t[0], 0.0}});
  }
  std::printf("%s\n", summary.BriefReport().c_str());
  plot::Save("smile.svg", {smiles, tests});
  return summary.termination_type == ceres_sip::CONVERGENCE ? 0 : 1;
}
