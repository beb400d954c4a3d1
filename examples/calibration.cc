// Calibrates a camera whose lens model must not fold inside the image.
//
//   calibration [CORNERS.csv] [--views N] [--size WIDTH HEIGHT]
//               [--radius R | --corner]
//
// The lens moves a ray at radius r to r (1 + k1 r^2 + k2 r^4 + k3 r^6). Where
// no corner was seen, plain least squares is free to turn that map back on
// itself, and the image can then no longer be undistorted. The slope is held
// up to r = R, or up to the ray that the fitted lens sends to the image's
// corner. For a file of your own the default is the corner, or 1.1 if that is
// farther.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <vector>

#include "ceres/rotation.h"
#include "ceres_sip/ceres_sip.h"
#include "support/chessboard.h"
#include "support/plot/plot.h"

namespace {

using chessboard::Camera;

constexpr double kLeastSlope = 0.1;
constexpr double kTolerance = 1e-8;

template <typename T>
T Distortion(const T* k, const T& r2) {
  return 1.0 + r2 * (k[0] + r2 * (k[1] + r2 * k[2]));
}

// The derivative of r * Distortion(r^2).
template <typename T>
T Slope(const T* k, const T& r2) {
  return 1.0 + r2 * (3.0 * k[0] + r2 * (5.0 * k[1] + r2 * 7.0 * k[2]));
}

struct Reprojection {
  template <typename T>
  bool operator()(const T* intrinsics, const T* k, const T* pose,
                  T* residuals) const {
    const T board[3] = {T(corner.board.x()), T(corner.board.y()), T(0.0)};
    T p[3];
    ceres::AngleAxisRotatePoint(pose, board, p);
    const T x = (p[0] + pose[3]) / (p[2] + pose[5]);
    const T y = (p[1] + pose[4]) / (p[2] + pose[5]);
    const T d = Distortion(k, x * x + y * y);
    residuals[0] = intrinsics[0] * d * x + intrinsics[2] - corner.pixel.x();
    residuals[1] = intrinsics[1] * d * y + intrinsics[3] - corner.pixel.y();
    return true;
  }
  chessboard::Corner corner;
};

struct NoFold {
  template <typename T>
  bool operator()(const T* r, const T* k, T* g) const {
    g[0] = kLeastSlope - Slope(k, r[0] * r[0]);
    return true;
  }
};

// A set that depends on the answer becomes a fixed one: its end R is one more
// unknown, and the index is r / R.
struct NoFoldUpTo {
  template <typename T>
  bool operator()(const T* share, const T* k, const T* radius, T* g) const {
    const T r = share[0] * radius[0];
    return NoFold()(&r, k, g);
  }
};

// The ray at R lands beyond each corner. A size of 0 stands for an image that
// is centred on the principal point.
struct ReachesCorners {
  template <typename T>
  bool operator()(const T* intrinsics, const T* k, const T* radius,
                  T* c) const {
    const T reach = radius[0] * Distortion(k, radius[0] * radius[0]);
    for (const double u : {0.0, size.x()}) {
      for (const double v : {0.0, size.y()}) {
        *c++ = ceres::hypot((u - intrinsics[2]) / intrinsics[0],
                            (v - intrinsics[3]) / intrinsics[1]) -
               reach;
      }
    }
    return true;
  }
  Eigen::Vector2d size;
};

struct Settings {
  std::string path = CERES_SIP_DATA_DIR "/chessboard_left.csv";
  double num_views = 3;  // So few that they leave the image's corners unseen.
  Eigen::Vector2d size{640, 480};
  double radius = 1.1;        // Rays up to 48 degrees off the axis.
  bool finds_radius = false;  // Then the one above is its least.
};

Settings ParseArguments(const std::vector<std::string>& arguments) {
  Settings settings;
  size_t next = 0;
  if (!arguments.empty() && arguments[0].rfind("--", 0) != 0) {
    // All views, and an image that is centred on the principal point.
    settings = {arguments[next++], HUGE_VAL, {0, 0}};
  }
  const std::runtime_error usage(
      "usage: calibration [CORNERS.csv] [--views N] [--size WIDTH HEIGHT] "
      "[--radius R | --corner], with positive numbers");
  const auto number = [&] {
    if (next == arguments.size()) throw std::runtime_error(usage);
    char* end = nullptr;
    const double value = std::strtod(arguments[next++].c_str(), &end);
    if (*end != '\0' || !(value > 0.0)) throw std::runtime_error(usage);
    return value;
  };
  settings.finds_radius = next > 0;
  while (next < arguments.size()) {
    const std::string& option = arguments[next++];
    if (option == "--views") {
      settings.num_views = number();
    } else if (option == "--size") {
      settings.size = {number(), number()};
    } else if (option == "--corner") {
      settings.radius = 0.0;
      settings.finds_radius = true;
    } else if (option == "--radius") {
      settings.radius = number();
      settings.finds_radius = false;
    } else {
      throw std::runtime_error(usage);
    }
  }
  return settings;
}

// How far the farthest corner of the image is from the axis, over f.
double CornerRadius(const Camera& camera, const Eigen::Vector2d& size) {
  const Eigen::Vector2d center = camera.intrinsics.tail<2>();
  return center.cwiseMax(size - center)
      .cwiseQuotient(camera.intrinsics.head<2>())
      .norm();
}

void HoldToCorner(Camera* camera, Settings* settings, ceres::Problem* problem,
                  ceres_sip::Problem* sip) {
  problem->AddParameterBlock(&settings->radius, 1);
  problem->SetParameterLowerBound(&settings->radius, 0, settings->radius);
  settings->radius =
      std::max(settings->radius, CornerRadius(*camera, settings->size));
  sip->AddConstraintBlock(
      new ceres_sip::AutoDiffConstraintFunction<NoFoldUpTo, 1, 1, 3, 1>(
          new NoFoldUpTo),
      ceres_sip::IndexSet::Interval(0.0, 1.0), camera->k.data(),
      &settings->radius);
  sip->AddInequalityBlock(
      new ceres::AutoDiffCostFunction<ReachesCorners, 4, 4, 3, 1>(
          new ReachesCorners{settings->size}),
      camera->intrinsics.data(), camera->k.data(), &settings->radius);
}

// Prints a fit, and draws its radial map and that map's slope.
void Show(const char* name, const Camera& camera, double cost,
          const Settings& settings, plot::Color color, plot::Panel* maps,
          plot::Panel* slopes) {
  constexpr int kNumSamples = 100001;  // Places a fold to four decimals.
  const double* k = camera.k.data();
  const auto map = [&](double r) { return r * Distortion(k, r * r); };
  const auto slope = [&](double r) { return Slope(k, r * r); };
  maps->Add(name, plot::kLine, color, plot::Sample(map, 0, settings.radius));
  slopes->Add(name, plot::kLine, color,
              plot::Sample(slope, 0, settings.radius));

  const Eigen::Vector4d& f = camera.intrinsics;
  std::printf("%s\n  cost %.6f\n", name, cost);
  std::printf("  fx fy cx cy %.3f %.3f %.3f %.3f\n", f[0], f[1], f[2], f[3]);
  std::printf("  k1 k2 k3 %.9f %.9f %.9f\n", k[0], k[1], k[2]);
  const double corner = CornerRadius(camera, settings.size);
  for (const auto [r, value] :
       plot::Sample(slope, 0, settings.radius, kNumSamples)) {
    if (value > 0.0) continue;
    std::printf("  the lens folds at r = %.4f, %s the image\n\n", r,
                map(r) < corner ? "inside" : "outside");
    maps->Add("fold", plot::kRings, color, {{r, map(r)}});
    return;
  }
  std::printf("  the lens does not fold up to r = %g, which %s\n\n",
              settings.radius,
              map(settings.radius) >= corner - kTolerance
                  ? "covers the image"
                  : "is short of the image's corner; raise --radius");
}

bool Calibrate(Settings settings) {
  std::vector<chessboard::View> views = chessboard::ReadViews(settings.path);
  views.resize(std::min<double>(views.size(), settings.num_views));
  Camera camera = chessboard::GuessCamera(views);
  std::printf("Calibrating from %zu views.\n\n", views.size());

  ceres::Problem problem;
  for (size_t i = 0; i < views.size(); ++i) {
    for (const chessboard::Corner& corner : views[i]) {
      problem.AddResidualBlock(
          new ceres::AutoDiffCostFunction<Reprojection, 2, 4, 3, 6>(
              new Reprojection{corner}),
          nullptr, camera.intrinsics.data(), camera.k.data(),
          camera.poses[i].data());
    }
  }
  ceres::Solver::Options ceres_options;
  ceres_options.linear_solver_type = ceres::DENSE_SCHUR;
  // Ceres's defaults stop short of the digits that are printed.
  ceres_options.function_tolerance = 1e-12;
  ceres_options.max_num_iterations = 500;
  ceres::Solver::Summary plain_summary;
  ceres::Solve(ceres_options, &problem, &plain_summary);
  if (!plain_summary.IsSolutionUsable()) {
    throw std::runtime_error(plain_summary.message);
  }
  const Camera plain = camera;

  // This is all that the plugin needs.
  ceres_sip::Problem sip(&problem);
  if (settings.finds_radius) {
    HoldToCorner(&camera, &settings, &problem, &sip);
  } else {
    sip.AddConstraintBlock(
        new ceres_sip::AutoDiffConstraintFunction<NoFold, 1, 1, 3>(new NoFold),
        ceres_sip::IndexSet::Interval(0.0, settings.radius), camera.k.data());
  }
  ceres_sip::Solver::Options options;
  options.ceres_options = ceres_options;
  options.feasibility_tolerance = options.optimality_tolerance = kTolerance;
  ceres_sip::Solver::Summary summary;
  ceres_sip::Solve(options, &sip, &summary);

  const double corner = CornerRadius(camera, settings.size);
  const plot::Axis ray{"radius of the ray, r = tan(angle to the axis)", 0.0};
  plot::Panel maps("Where the lens model puts a ray", ray,
                   {"radius in the image (focal lengths)", 0.0, 1.25 * corner});
  plot::Panel slopes("The slope of that map", ray, {"slope", -0.5, 1.25});
  Show("Plain Ceres", plain, plain_summary.final_cost, settings, plot::kOrange,
       &maps, &slopes);
  Show("With ceres-sip", camera, summary.final_cost, settings, plot::kBlue,
       &maps, &slopes);
  maps.Add("corner of the image", plot::kDashed, plot::kBlack,
           plot::Horizontal(corner));
  slopes.Add("least slope allowed", plot::kDashed, plot::kBlack,
             plot::Horizontal(kLeastSlope));
  for (const ceres_sip::ActivePoint& point : summary.active_points) {
    if (point.t.size() == 0) continue;
    const double r =
        point.t[0] * (settings.finds_radius ? settings.radius : 1.0);
    std::printf("The slope binds at r = %.4f with multiplier %.6f.\n", r,
                point.multiplier);
    slopes.Add("binds", plot::kRings, plot::kBlue, {{r, kLeastSlope}});
  }
  std::printf("%s\n", summary.BriefReport().c_str());
  plot::Save("calibration.svg", {maps, slopes});
  return summary.termination_type == ceres_sip::CONVERGENCE;
}

}  // namespace

int main(int argc, char** argv) {
  try {
    return Calibrate(ParseArguments({argv + 1, argv + argc})) ? 0 : 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "calibration: %s\n", error.what());
    return 2;
  }
}
