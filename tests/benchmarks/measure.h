// What one solver made of one problem, and what that cost.

#ifndef CERES_SIP_TESTS_BENCHMARKS_MEASURE_H_
#define CERES_SIP_TESTS_BENCHMARKS_MEASURE_H_

#include <chrono>
#include <cstdint>
#include <functional>
#include <limits>
#include <string>
#include <vector>

namespace ceres_sip::bench {

// Ends a solve that has lost its way, so that the others still get their turn.
inline constexpr double kTimeLimitInSeconds = 300.0;
inline constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

enum class Role {
  kPlugin,    // A wrong answer fails the run.
  kPeer,      // A wrong answer is flagged.
  kBaseline,  // It does not promise to meet the constraints.
};

struct Answer {
  // From the solver.
  std::vector<double> x;
  double claimed_cost = kUnknown;
  std::string failure;  // Empty if it claims success.
  int iterations = 0;   // Rounds of an exchange loop, or steps of plain Ceres.
  std::int64_t evaluations = 0;  // Of g, with or without derivatives.
  double seconds = 0.0;
  double search_seconds = 0.0;

  // From Measure.
  std::string solver;
  Role role = Role::kPlugin;
  double megabytes = kUnknown;
  std::vector<double> turn_seconds;  // The least time of each turn.

  // From checks that owe nothing to the solver.
  double cost = kUnknown;
  double violation = kUnknown;
  int num_binding = 0;  // Constraints at their limit, where they are counted.
  bool is_right = false;
};

class Stopwatch {
 public:
  double Seconds() const {
    return std::chrono::duration<double>(Clock::now() - start_).count();
  }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

struct Contender {
  std::string solver;
  Role role;
  std::function<Answer()> solve;  // Starts afresh and times itself.
};

inline constexpr int kNumTurns = 5;  // Spans several busy spells.

// Runs the solvers in alternation, so that a busy spell of the machine slows
// them alike, and keeps the least times of each. A quick one runs many times in
// a turn, and a very slow one misses turns. Memory is how far the first run
// raises the peak resident size (Linux's VmHWM), less the code paged in.
std::vector<Answer> MeasureInTurn(const std::vector<Contender>& contenders,
                                  int num_turns = kNumTurns);

// The time of a over that of b, as the median over the turns that they shared.
// Least times compare badly, as one solver alone may get a quiet spell.
double TimeRatio(const Answer& a, const Answer& b);

}  // namespace ceres_sip::bench

#endif  // CERES_SIP_TESTS_BENCHMARKS_MEASURE_H_
