// The speed-limited spline: against Ipopt, at several sizes, and on two
// threads.

#include "support/trajectory.h"

#include <algorithm>
#include <cstring>
#include <deque>

#include "benchmarks/ceres_solvers.h"
#include "benchmarks/penalty_grid.h"
#include "benchmarks/sections.h"
#include "benchmarks/trajectory_ipopt.h"

namespace ceres_sip::bench {
namespace {

using test::Trajectory;

constexpr int kNumSegments = 10000;
constexpr double kGainTarget = 6.0;

// Ten times the size may cost this much more.
constexpr int kGrowth = 10;
constexpr int kSmallSizes[] = {1000, 5000};
constexpr double kTimeGrowthTarget = 15.0;
constexpr double kMemoryGrowthTarget = 12.0;

constexpr auto kLinearSolver = ceres::SPARSE_NORMAL_CHOLESKY;

std::string Name(int num_segments) {
  return "trajectory" + std::to_string(num_segments);
}

struct Entry {
  std::string solver;
  Role role;
  int num_segments;
  std::function<Answer(Trajectory*)> solve;
};

// Only the first run's answer is kept, so only that one is checked.
std::vector<Answer> MeasureAndCheck(const std::vector<Entry>& entries) {
  const auto values = [](Trajectory& trajectory) {
    return Eigen::Map<Eigen::VectorXd>(trajectory.points.front().data(),
                                       2 * trajectory.points.size());
  };
  std::deque<Trajectory> trajectories;
  std::vector<Contender> contenders;
  for (const Entry& entry : entries) {
    Trajectory& trajectory = trajectories.emplace_back(entry.num_segments);
    const Eigen::VectorXd start = values(trajectory);
    contenders.push_back({entry.solver, entry.role, [&, start] {
                            auto x = values(trajectory);
                            x = start;
                            Answer run = entry.solve(&trajectory);
                            run.x.assign(x.begin(), x.end());
                            return run;
                          }});
  }
  std::vector<Answer> answers = MeasureInTurn(contenders);
  for (std::size_t i = 0; i < answers.size(); ++i) {
    std::copy(answers[i].x.begin(), answers[i].x.end(),
              values(trajectories[i]).begin());
    answers[i].cost = trajectories[i].Cost();
    answers[i].violation =
        trajectories[i].Violation(0, entries[i].num_segments);
  }
  return answers;
}

Entry Plugin(const std::string& name, int num_segments, int num_threads = 1) {
  ceres::Solver::Options options = CeresOptions(kLinearSolver);
  options.num_threads = num_threads;
  return {name, Role::kPlugin, num_segments, [options](Trajectory* trajectory) {
            const Stopwatch watch;
            ceres::Problem host;
            Problem problem(&host);
            trajectory->AddAll(&host, &problem);
            return SolveWithPlugin(options, kDefaultTolerance, watch, &problem);
          }};
}

Answer SolveWithGrid(Trajectory* trajectory) {
  constexpr int kPointsPerSegment = 5;  // About as many as there are data.
  const Stopwatch watch;
  const test::SpeedLimit limit;
  ceres::Problem host;
  PenaltyGrid grid(&host);
  for (int i = 0; i < trajectory->num_segments(); ++i) {
    trajectory->AddResiduals(i, &host);
    grid.Add<2, 2, 2, 2>(limit, 0.0, 1.0, kPointsPerSegment,
                         trajectory->Blocks(i));
  }
  return grid.Solve(kLinearSolver, watch);
}

}  // namespace

void RunTrajectory(const Request& request, Report* report) {
  if (!request.Wants(Name(kNumSegments))) return;
  report->StartTable("Trajectory",
                     "Tolerance 1e-6. Times include each solver's set-up.");
  std::vector<Entry> entries = {Plugin(kPluginName, kNumSegments)};
  if (!request.plugin_only) {
    entries.push_back(
        {"Ipopt", Role::kPeer, kNumSegments, [](Trajectory* trajectory) {
           return SolveWithIpopt(kDefaultTolerance, trajectory);
         }});
    entries.push_back(
        {kGridName, Role::kBaseline, kNumSegments, SolveWithGrid});
  }
  std::vector<Answer> answers = MeasureAndCheck(entries);
  if (!request.plugin_only) {
    report->AtLeast("Trajectory: speed over Ipopt", kGainTarget,
                    TimeRatio(answers[1], answers[0]));
  }
  report->AddRows(Name(kNumSegments), kDefaultTolerance, kUnknown, &answers);
}

void RunScaling(const Request& request, Report* report) {
  report->StartTable("Scaling",
                     "Tolerance 1e-6. Times include the set-up. With no peer, "
                     "only the status and the violation are checked.");
  for (const int small : kSmallSizes) {
    std::vector<Entry> entries;
    for (const int size : {small, kGrowth * small}) {
      if (request.Wants(Name(size)))
        entries.push_back(Plugin(kPluginName, size));
    }
    const std::vector<Answer> pair = MeasureAndCheck(entries);
    for (std::size_t i = 0; i < pair.size(); ++i) {
      std::vector<Answer> row = {pair[i]};
      report->AddRows(Name(entries[i].num_segments), kDefaultTolerance,
                      kUnknown, &row);
    }
    if (pair.size() < 2) continue;
    const std::string what = "Scaling: " + std::to_string(small) + " to " +
                             std::to_string(kGrowth * small) + " segments, ";
    report->AtMost(what + "time", kTimeGrowthTarget,
                   TimeRatio(pair[1], pair[0]));
    report->AtMost(what + "memory", kMemoryGrowthTarget,
                   pair[1].megabytes / pair[0].megabytes);
  }
}

void RunThreads(const Request& request, Report* report) {
  if (!request.Wants(Name(kNumSegments))) return;
  report->StartTable("Threads", "Tolerance 1e-6. Times include the set-up.");
  std::vector<Answer> answers =
      MeasureAndCheck({Plugin("ceres-sip, 1 thread", kNumSegments, 1),
                       Plugin("ceres-sip, 2 threads", kNumSegments, 2)});
  report->AddRows(Name(kNumSegments), kDefaultTolerance, kUnknown, &answers);
  const Answer& one = answers[0];
  const Answer& two = answers[1];
  report->Note("Threads: gain of 2 in the search",
               one.search_seconds / two.search_seconds);
  report->Note("Threads: gain of 2 overall", TimeRatio(one, two));
  report->Require("Threads: bit-identical parameters",
                  std::memcmp(one.x.data(), two.x.data(),
                              one.x.size() * sizeof(double)) == 0);
}

}  // namespace ceres_sip::bench
