// Adjusts a bundle, and keeps every camera's lens from folding.
//
//   bundle_adjustment [PROBLEM.txt]
//
// The file is in the text format of "Bundle Adjustment in the Large". Without
// one, a scene is generated in which the images' corners hold no points.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <exception>
#include <vector>

#include "ceres_sip/ceres_sip.h"
#include "support/bal.h"
#include "support/plot/plot.h"

namespace {

constexpr double kLeastSlope = 0.1;
// The images are taken to reach this many times as far out as any point in
// them.
constexpr double kImageMargin = 2;

// The derivative of r (1 + k1 r^2 + k2 r^4).
template <typename T>
T Slope(const T* camera, const T& r) {
  return 1.0 +
         r * r * (3.0 * camera[bal::kK1] + 5.0 * r * r * camera[bal::kK2]);
}

struct NoFold {
  template <typename T>
  bool operator()(const T* r, const T* camera, T* g) const {
    g[0] = kLeastSlope - Slope(camera, r[0]);
    return true;
  }
};

// By camera, the radius of its image at unit depth.
std::vector<double> ImageRadii(const bal::Scene& scene) {
  std::vector<double> radii(scene.cameras.size(), 0.0);
  for (const bal::Observation& seen : scene.observations) {
    const double focal_length =
        std::abs(scene.cameras[seen.camera][bal::kFocalLength]);
    radii[seen.camera] =
        std::max(radii[seen.camera],
                 kImageMargin * std::hypot(seen.u, seen.v) / focal_length);
  }
  return radii;
}

// Returns the least slope of each lens.
plot::Points Adjust(bal::Scene scene, bool use_plugin) {
  ceres::Problem problem;
  for (const bal::Observation& seen : scene.observations) {
    problem.AddResidualBlock(
        new ceres::AutoDiffCostFunction<bal::Reprojection, 2, 9, 3>(
            new bal::Reprojection{seen.u, seen.v}),
        new ceres::HuberLoss(1.0), scene.cameras[seen.camera].data(),
        scene.points[seen.point].data());
  }
  ceres::Solver::Options options;
  options.linear_solver_type = ceres::ITERATIVE_SCHUR;
  options.preconditioner_type = ceres::SCHUR_JACOBI;
  options.max_num_iterations = 100;
  ceres::Solver::Summary summary;
  const std::vector<double> radii = ImageRadii(scene);

  if (use_plugin) {
    ceres_sip::Problem constrained(&problem);
    for (std::size_t i = 0; i < radii.size(); ++i) {
      constrained.AddConstraintBlock(
          new ceres_sip::AutoDiffConstraintFunction<NoFold, 1, 1, 9>(),
          ceres_sip::IndexSet::Interval(0.0, radii[i]),
          scene.cameras[i].data());
    }
    ceres_sip::Solve(options, &constrained, &summary);
  } else {
    ceres::Solve(options, &problem, &summary);
  }

  plot::Points slopes;
  for (std::size_t i = 0; i < radii.size(); ++i) {
    const auto fall = [&](double r) {
      return -Slope(scene.cameras[i].data(), r);
    };
    slopes.push_back({static_cast<double>(i),
                      -plot::Max(plot::Sample(fall, 0.0, radii[i]))});
  }
  const auto folds =
      std::count_if(slopes.begin(), slopes.end(),
                    [](plot::Point slope) { return slope.y <= 0.0; });
  const auto least =
      std::min_element(slopes.begin(), slopes.end(),
                       [](plot::Point a, plot::Point b) { return a.y < b.y; });
  std::printf("%s\n  cost %.9g, least slope %.6f, lenses that fold: %d\n  %s\n",
              use_plugin ? "With ceres-sip" : "Plain Ceres", summary.final_cost,
              least->y, static_cast<int>(folds), summary.BriefReport().c_str());
  return slopes;
}

}  // namespace

int main(int argc, char** argv) try {
  const bal::Scene scene = argc > 1 ? bal::Read(argv[1]) : bal::Generate();
  std::printf("%zu cameras, %zu points, %zu observations\n",
              scene.cameras.size(), scene.points.size(),
              scene.observations.size());
  plot::Panel panel("The least slope of each lens within its image", {"camera"},
                    {"slope"});
  panel.Add("limit", plot::kDashed, plot::kGrey, plot::Horizontal(kLeastSlope));
  panel.Add("plain Ceres", plot::kRings, plot::kOrange, Adjust(scene, false));
  panel.Add("ceres-sip", plot::kDots, plot::kBlue, Adjust(scene, true));
  plot::Save("bundle_adjustment.svg", {panel});
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
