// The helpers of the search's inner loops, at every size that ends a loop
// differently.

#include <boost/test/unit_test.hpp>
#include <vector>

#include "base/numerics.h"
#include "base/scans.h"
#include "base/small_vector.h"
#include "support/noise.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(base)

using internal::Vector;

constexpr int kMaxSize = 37;

BOOST_AUTO_TEST_CASE(ScansSeeEveryEntry) {
  Noise noise(2);
  for (int size = 1; size <= kMaxSize; ++size) {
    for (int i = 0; i < size; ++i) {
      for (const double outlier : {-1e308, 1e308}) {
        Vector v = noise.Normals(size, 1);
        v[i] = outlier;
        const internal::Extremes found = internal::FindExtremes(v.data(), size);
        BOOST_TEST(found.lowest == v.minCoeff());
        BOOST_TEST(found.highest == v.maxCoeff());
        BOOST_TEST(internal::AreFinite(v.data(), size));
        for (const double bad :
             {outlier * internal::kInfinity, internal::kNaN}) {
          v[i] = bad;
          BOOST_TEST(!internal::AreFinite(v.data(), size));
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(SmallVectorsKeepTheirEntriesAsTheyGrow) {
  internal::SmallVector<int, 3> small;
  std::vector<int> expected;
  for (int i = 0; i < kMaxSize; ++i) {
    small.push_back(i);
    expected.push_back(i);
    BOOST_CHECK_EQUAL_COLLECTIONS(small.begin(), small.end(), expected.begin(),
                                  expected.end());
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
