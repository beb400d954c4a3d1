#include "cases/planted.h"

#include <boost/test/unit_test.hpp>
#include <cstdlib>
#include <numeric>
#include <vector>

#include "support/general_problem.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(planted)

int Setting(const char* name, int otherwise) {
  const char* value = std::getenv(name);
  return value == nullptr ? otherwise
                          : static_cast<int>(std::strtol(value, nullptr, 10));
}

// Returns the number solved, and fails on any false verdict.
int CountSolved(const std::vector<int>& seeds,
                SubproblemSolverType solver = AUTOMATIC) {
  int num_solved = 0;
  for (const int seed : seeds) {
    const PlantedResult result = SolvePlanted(seed, TightOptions(solver));
    BOOST_TEST(result.verdict <= PlantedResult::kUnsolved, result.description);
    if (result.verdict == PlantedResult::kUnsolved)
      BOOST_TEST_MESSAGE(result.description);
    if (result.verdict == PlantedResult::kSolved) ++num_solved;
  }
  BOOST_TEST_MESSAGE("Solved " << num_solved << " of " << seeds.size());
  return num_solved;
}

// The share solved of a run of seeds.
double SolveMany(SubproblemSolverType solver, int usual_count) {
  std::vector<int> seeds(Setting("CERES_SIP_TEST_COUNT", usual_count));
  std::iota(seeds.begin(), seeds.end(), Setting("CERES_SIP_TEST_SEED", 0));
  return 1.0 * CountSolved(seeds, solver) / seeds.size();
}

BOOST_AUTO_TEST_CASE(DefaultSolver) {
  BOOST_TEST(SolveMany(AUTOMATIC, 400) >= 0.995);
}
// Their costs are linear, and finitely many cuts leave rays along which they
// seem to fall. The solves drift along those, so rounding decides which of them
// succeed; without cuts from far points hardly any does.
BOOST_AUTO_TEST_CASE(UnboundedOptimalSets) {
  BOOST_TEST(CountSolved({55, 2080, 3453, 3664, 4271, 4757, 5593, 7016, 7534,
                          7548, 8842, 8879, 9033, 9156, 9286, 9531}) >= 12);
}

// A peak lies about one grid spacing from others, in a corner of a simplex.
BOOST_AUTO_TEST_CASE(CrowdedPeaks) { BOOST_TEST(CountSolved({6659}) == 1); }

// x drifts along its optimal set until g's rounding exceeds the tolerance, and
// then the margin against it. Any ending but a false one will do.
BOOST_AUTO_TEST_CASE(DriftDrownsTheTolerance) {
  const PlantedResult result = SolvePlanted(1400662, TightOptions(AUTOMATIC));
  BOOST_TEST(result.verdict <= PlantedResult::kUnsolved, result.description);
}

// Only the thorough search sees one of the peaks.
BOOST_AUTO_TEST_CASE(OverlookedPeak) { BOOST_TEST(CountSolved({3783}) == 1); }

BOOST_AUTO_TEST_CASE(SparseSqp) {
  BOOST_TEST(SolveMany(SPARSE_SQP, 100) >= 0.9);
}
BOOST_AUTO_TEST_CASE(AugmentedLagrangian) {
  BOOST_TEST(SolveMany(AUGMENTED_LAGRANGIAN, 50) >= 0.7);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
