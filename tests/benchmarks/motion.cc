// Optimal control and obstacles against Ipopt, at two sizes.

#include "support/motion.h"

#include <string>

#include "benchmarks/ceres_solvers.h"
#include "benchmarks/motion_ipopt.h"
#include "benchmarks/sections.h"

namespace ceres_sip::bench {
namespace {

using test::MotionProblem;

constexpr int kMotionSizes[] = {50, 400};
constexpr int kMotionTurns = 3;
constexpr double kMotionGainTarget = 10.0;
constexpr double kLeastMotionGainTarget = 0.5;

Answer SolveMotion(MotionProblem* problem) {
  const Stopwatch watch;
  return ToAnswer(problem->Solve({}), watch);
}

}  // namespace

void RunMotion(const Request& request, Report* report) {
  report->StartTable("Motion",
                     "Tolerance 1e-6. Times include the set-up. The problems "
                     "are not convex, so each answer is "
                     "checked on its own, and the costs may be those of "
                     "different local optima.");
  const std::pair<std::string, std::function<MotionProblem(int)>> families[] = {
      {"chain", test::Chain},
      {"rocket", test::Rocket},
      {"cartpole", test::CartPole},
      {"discs", [](int n) { return test::Discs(n); }}};
  Gains gains;
  for (const auto& [family, make] : families) {
    for (const int size : kMotionSizes) {
      const std::string name = family + std::to_string(size);
      if (!request.Wants(name)) continue;
      const MotionProblem start = make(size);
      const auto contend = [&](auto solve) {
        return [&start, solve] {
          MotionProblem problem = start;
          Answer answer = solve(&problem);
          answer.x = problem.x;
          return answer;
        };
      };
      std::vector<Contender> contenders = {
          {kPluginName, Role::kPlugin, contend(SolveMotion)}};
      if (!request.plugin_only) {
        contenders.push_back(
            {"Ipopt", Role::kPeer, contend([](MotionProblem* problem) {
               return SolveWithIpopt(kDefaultTolerance, problem);
             })});
      }
      std::vector<Answer> answers = MeasureInTurn(contenders, kMotionTurns);
      for (Answer& answer : answers) {
        MotionProblem solved = start;
        solved.x = answer.x;
        answer.cost = solved.Cost();
        answer.violation = solved.Violation();
      }
      report->AddRows(name, kDefaultTolerance, kUnknown, &answers, false);
      if (answers.back().role == Role::kPeer && answers.back().is_right)
        gains.emplace_back(TimeRatio(answers[1], answers[0]), name);
    }
  }
  report->AddGains("Motion: speed over Ipopt", gains, kMotionGainTarget,
                   kLeastMotionGainTarget);
}

}  // namespace ceres_sip::bench
