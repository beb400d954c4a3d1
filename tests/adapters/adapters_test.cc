#include <algorithm>
#include <array>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "ceres/autodiff_cost_function.h"
#include "ceres/rotation.h"
#include "ceres_sip/autodiff_constraint_function.h"
#include "ceres_sip/certified_constraint_function.h"
#include "ceres_sip/check_derivatives.h"
#include "ceres_sip/cost_function_constraint.h"
#include "ceres_sip/dynamic_autodiff_constraint_function.h"
#include "ceres_sip/numeric_diff_constraint_function.h"

namespace ceres_sip {
namespace {

BOOST_AUTO_TEST_SUITE(adapters)

// Counts the live objects that hold one.
struct Counted {
  Counted() { ++count; }
  Counted(const Counted&) = delete;
  ~Counted() { --count; }
  static inline int count = 0;
};

// Two values of a 2-D index and blocks of 2 and 1. Undefined for t[1] < 0.
struct Curves : Counted {
  template <typename T>
  bool operator()(const T* t, const T* a, const T* b, T* g) const {
    g[0] = a[0] * ceres::sin(t[0]) + b[0] * t[1];
    g[1] = t[0] < 1.0 ? a[1] * a[1] * t[1] : b[0] * t[0];
    return t[1] >= 0.0;
  }
};

struct DynamicCurves {
  template <typename T>
  bool operator()(const T* t, T const* const* x, T* g) const {
    return curves(t, x[0], x[1], g);
  }
  Curves curves;
};

struct ReorderedCurves {
  template <typename T>
  bool operator()(const T* a, const T* t, const T* b, T* g) const {
    return curves(t, a, b, g);
  }
  Curves curves;
};

ceres::CostFunction* NewCurvesCost() {
  return new ceres::AutoDiffCostFunction<ReorderedCurves, 2, 2, 2, 1>(
      new ReorderedCurves);
}

using AutoCurves = AutoDiffConstraintFunction<Curves, 2, 2, 2, 1>;
using NumericCurves = NumericDiffConstraintFunction<Curves, 2, 2, 2, 1>;
using Dynamic = DynamicAutoDiffConstraintFunction<DynamicCurves>;

constexpr double kA[] = {2.0, 3.0};
constexpr double kB[] = {5.0};
constexpr const double* kParameters[] = {kA, kB};
constexpr double kUnwritten = -77.0;

// The values, then the derivatives by t, a and b.
using Results = std::array<double, 12>;

Results ExpectedCurves(const double* t) {
  const double left = t[0] < 1.0 ? 1.0 : 0.0;
  const double right = 1.0 - left;
  // clang-format off
  return {2 * std::sin(t[0]) + 5 * t[1], left * 9 * t[1] + right * 5 * t[0],
          2 * std::cos(t[0]), 5,         right * 5, left * 9,
          std::sin(t[0]), 0,             0, left * 6 * t[1],
          t[1],                          right * t[0]};
  // clang-format on
}

// Bits 0, 1 and 2 of the request ask for the derivatives by t, a and b.
double CurvesError(const ConstraintFunction& function, const double* t,
                   int request) {
  Results results;
  results.fill(kUnwritten);
  Results expected = ExpectedCurves(t);
  const auto ask = [&](int bit, int first, int size) -> double* {
    if ((request >> bit) % 2 == 1) return &results[first];
    std::fill_n(&expected[first], size, kUnwritten);
    return nullptr;
  };
  double* jacobians[] = {ask(1, 6, 4), ask(2, 10, 2)};
  if (!function.Evaluate(t, kParameters, results.data(), ask(0, 2, 4),
                         request > 1 ? jacobians : nullptr)) {
    return std::numeric_limits<double>::infinity();
  }
  double error = 0.0;
  for (std::size_t i = 0; i < results.size(); ++i) {
    error += std::abs(results[i] - expected[i]);
  }
  return error;
}

void CheckCurves(const ConstraintFunction& function, double tolerance) {
  BOOST_TEST(function.num_values() == 2);
  BOOST_TEST(function.index_dimension() == 2);
  BOOST_TEST(function.parameter_block_sizes() == (std::vector<int>{2, 1}));
  // On each branch, and on the edge of the domain.
  const double points[][2] = {{0.5, 0.25}, {1.5, 0.25}, {0.5, 0.0}};
  const auto total_error = [&](int num_repeats) {
    double error = 0.0;
    for (int i = 0; i < num_repeats; ++i) {
      for (const double* t : points) {
        for (int request = 0; request < 8; ++request) {
          error += CurvesError(function, t, request);
        }
      }
    }
    return error / num_repeats;
  };
  BOOST_TEST(total_error(1) <= tolerance);
  double other_error = 0.0;
  std::thread other([&] { other_error = total_error(200); });
  const double error = total_error(200);
  other.join();
  BOOST_TEST(error + other_error <= 2.0 * tolerance);
  const double outside[] = {0.5, -1.0};
  BOOST_TEST(std::isinf(CurvesError(function, outside, 0)));
  BOOST_TEST(std::isinf(CurvesError(function, outside, 7)));
}

template <typename Construct>
void CheckRefused(const std::string& cause, const Construct& construct) {
  const auto names_cause = [&](const std::exception& error) {
    return std::string(error.what()).find(cause) != std::string::npos;
  };
  BOOST_CHECK_EXCEPTION(construct(), std::invalid_argument, names_cause);
  BOOST_TEST(Counted::count == 0, "a leak on refusing " << cause);
}

struct Rotated {
  template <typename T>
  bool operator()(const T* t, const T* angle_axis, T* g) const {
    const T point[] = {t[0], T(0.0), T(1.0)};
    ceres::AngleAxisRotatePoint(angle_axis, point, g);
    return true;
  }
};

struct Forgetful {
  template <typename T, typename Parameters>
  bool operator()(const T* t, Parameters /*x*/, T* g) const {
    g[0] = t[0];
    return true;
  }
};

// sum_k x_k cos(k t), over blocks of equal size.
struct CosineSeries {
  template <typename T>
  bool operator()(const T* t, T const* const* x, T* g) const {
    g[0] = T(0.0);
    for (int k = 0; k < num_blocks * block_size; ++k) {
      g[0] += x[k / block_size][k % block_size] * ceres::cos(t[0] * (1.0 * k));
    }
    return true;
  }
  int num_blocks;
  int block_size;
};

// The sum of any number of scalar blocks, each weighted by its place.
class WeightedSum : public ceres::CostFunction {
 public:
  WeightedSum(int num_residuals, int num_blocks) {
    set_num_residuals(num_residuals);
    mutable_parameter_block_sizes()->assign(num_blocks, 1);
  }
  bool Evaluate(double const* const* x, double* sum,
                double** jacobians) const override {
    *sum = 0.0;
    for (int b = 0; b < static_cast<int>(parameter_block_sizes().size()); ++b) {
      *sum += b * x[b][0];
      if (jacobians != nullptr && jacobians[b] != nullptr) jacobians[b][0] = b;
    }
    return true;
  }

 private:
  Counted counted_;
};

BOOST_AUTO_TEST_CASE(AllAgreeWithDerivativesByHand) {
  constexpr double kRounding = 1e-13;
  CheckCurves(AutoCurves(new Curves), kRounding);
  CheckCurves(AutoDiffConstraintFunction<Curves, ceres::DYNAMIC, 2, 2, 1>(
                  new Curves, 2),
              kRounding);
  CheckCurves(CertifiedConstraintFunction<Curves, 2, 2, 2, 1>(new Curves),
              kRounding);
  CheckCurves(Dynamic(new DynamicCurves, 2, 2, {2, 1}), kRounding);
  CheckCurves(CostFunctionConstraint(NewCurvesCost(), 1), kRounding);
  CheckCurves(NumericCurves(new Curves), 1e-8);
  BOOST_TEST(Counted::count == 0);
}

BOOST_AUTO_TEST_CASE(EachSaysWhatItOffers) {
  BOOST_TEST(AutoCurves(new Curves).has_exact_derivatives());
  BOOST_TEST(AutoCurves(new Curves).encloser() == nullptr);
  BOOST_TEST(!NumericCurves(new Curves).has_exact_derivatives());
}

BOOST_AUTO_TEST_CASE(BorrowedObjectsAreNotDeleted) {
  constexpr auto kBorrow = ceres::DO_NOT_TAKE_OWNERSHIP;
  DynamicCurves functor;
  WeightedSum cost(1, 2);
  {
    const AutoCurves automatic(&functor.curves, kBorrow);
    const NumericCurves numeric(&functor.curves, kBorrow);
    const Dynamic dynamic(&functor, 2, 2, {2, 1}, kBorrow);
    const CostFunctionConstraint wrapped(&cost, 0, kBorrow);
    BOOST_CHECK_THROW(CostFunctionConstraint(&cost, 2, kBorrow),
                      std::invalid_argument);
  }
  BOOST_TEST(Counted::count == 2);
}

BOOST_AUTO_TEST_CASE(MisuseIsNamedAndLeaksNothing) {
  CheckRefused("null", [] { return AutoCurves(nullptr); });
  CheckRefused("num_values", [] { return AutoCurves(new Curves, 3); });
  CheckRefused("num_values", [] {
    return AutoDiffConstraintFunction<Curves, ceres::DYNAMIC, 2, 2, 1>(
        new Curves, 0);
  });
  CheckRefused("null", [] { return NumericCurves(nullptr); });
  CheckRefused("num_values", [] { return NumericCurves(new Curves, 3); });
  CheckRefused("null", [] { return Dynamic(nullptr, 2, 2, {2, 1}); });
  CheckRefused("num_values",
               [] { return Dynamic(new DynamicCurves, 0, 2, {2}); });
  CheckRefused("index_dim",
               [] { return Dynamic(new DynamicCurves, 2, 0, {2}); });
  CheckRefused("empty", [] { return Dynamic(new DynamicCurves, 2, 2, {}); });
  CheckRefused("positive", [] {
    return Dynamic(new DynamicCurves, 2, 2, {2, 0});
  });
  using Wrapped = CostFunctionConstraint;
  CheckRefused("null", [] { return Wrapped(nullptr); });
  CheckRefused("index_block", [] { return Wrapped(NewCurvesCost(), 3); });
  CheckRefused("index_block", [] { return Wrapped(NewCurvesCost(), -1); });
  CheckRefused("two parameter", [] { return Wrapped(new WeightedSum(1, 1)); });
  CheckRefused("residuals", [] { return Wrapped(new WeightedSum(0, 2)); });
}

BOOST_AUTO_TEST_CASE(RotationsAreDifferentiated) {
  const AutoDiffConstraintFunction<Rotated, 3, 1, 3> function(new Rotated);
  const double t = 2.0;
  for (const double angle : {0.0, 0.7}) {
    const double angle_axis[] = {0.0, 0.0, angle};
    const double* parameters[] = {angle_axis};
    double values[3];
    double slopes[3];
    BOOST_TEST(function.Evaluate(&t, parameters, values, slopes, nullptr));
    BOOST_TEST(std::abs(values[1] - t * std::sin(angle)) <= 1e-15);
    BOOST_TEST(std::abs(slopes[0] - std::cos(angle)) <= 1e-15);
    BOOST_TEST(CheckDerivatives(function, &t, parameters));
  }
}

BOOST_AUTO_TEST_CASE(AForgottenOutputIsNotANumber) {
  const auto forgotten = [](const ConstraintFunction& function) {
    double values[2] = {};
    double slopes[2];
    function.Evaluate(kB, kParameters, values, slopes, nullptr);
    return values[1];
  };
  BOOST_TEST(std::isnan(forgotten(
      AutoDiffConstraintFunction<Forgetful, 2, 1, 2>(new Forgetful))));
  BOOST_TEST(std::isnan(forgotten(
      DynamicAutoDiffConstraintFunction<Forgetful>(new Forgetful, 2, 1, {2}))));
}

BOOST_AUTO_TEST_CASE(HundredsOfParametersInSeveralPasses) {
  constexpr int kSize = 101;
  const DynamicAutoDiffConstraintFunction<CosineSeries> function(
      new CosineSeries{3, kSize}, 1, 1, {kSize, kSize, kSize});
  const std::vector<double> ones(kSize, 1.0);
  const double* parameters[] = {ones.data(), ones.data(), ones.data()};
  std::vector<double> first(kSize);
  std::vector<double> last(kSize);
  double* jacobians[] = {first.data(), nullptr, last.data()};
  const double t = 0.25;
  double value = 0.0;
  double slope = 0.0;
  BOOST_TEST(function.Evaluate(&t, parameters, &value, &slope, jacobians));
  for (int k = 0; k < kSize; ++k) {
    BOOST_TEST(std::abs(first[k] - std::cos(k * t)) <= 1e-15);
    BOOST_TEST(std::abs(last[k] - std::cos((k + 2 * kSize) * t)) <= 1e-15);
  }
  for (int k = 0; k < 3 * kSize; ++k) {
    value -= std::cos(k * t);
    slope += k * std::sin(k * t);
  }
  BOOST_TEST(std::abs(value) <= 1e-12);
  BOOST_TEST(std::abs(slope) <= 1e-10);
}

BOOST_AUTO_TEST_CASE(ACostFunctionWithManyBlocks) {
  constexpr int kNumBlocks = 40;
  const CostFunctionConstraint function(new WeightedSum(1, kNumBlocks), 39);
  const double one = 1.0;
  const std::vector<const double*> parameters(kNumBlocks - 1, &one);
  const double t = 2.0;
  double value = 0.0;
  double slope = 0.0;
  BOOST_TEST(function.Evaluate(&t, parameters.data(), &value, &slope, nullptr));
  BOOST_TEST(value == 38.0 * 39.0 / 2.0 + 39.0 * t);
  BOOST_TEST(slope == 39.0);
  BOOST_TEST(CheckDerivatives(function, &t, parameters.data()));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip
