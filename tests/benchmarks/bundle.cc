// What a lens constraint on each camera adds to a bundle adjustment.

#include <algorithm>

#include "benchmarks/ceres_solvers.h"
#include "benchmarks/scene.h"
#include "benchmarks/sections.h"
#include "ceres_sip/autodiff_constraint_function.h"
#include "support/brute_force.h"
#include "support/calibration.h"

namespace ceres_sip::bench {
namespace {

struct Case {
  const char* name;
  double radius;  // No lens may fold within it.
  double time_target;
};

// Where there are data the lenses behave. Far beyond them, the noise in the
// highest term folds many.
constexpr Case kCases[] = {{"bundle-slack", Scene::kSeenRadius, 1.2},
                           {"bundle-binding", 2 * Scene::kSeenRadius, 3.0}};
constexpr double kMemoryTarget = 1.5;

// The ratio of one turn can be off by more than the first target's margin.
constexpr int kNumBundleTurns = 9;

// A lens this near its limit counts as bound: well above the solver's error.
constexpr double kBindingSlack = 100 * kDefaultTolerance;

struct CameraSlope {
  template <typename T>
  bool operator()(const T* r, const T* camera, T* g) const {
    return test::LensSlope()(r, camera + Scene::kDistortion, g);
  }
};

double WorstValue(const double* camera, double radius) {
  constexpr int kNumIntervals = 200;  // Ample for a polynomial of degree 6.
  const auto g = [&](double r) {
    double value = 0.0;
    CameraSlope()(&r, camera, &value);
    return value;
  };
  return test::MaxOnInterval(g, 0.0, radius, kNumIntervals);
}

Answer Adjust(Scene scene, double radius, bool use_plugin) {
  const ceres::Solver::Options options = CeresOptions(ceres::SPARSE_SCHUR);
  ceres::Problem host;
  scene.AddTo(&host);
  const Stopwatch watch;
  Answer answer;
  if (use_plugin) {
    Problem problem(&host);
    for (Scene::Camera& camera : scene.cameras) {
      problem.AddConstraintBlock(
          new AutoDiffConstraintFunction<CameraSlope, 1, 1, Scene::kCameraSize>(
              new CameraSlope),
          IndexSet::Interval(0.0, radius), camera.data());
    }
    answer = SolveWithPlugin(options, kDefaultTolerance, watch, &problem);
  } else {
    answer = SolveWithCeres(options, watch, &host);
  }
  answer.cost = test::CeresCost(&host);
  answer.violation = 0.0;
  for (const Scene::Camera& camera : scene.cameras) {
    const double worst = WorstValue(camera.data(), radius);
    answer.violation = std::max(answer.violation, worst);
    answer.num_binding += worst > -kBindingSlack ? 1 : 0;
  }
  return answer;
}

}  // namespace

void RunBundle(const Request& request, Report* report) {
  report->StartTable(
      "Bundle adjustment",
      "100,000 observations, SPARSE_SCHUR, default tolerances. Both solvers "
      "take the same ceres::Problem: building it is not timed, but its memory "
      "counts. Adding the constraints is timed. The targets take the median "
      "ratio "
      "of alternating runs.");
  for (const Case& variant : kCases) {
    if (!request.Wants(variant.name)) continue;
    const Scene scene;
    const std::string what = std::string(variant.name) + ": ";
    const auto adjust = [&](bool use_plugin) {
      return
          [&, use_plugin] { return Adjust(scene, variant.radius, use_plugin); };
    };
    std::vector<Contender> contenders = {
        {kPluginName, Role::kPlugin, adjust(true)}};
    if (!request.plugin_only) {
      contenders.push_back({"plain Ceres", Role::kBaseline, adjust(false)});
    }
    std::vector<Answer> answers = MeasureInTurn(contenders, kNumBundleTurns);
    report->Note(what + "lenses at their limit", answers[0].num_binding);
    if (!request.plugin_only) {
      report->AtMost(what + "time over plain Ceres", variant.time_target,
                     TimeRatio(answers[0], answers[1]));
      report->AtMost(what + "memory over plain Ceres", kMemoryTarget,
                     answers[0].megabytes / answers[1].megabytes);
    }
    report->AddRows(variant.name, kDefaultTolerance, kUnknown, &answers);
  }
}

}  // namespace ceres_sip::bench
