#include "benchmarks/report.h"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <iostream>
#include <sstream>
#include <utility>

namespace ceres_sip::bench {
namespace {

// A violation within the tolerance buys a cost that is lower by the multipliers
// times as much, so two right answers can differ by several tolerances.
constexpr double kCostSlack = 10.0;
// The known optima have at least seven digits.
constexpr double kOptimumPrecision = 1e-6;
// Timings do not repeat to more digits; costs are compared to nine.
constexpr int kDigits = 3;
constexpr int kCostDigits = 10;
constexpr double kMillisecondsPerSecond = 1e3;

std::string Number(double value, int digits = kDigits) {
  if (std::isnan(value)) return "-";
  std::ostringstream text;
  if (std::abs(value) >= std::pow(10.0, digits - 1)) {
    text << std::fixed << std::setprecision(0) << value;
  } else {
    text << std::setprecision(digits) << value;
  }
  return text.str();
}

std::string Row(const std::vector<std::string>& cells) {
  std::string row = "|";
  for (const std::string& cell : cells) row.append(" ").append(cell) += " |";
  return row + "\n";
}

std::string Head(const std::vector<std::string>& names) {
  return Row(names) + Row(std::vector<std::string>(names.size(), "---"));
}

// Empty if there is none.
std::string Fault(const Answer& answer, double tolerance, double best,
                  double optimum) {
  if (!answer.failure.empty()) return answer.failure;
  if (!(answer.violation <= tolerance)) return "infeasible";
  if (!(answer.cost - best <= kCostSlack * tolerance * std::abs(best)) ||
      std::abs(answer.cost - optimum) > kOptimumPrecision * std::abs(optimum)) {
    return "not optimal";
  }
  return "";
}

}  // namespace

void Report::StartTable(const std::string& title, const std::string& remark) {
  pending_head_ = "\n## " + title + "\n\n" + remark + "\n\n" +
                  Head({"Problem", "Solver", "Time (ms)", "Ratio",
                        "Memory (MiB)", "Iterations", "Evaluations of g",
                        "Cost", "True violation", "Check"});
}

void Report::AddRows(const std::string& problem, double tolerance,
                     double optimum, std::vector<Answer>* answers,
                     bool is_convex) {
  std::cout << std::exchange(pending_head_, "");
  empty_ = false;
  double best = kUnknown;
  for (const Answer& answer : *answers) {
    if (answer.violation <= tolerance) best = std::fmin(best, answer.cost);
  }
  for (Answer& answer : *answers) {
    std::string fault =
        Fault(answer, tolerance, is_convex ? best : answer.cost, optimum);
    answer.is_right = fault.empty();
    if (!answer.is_right && answer.role != Role::kBaseline) {
      fault.insert(0, "**wrong**: ");
      if (answer.role == Role::kPlugin) is_plugin_right_ = false;
    }
    std::cout << Row({problem, answer.solver,
                      Number(answer.seconds * kMillisecondsPerSecond),
                      Number(TimeRatio(answer, answers->front())),
                      Number(answer.megabytes),
                      std::to_string(answer.iterations),
                      std::to_string(answer.evaluations),
                      Number(answer.cost, kCostDigits),
                      Number(answer.violation),
                      answer.is_right ? "right" : fault})
              << std::flush;
  }
}

void Report::AddGains(const std::string& what, Gains gains, double mean_target,
                      double least_target) {
  if (gains.empty()) return;
  std::sort(gains.begin(), gains.end());
  double sum = 0.0;
  for (const auto& gain : gains) sum += std::log(gain.first);
  const std::size_t count = gains.size();
  AtLeast(what + ", geometric mean", mean_target, std::exp(sum / count));
  Note(what + ", median",
       (gains[(count - 1) / 2].first + gains[count / 2].first) / 2);
  AtLeast(what + ", worst (" + gains[0].second + ")", least_target,
          gains[0].first);
}

void Report::AtLeast(const std::string& what, double target, double measured) {
  AddTarget(what, "at least " + Number(target), Number(measured),
            measured >= target);
}

void Report::AtMost(const std::string& what, double target, double measured) {
  AddTarget(what, "at most " + Number(target), Number(measured),
            measured <= target);
}

void Report::Note(const std::string& what, double measured) {
  targets_.push_back(Row({what, "-", Number(measured), "-"}));
}

void Report::Require(const std::string& what, bool holds) {
  AddTarget(what, "yes", holds ? "yes" : "no", holds);
  if (!holds) is_plugin_right_ = false;
}

void Report::AddTarget(const std::string& what, const std::string& target,
                       const std::string& measured, bool is_met) {
  targets_.push_back(
      Row({what, target, measured, is_met ? "met" : "**missed**"}));
}

bool Report::Finish() const {
  if (!targets_.empty())
    std::cout << "\n## Targets\n\n"
              << Head({"Figure", "Target", "Measured", "Verdict"});
  for (const std::string& row : targets_) std::cout << row;
  if (!is_plugin_right_) std::cout << "\nceres-sip gave a wrong answer.\n";
  return is_plugin_right_;
}

}  // namespace ceres_sip::bench
