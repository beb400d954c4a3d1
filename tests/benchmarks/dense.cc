// Small dense problems against SLSQP, GLPK and a penalty grid.

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "benchmarks/ceres_solvers.h"
#include "benchmarks/dense_peers.h"
#include "benchmarks/sections.h"

namespace ceres_sip::bench {
namespace {

constexpr double kMeanGainTarget = 3.0;
constexpr double kLeastGainTarget = 1.0;
// In turns of a few milliseconds, the solvers meet the machine in the same
// state.
constexpr int kNumDenseTurns = 40;

std::vector<Answer> SolveWithAll(const DenseProblem& problem,
                                 bool plugin_only) {
  std::vector<Contender> contenders = {
      {kPluginName, Role::kPlugin,
       [&] { return problem.solve_with_plugin(problem); }}};
  if (plugin_only) return MeasureInTurn(contenders, kNumDenseTurns);
  const auto add_peer = [&](const char* name, FiniteSolverFactory factory) {
    contenders.push_back({name, Role::kPeer, [&problem, factory] {
                            return SolveByExchange(problem, kTightTolerance,
                                                   factory);
                          }});
  };
  add_peer("SLSQP", MakeSlsqp);
  if (problem.A.size() == 0) add_peer("GLPK", MakeGlpk);
  if (problem.solve_with_grid) {
    contenders.push_back({kGridName, Role::kBaseline,
                          [&] { return problem.solve_with_grid(problem); }});
  }
  return MeasureInTurn(contenders, kNumDenseTurns);
}

// The fastest peer that is right or, if none is, the fastest.
const Answer& BetterPeer(const std::vector<Answer>& answers) {
  const auto rank = [](const Answer& answer) {
    return std::tuple(answer.role != Role::kPeer, !answer.is_right,
                      answer.seconds);
  };
  return *std::min_element(
      answers.begin(), answers.end(),
      [&](const Answer& a, const Answer& b) { return rank(a) < rank(b); });
}

}  // namespace

void RunDense(const Request& request, Report* report) {
  report->StartTable("Dense set",
                     "Tolerance 1e-8. Times include each solver's set-up.");
  Gains gains;
  for (const DenseProblem& problem : DenseProblems()) {
    if (!request.Wants(problem.name)) continue;
    std::vector<Answer> answers = SolveWithAll(problem, request.plugin_only);
    for (Answer& answer : answers) Check(problem, &answer);
    report->AddRows(problem.name, kTightTolerance, problem.optimum, &answers);
    if (request.plugin_only) continue;
    gains.emplace_back(TimeRatio(BetterPeer(answers), answers[0]),
                       problem.name);
  }
  report->AddGains("Dense: speed over the better peer", gains, kMeanGainTarget,
                   kLeastGainTarget);
}

}  // namespace ceres_sip::bench
