// What constraints add to large pipelines: bundle adjustments and a pose graph.

#include <algorithm>
#include <cmath>
#include <string>

#include "benchmarks/ceres_solvers.h"
#include "benchmarks/sections.h"
#include "support/brute_force.h"
#include "support/large_fits.h"

namespace ceres_sip::bench {
namespace {

enum class Route { kCeres, kOwnTerms, kCeresTerms };

struct Pipeline {
  const char* name;
  int size;
  int points_per_camera;  // 0 for a pose graph.
  ceres::LinearSolverType solver;
  bool is_robust;
};

constexpr Pipeline kPipelines[] = {
    {"cameras100", 100, 100, ceres::SPARSE_SCHUR, false},
    {"cameras100-huber", 100, 100, ceres::SPARSE_SCHUR, true},
    {"cameras1000", 1000, 10, ceres::ITERATIVE_SCHUR, false},
    {"cameras1000-huber", 1000, 10, ceres::ITERATIVE_SCHUR, true},
    {"cameras3000", 3000, 10, ceres::ITERATIVE_SCHUR, false},
    {"cameras3000-huber", 3000, 10, ceres::ITERATIVE_SCHUR, true},
    {"poses10000", 10000, 0, ceres::SPARSE_NORMAL_CHOLESKY, false}};
// A million observations, which are solved once.
constexpr Pipeline kMillion = {"million", 1000, 100, ceres::ITERATIVE_SCHUR,
                               false};

constexpr double kCeresTermsTarget = 1.1;
constexpr double kOwnTermsTarget = 2;
constexpr double kBindingTarget = 5;
constexpr double kMemoryTarget = 1.5;
constexpr int kNumPipelineTurns = 3;

// A constraint this near its limit counts as bound: well above the solver's
// error.
constexpr double kBindingSlack = 100 * kDefaultTolerance;

template <typename Fit>
Answer SolveFit(Fit fit, const Pipeline& pipeline, Route route,
                int num_threads) {
  ceres::Solver::Options options = CeresOptions(pipeline.solver);
  options.preconditioner_type = ceres::SCHUR_JACOBI;
  options.num_threads = num_threads;
  ceres::Problem host;
  fit.AddResiduals(&host,
                   pipeline.is_robust ? new ceres::HuberLoss(1.0) : nullptr);
  const Stopwatch watch;
  Problem problem(&host);
  if (route != Route::kCeres) fit.AddConstraints(&problem);
  Answer answer =
      route == Route::kOwnTerms
          ? SolveWithPlugin(options, kDefaultTolerance, watch, &problem)
      : route == Route::kCeres ? SolveWithCeres(options, watch, &host)
                               : SolveWithCeres(options, watch, &problem);
  answer.cost = test::CeresCost(&host);
  answer.violation = 0.0;
  for (const double worst : fit.WorstValues()) {
    answer.violation = std::max(answer.violation, worst);
    answer.num_binding += worst > -kBindingSlack ? 1 : 0;
  }
  return answer;
}

// The limits are chosen so that none binds, or about a third.
Answer SolvePipeline(const Pipeline& pipeline, bool binds, Route route,
                     int num_threads = 1) {
  if (pipeline.points_per_camera == 0)
    return SolveFit(test::PoseGraph(pipeline.size, binds ? 1.01 : 2.0),
                    pipeline, route, num_threads);
  const bal::Recipe recipe{
      pipeline.size, pipeline.points_per_camera,      10,
      1.0,           pipeline.is_robust ? 0.05 : 0.0, -0.1};
  const double binding_slope = pipeline.points_per_camera > 10 ? 0.89 : 0.92;
  return SolveFit(test::LensBundle(recipe, binds ? binding_slope : 0.1),
                  pipeline, route, num_threads);
}

void Compare(const Pipeline& pipeline, int num_turns, Report* report) {
  const auto contender = [&](const char* name, bool binds, Route route) {
    return Contender{
        name, route == Route::kCeres ? Role::kBaseline : Role::kPlugin,
        [&, binds, route] { return SolvePipeline(pipeline, binds, route); }};
  };
  std::vector<Answer> answers = MeasureInTurn(
      {contender("plain Ceres", false, Route::kCeres),
       contender("slack, Ceres's terms", false, Route::kCeresTerms),
       contender("slack, own terms", false, Route::kOwnTerms),
       contender("binding, Ceres's terms", true, Route::kCeresTerms),
       contender("binding, own terms", true, Route::kOwnTerms)},
      num_turns);
  const double targets[] = {1.0, kCeresTermsTarget, kOwnTermsTarget,
                            kBindingTarget, kBindingTarget};
  const std::string what = std::string(pipeline.name) + ": ";
  double megabytes = 0.0;
  for (std::size_t i = 1; i < answers.size(); ++i) {
    report->AtMost(what + answers[i].solver + ", time", targets[i],
                   TimeRatio(answers[i], answers[0]));
    megabytes = std::max(megabytes, answers[i].megabytes);
  }
  report->AtMost(what + "most memory", kMemoryTarget,
                 megabytes / answers[0].megabytes);
  report->Note(what + "constraints that bind", answers.back().num_binding);
  report->AddRows(pipeline.name, kDefaultTolerance, kUnknown, &answers, false);
}

void CompareThreads(const Pipeline& pipeline, Report* report) {
  for (const Route route : {Route::kCeres, Route::kOwnTerms}) {
    const auto contender = [&](int num_threads) {
      return Contender{"", Role::kBaseline, [&, num_threads] {
                         return SolvePipeline(pipeline, true, route,
                                              num_threads);
                       }};
    };
    const std::vector<Answer> answers =
        MeasureInTurn({contender(1), contender(2)}, kNumPipelineTurns);
    report->Note(std::string(pipeline.name) + ": gain of a second thread, " +
                     (route == Route::kCeres ? "plain Ceres" : "binding"),
                 TimeRatio(answers[0], answers[1]));
  }
}

}  // namespace

void RunBundle(const Request& request, Report* report) {
  report->StartTable("Large pipelines",
                     "Default tolerances. All solvers take the same "
                     "ceres::Problem: building it is not timed, but its memory "
                     "counts. Adding the constraints is timed. The targets are "
                     "ratios to plain Ceres without the constraints.");
  for (const Pipeline& pipeline : kPipelines) {
    if (!request.Wants(pipeline.name)) continue;
    Compare(pipeline, kNumPipelineTurns, report);
    if (&pipeline == &kPipelines[2]) CompareThreads(pipeline, report);
  }
  if (request.Wants(kMillion.name)) Compare(kMillion, 1, report);
}

}  // namespace ceres_sip::bench
