// The ways to hand an adapter its functor.

#include <boost/test/unit_test.hpp>
#include <memory>
#include <stdexcept>

#include "ceres/autodiff_cost_function.h"
#include "ceres_sip/certified_constraint_function.h"
#include "ceres_sip/cost_function_constraint.h"
#include "ceres_sip/dynamic_autodiff_constraint_function.h"
#include "ceres_sip/numeric_diff_constraint_function.h"

namespace ceres_sip {
namespace {

BOOST_AUTO_TEST_SUITE(constructors)

// slope t + x - offset
struct Line {
  template <typename T>
  bool operator()(const T* t, const T* x, T* g) const {
    g[0] = slope * t[0] + x[0] - offset;
    return true;
  }
  template <typename T>
  bool operator()(const T* t, T const* const* x, T* g) const {
    return (*this)(t, x[0], g);
  }
  double slope = 2.0;
  double offset = 0.0;
};

// Can be made from anything, a pointer to itself included.
struct Greedy : Line {
  template <typename... Args>
  explicit Greedy(const Args&... /*unused*/) : Line{1.0 * sizeof...(Args)} {}
};

struct Owner : Line {
  explicit Owner(std::shared_ptr<double> given)
      : Line{*given}, held(std::move(given)) {}
  std::shared_ptr<double> held;
};

// At t = 1 and x = 0.
double ValueOf(const ConstraintFunction& function) {
  const double t = 1.0;
  const double zero = 0.0;
  const double* x = &zero;
  double value = 0.0;
  BOOST_TEST(function.Evaluate(&t, &x, &value, nullptr, nullptr));
  return value;
}

template <template <typename, int, int, int...> class Adapter>
void CheckConstructors() {
  using OfLine = Adapter<Line, 1, 1, 1>;
  BOOST_TEST(ValueOf(OfLine()) == 2.0);
  BOOST_TEST(ValueOf(OfLine(5.0, 1.0)) == 4.0);
  BOOST_TEST(ValueOf(OfLine(Line{7.0})) == 7.0);
  BOOST_TEST(ValueOf(OfLine(std::make_unique<Line>())) == 2.0);
  BOOST_TEST(ValueOf(Adapter<Line, ceres::DYNAMIC, 1, 1>(
                 std::make_unique<Line>(), 1)) == 2.0);
  BOOST_CHECK_THROW(OfLine{std::unique_ptr<Line>()}, std::invalid_argument);

  using OfGreedy = Adapter<Greedy, 1, 1, 1>;
  Greedy borrowed(1, 2, 3);
  BOOST_TEST(ValueOf(OfGreedy(&borrowed, ceres::DO_NOT_TAKE_OWNERSHIP)) == 3.0);
  BOOST_TEST(ValueOf(OfGreedy("a", "b")) == 2.0);
  BOOST_CHECK_THROW(OfGreedy{nullptr}, std::invalid_argument);

  using OfOwner = Adapter<Owner, 1, 1, 1>;
  const auto slope = std::make_shared<double>(6.0);
  BOOST_TEST(ValueOf(OfOwner(slope)) == 6.0);
  BOOST_CHECK_THROW(OfOwner(std::make_unique<Owner>(slope), 2),
                    std::invalid_argument);
  BOOST_TEST(slope.use_count() == 1);
}

BOOST_AUTO_TEST_CASE(AdaptersWithFixedSizes) {
  CheckConstructors<AutoDiffConstraintFunction>();
  CheckConstructors<CertifiedConstraintFunction>();
  CheckConstructors<NumericDiffConstraintFunction>();
}

BOOST_AUTO_TEST_CASE(AdaptersWithDynamicSizes) {
  using Dynamic = DynamicAutoDiffConstraintFunction<Line>;
  BOOST_TEST(ValueOf(Dynamic(std::make_unique<Line>(), 1, 1, {1})) == 2.0);
  BOOST_TEST(ValueOf(Dynamic(1, 1, {1})) == 2.0);
  BOOST_TEST(ValueOf(Dynamic(1, 1, {1}, 5.0, 1.0)) == 4.0);
  using Cost = ceres::AutoDiffCostFunction<Line, 1, 1, 1>;
  BOOST_TEST(
      ValueOf(CostFunctionConstraint(std::make_unique<Cost>(new Line))) == 2.0);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip
