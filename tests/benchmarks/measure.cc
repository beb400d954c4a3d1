#include "benchmarks/measure.h"

#include <malloc.h>

#include <algorithm>
#include <fstream>

namespace ceres_sip::bench {
namespace {

// Every solve is repeated for this long in all, to outlast a busy spell of the
// machine.
constexpr double kLeastSeconds = 0.2;
// The first run of a turn finds the heap and caches cold, or set up for another
// solver.
constexpr int kLeastRunsInTurn = 2;
// To a run this long, that makes no difference.
constexpr double kLongRunInSeconds = 0.3;
// A solver that needs more in all misses the last turns, which keeps the wait
// short.
constexpr double kPatienceInSeconds = 25;

double StatusInMegabytes(const std::string& field) {
  constexpr double kKilobytesPerMegabyte = 1024.0;
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    double kilobytes = 0.0;
    if (word == field && status >> kilobytes) {
      return kilobytes / kKilobytesPerMegabyte;
    }
  }
  return kUnknown;
}

bool ResetPeakMemory() {
  constexpr char kResetPeak = '5';  // See clear_refs in proc(5).
  // Free pages that stayed resident would be reused without being counted.
  malloc_trim(0);
  std::ofstream file("/proc/self/clear_refs");
  return static_cast<bool>(file << kResetPeak << std::flush);
}

Answer FirstRun(const Contender& contender) {
  const double before =
      ResetPeakMemory() ? StatusInMegabytes("RssAnon:") : kUnknown;
  Answer answer = contender.solve();
  answer.megabytes = std::max(
      StatusInMegabytes("VmHWM:") - StatusInMegabytes("RssFile:") - before,
      0.0);
  answer.solver = contender.solver;
  answer.role = contender.role;
  answer.turn_seconds = {answer.seconds};
  return answer;
}

void RunAgain(const Contender& contender, int turn, Answer* answer) {
  const Answer again = contender.solve();
  answer->turn_seconds.resize(turn + 1, again.seconds);
  answer->turn_seconds[turn] =
      std::min(answer->turn_seconds[turn], again.seconds);
  answer->seconds = std::min(answer->seconds, again.seconds);
  answer->search_seconds =
      std::min(answer->search_seconds, again.search_seconds);
}

}  // namespace

std::vector<Answer> MeasureInTurn(const std::vector<Contender>& contenders,
                                  int num_turns) {
  std::vector<Answer> answers;
  std::vector<double> patience(contenders.size(), kPatienceInSeconds);
  for (int turn = 0; turn < num_turns; ++turn) {
    for (std::size_t i = 0; i < contenders.size(); ++i) {
      if (patience[i] <= 0.0) continue;
      const Stopwatch watch;
      if (turn == 0) answers.push_back(FirstRun(contenders[i]));
      for (int runs = turn == 0 ? 1 : 0;
           runs < (answers[i].seconds < kLongRunInSeconds ? kLeastRunsInTurn
                                                          : 1) ||
           watch.Seconds() < kLeastSeconds / num_turns;
           ++runs) {
        RunAgain(contenders[i], turn, &answers[i]);
      }
      patience[i] -= watch.Seconds();
    }
  }
  return answers;
}

double TimeRatio(const Answer& a, const Answer& b) {
  const std::size_t count =
      std::min(a.turn_seconds.size(), b.turn_seconds.size());
  if (count == 0) return kUnknown;
  std::vector<double> ratios(count);
  for (std::size_t turn = 0; turn < count; ++turn) {
    ratios[turn] = a.turn_seconds[turn] / b.turn_seconds[turn];
  }
  std::sort(ratios.begin(), ratios.end());
  return (ratios[(count - 1) / 2] + ratios[count / 2]) / 2;
}

}  // namespace ceres_sip::bench
