// The parts of the benchmark. Each prints a table and adds its targets.

#ifndef CERES_SIP_TESTS_BENCHMARKS_SECTIONS_H_
#define CERES_SIP_TESTS_BENCHMARKS_SECTIONS_H_

#include <string>

#include "benchmarks/report.h"

namespace ceres_sip::bench {

struct Request {
  bool Wants(const std::string& name) const {
    return problem.empty() || problem == name;
  }

  std::string problem;  // Empty for all.
  bool plugin_only = false;
};

void RunDense(const Request& request, Report* report);
void RunTrajectory(const Request& request, Report* report);
void RunMotion(const Request& request, Report* report);
void RunScaling(const Request& request, Report* report);
void RunBundle(const Request& request, Report* report);
void RunThreads(const Request& request, Report* report);
void RunPassivity(const Request& request, Report* report);
void RunProof(const Request& request, Report* report);

}  // namespace ceres_sip::bench

#endif  // CERES_SIP_TESTS_BENCHMARKS_SECTIONS_H_
