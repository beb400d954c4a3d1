#include "support/planted.h"

#include <boost/test/unit_test.hpp>
#include <cstdlib>
#include <initializer_list>

#include "support/general_problem.h"

namespace ceres_sip::test {
namespace {

int Setting(const char* name, int otherwise) {
  const char* value = std::getenv(name);
  return value == nullptr ? otherwise
                          : static_cast<int>(std::strtol(value, nullptr, 10));
}

// Returns the share solved, and fails on any false verdict.
double SolveMany(SubproblemSolverType solver, int usual_count) {
  const int first = Setting("CERES_SIP_TEST_SEED", 0);
  const int count = Setting("CERES_SIP_TEST_COUNT", usual_count);
  int num_solved = 0;
  for (int seed = first; seed < first + count; ++seed) {
    const PlantedResult result = SolvePlanted(seed, TightOptions(solver));
    BOOST_TEST(result.verdict <= PlantedResult::kUnsolved, result.description);
    if (result.verdict == PlantedResult::kUnsolved)
      BOOST_TEST_MESSAGE(result.description);
    if (result.verdict == PlantedResult::kSolved) ++num_solved;
  }
  BOOST_TEST_MESSAGE("Solved " << num_solved << " of " << count);
  return 1.0 * num_solved / count;
}

void CheckSolved(std::initializer_list<int> seeds) {
  for (const int seed : seeds) {
    const PlantedResult result = SolvePlanted(seed, TightOptions());
    BOOST_TEST(result.verdict == PlantedResult::kSolved, result.description);
  }
}

BOOST_AUTO_TEST_SUITE(planted)

BOOST_AUTO_TEST_CASE(DefaultSolver) {
  BOOST_TEST(SolveMany(AUTOMATIC, 400) >= 0.995);
}
// Their costs are linear, and finitely many cuts leave rays along which they
// seem to fall.
BOOST_AUTO_TEST_CASE(UnboundedOptimalSets) {
  CheckSolved({55, 3664, 4757, 7016, 8879});
}

// A peak lies about one grid spacing from others, in a corner of a simplex.
BOOST_AUTO_TEST_CASE(CrowdedPeaks) { CheckSolved({6659}); }

// Only the thorough search sees one of the peaks.
BOOST_AUTO_TEST_CASE(OverlookedPeak) { CheckSolved({3783}); }

BOOST_AUTO_TEST_CASE(SparseSqp) {
  BOOST_TEST(SolveMany(SPARSE_SQP, 100) >= 0.9);
}
BOOST_AUTO_TEST_CASE(AugmentedLagrangian) {
  BOOST_TEST(SolveMany(AUGMENTED_LAGRANGIAN, 50) >= 0.7);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
