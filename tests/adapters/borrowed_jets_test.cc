// Large Jets are reused between evaluations. None may see what another left.

#include <array>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <future>
#include <numeric>
#include <vector>

#include "ceres_sip/autodiff_constraint_function.h"

namespace ceres_sip {
namespace {

BOOST_AUTO_TEST_SUITE(borrowed_jets)

constexpr int kSize = 20;

bool IsRight(int num_values, double t, int depth);

// Adds (i + 1) t |x|^2 to output i, and so relies on derivatives that start at
// 0. First it evaluates other functions of its own type.
struct Squares {
  template <typename T>
  bool operator()(const T* t, const T* x, T* g) const {
    if (depth > 0 && !IsRight(num_values + 1, -7.0, depth - 1)) return false;
    for (int i = 0; i < num_values; ++i) {
      for (int j = 0; j < kSize; ++j) g[i] += (i + 1.0) * t[0] * x[j] * x[j];
    }
    return true;
  }
  int num_values;
  int depth;
};

bool IsRight(int num_values, double t, int depth) {
  const AutoDiffConstraintFunction<Squares, ceres::DYNAMIC, 1, kSize> function(
      new Squares{num_values, depth}, num_values);
  std::array<double, kSize> x{};
  std::iota(x.begin(), x.end(), t);
  std::vector<double> values(num_values);
  std::vector<double> jacobian(num_values * kSize);
  const double* blocks[] = {x.data()};
  double* jacobians[] = {jacobian.data()};
  bool is_right =
      function.Evaluate(&t, blocks, values.data(), nullptr, jacobians);
  for (int i = 0; i < num_values; ++i) {
    // The functor never set its value.
    is_right = is_right && std::isnan(values[i]);
    for (int j = 0; j < kSize; ++j) {
      is_right = is_right && jacobian[i * kSize + j] == 2 * (i + 1) * t * x[j];
    }
  }
  return is_right;
}

BOOST_AUTO_TEST_CASE(InTurnAndNested) {
  for (const int depth : {0, 2}) {
    for (const int num_values : {1, 40, 3, 3})
      BOOST_TEST(IsRight(num_values, num_values + 2.0, depth));
  }
}

BOOST_AUTO_TEST_CASE(OnTwoThreads) {
  const auto repeat = [](int num_values) {
    for (int t = 0; t < 2000; ++t) {
      if (!IsRight(num_values, t, 0)) return false;
    }
    return true;
  };
  auto other = std::async(std::launch::async, repeat, 2);
  BOOST_TEST(repeat(3));
  BOOST_TEST(other.get());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip
