// What a proof adds to the time of a solve.

#include "benchmarks/ceres_solvers.h"
#include "benchmarks/dense_problems.h"
#include "benchmarks/sections.h"
#include "ceres_sip/certified_constraint_function.h"
#include "support/brute_force.h"
#include "support/calibration.h"

namespace ceres_sip::bench {
namespace {

using test::LensSlope;

constexpr double kSlowdownTarget = 5.0;

// With these views the plain solution folds inside the image.
constexpr int kLastView = 3;
constexpr double kChessboardOptimum = 2.444539071;

Answer Calibrate(bool certify) {
  test::Calibration calibration(kLastView);
  const Stopwatch watch;
  Problem problem(&calibration.problem);
  problem.AddConstraintBlock(
      certify
          ? new CertifiedConstraintFunction<LensSlope, 1, 1, 3>(new LensSlope)
          : new AutoDiffConstraintFunction<LensSlope, 1, 1, 3>(new LensSlope),
      IndexSet::Interval(0.0, LensSlope::kRadius), calibration.k.data());
  Answer answer =
      SolveWithPlugin({}, kTightTolerance, watch, &problem, certify);
  answer.cost = test::CeresCost(&calibration.problem);
  answer.violation = calibration.Violation();
  return answer;
}

std::vector<Answer> MeasureBoth(const std::function<Answer(bool)>& solve) {
  return MeasureInTurn(
      {{kPluginName, Role::kPlugin, [&] { return solve(false); }},
       {"ceres-sip, certified", Role::kPlugin, [&] { return solve(true); }}});
}

void Compare(const std::string& name, double optimum,
             std::vector<Answer> answers, Report* report) {
  report->AddRows(name, kTightTolerance, optimum, &answers);
  report->AtMost("Proof: time over uncertified, " + name, kSlowdownTarget,
                 TimeRatio(answers[1], answers[0]));
}

}  // namespace

void RunProof(const Request& request, Report* report) {
  report->StartTable("Proof",
                     "Tolerance 1e-8. Times include the plugin's set-up.");
  const DenseProblem chebyshev = Chebyshev();
  if (request.Wants(chebyshev.name)) {
    std::vector<Answer> answers = MeasureBoth([&](bool certify) {
      return certify ? SolveChebyshevWithProof(chebyshev)
                     : chebyshev.solve_with_plugin(chebyshev);
    });
    for (Answer& answer : answers) Check(chebyshev, &answer);
    Compare(chebyshev.name, chebyshev.optimum, answers, report);
  }
  if (const std::string name = "chessboard"; request.Wants(name)) {
    Compare(name, kChessboardOptimum, MeasureBoth(Calibrate), report);
  }
}

}  // namespace ceres_sip::bench
