// Judges answers, and prints them and the targets as Markdown.

#ifndef CERES_SIP_TESTS_BENCHMARKS_REPORT_H_
#define CERES_SIP_TESTS_BENCHMARKS_REPORT_H_

#include <string>
#include <utility>
#include <vector>

#include "benchmarks/measure.h"

namespace ceres_sip::bench {

// How many times as fast as a peer the plugin is, and on which problem.
using Gains = std::vector<std::pair<double, std::string>>;

class Report {
 public:
  // The table appears with its first row.
  void StartTable(const std::string& title, const std::string& remark);
  bool empty() const { return empty_; }

  // Sets is_right in each answer to one problem, and prints a row for each,
  // with its time as a multiple of the first one's. A right answer claims
  // success, is feasible, costs no more than the best feasible answer, and
  // agrees with the optimum if that is known. Unless the problem `is_convex`,
  // costs are not compared.
  void AddRows(const std::string& problem, double tolerance, double optimum,
               std::vector<Answer>* answers, bool is_convex = true);

  // Their geometric mean, median and worst.
  void AddGains(const std::string& what, Gains gains, double mean_target,
                double least_target);
  void AtLeast(const std::string& what, double target, double measured);
  void AtMost(const std::string& what, double target, double measured);
  // A figure that has no target.
  void Note(const std::string& what, double measured);
  // Fails the run unless it holds.
  void Require(const std::string& what, bool holds);

  // Prints the targets. Returns false if the plugin gave a wrong answer.
  bool Finish() const;

 private:
  void AddTarget(const std::string& what, const std::string& target,
                 const std::string& measured, bool is_met);

  std::string pending_head_;
  bool empty_ = true;
  std::vector<std::string> targets_;
  bool is_plugin_right_ = true;
};

}  // namespace ceres_sip::bench

#endif  // CERES_SIP_TESTS_BENCHMARKS_REPORT_H_
