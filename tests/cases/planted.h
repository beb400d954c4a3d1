#ifndef CERES_SIP_TESTS_CASES_PLANTED_H_
#define CERES_SIP_TESTS_CASES_PLANTED_H_

#include <cstdint>
#include <string>

#include "ceres_sip/solver.h"

namespace ceres_sip::test {

// Solves a random convex problem whose optimum is known by construction, and
// judges the answer by brute force.
struct PlantedResult {
  enum Verdict { kSolved, kUnsolved, kFalseConvergence, kFalseEnding };
  Verdict verdict = kUnsolved;
  std::string description;
};

PlantedResult SolvePlanted(std::uint64_t seed, Solver::Options options);

}  // namespace ceres_sip::test

#endif  // CERES_SIP_TESTS_CASES_PLANTED_H_
