#include "ceres_sip/check_derivatives.h"

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <stdexcept>
#include <string>

namespace ceres_sip {
namespace {

BOOST_AUTO_TEST_SUITE(check_derivatives)

enum Fault {
  kNone,
  kWrongSlope,
  kWrongJacobian,
  kZeroJacobian,
  kUnwrittenEntry,
  kSlopeOnlyWithJacobian,
  kValueOnlyWithSlope,
  kUndefined,
};

// g = offset + x_0 sin(frequency t) + x_1^2, for t >= 0.
class Wave : public ConstraintFunction {
 public:
  explicit Wave(Fault fault, double frequency = 1.0, double offset = 0.0)
      : ConstraintFunction(1, 1, {2}),
        fault_(fault),
        frequency_(frequency),
        offset_(offset) {}

  bool Evaluate(const double* t, double const* const* parameters, double* g,
                double* slope, double** jacobians) const override {
    const double* x = parameters[0];
    const double angle = frequency_ * t[0];
    g[0] = offset_ + x[0] * std::sin(angle) + x[1] * x[1];
    if (fault_ == kValueOnlyWithSlope && slope == nullptr) g[0] += 1.0;
    if (slope != nullptr &&
        (fault_ != kSlopeOnlyWithJacobian || jacobians != nullptr)) {
      slope[0] = x[0] * frequency_ * std::cos(angle);
      if (fault_ == kWrongSlope) slope[0] *= 1.0001;
    }
    if (jacobians != nullptr && jacobians[0] != nullptr) {
      jacobians[0][0] = fault_ == kZeroJacobian ? 0.0 : std::sin(angle);
      if (fault_ != kUnwrittenEntry) {
        jacobians[0][1] = fault_ == kWrongJacobian ? x[1] : 2.0 * x[1];
      }
    }
    return t[0] >= 0.0 && fault_ != kUndefined;
  }

 private:
  Fault fault_;
  double frequency_;
  double offset_;
};

constexpr double kX[] = {2.0, 3.0};
constexpr const double* kBlocks[] = {kX};

std::string Report(const Wave& wave, double t = 0.4) {
  std::string error = "stale";
  const bool passed = CheckDerivatives(wave, &t, kBlocks, 1e-6, &error);
  BOOST_TEST(passed == error.empty());
  return error;
}

void CheckReported(const Wave& wave, const char* phrase) {
  const std::string report = Report(wave);
  BOOST_TEST(report.find(phrase) != std::string::npos, report);
}

BOOST_AUTO_TEST_CASE(RightDerivativesPassOnAnyScale) {
  BOOST_TEST(Report(Wave(kNone)) == "");
  BOOST_TEST(Report(Wave(kNone), 0.0) == "");
  BOOST_TEST(Report(Wave(kNone), std::acos(0.0)) == "");
  BOOST_TEST(Report(Wave(kNone, 1e5), 1e-5) == "");
  BOOST_TEST(Report(Wave(kNone, 1e-4), 1e4) == "");
  BOOST_TEST(Report(Wave(kNone, 1.0, 1e7)) == "");
}

BOOST_AUTO_TEST_CASE(EachFaultIsNamed) {
  CheckReported(Wave(kWrongSlope), "d g[0] / d t[0]");
  CheckReported(Wave(kWrongJacobian), "d g[0] / d x0[1] is 3");
  CheckReported(Wave(kZeroJacobian), "d g[0] / d x0[0] is 0");
  CheckReported(Wave(kZeroJacobian, 1.0, 1e7), "d g[0] / d x0[0] is 0");
  CheckReported(Wave(kUnwrittenEntry), "d g[0] / d x0[1] is nan");
  CheckReported(Wave(kSlopeOnlyWithJacobian), "only the derivatives by t");
  CheckReported(Wave(kValueOnlyWithSlope), "no derivative is asked for");
  CheckReported(Wave(kUndefined), "returned false");
}

BOOST_AUTO_TEST_CASE(MisuseThrows) {
  const Wave wave(kNone);
  const double t = 0.4;
  const double* null_block[] = {nullptr};
  using Refusal = std::invalid_argument;
  BOOST_CHECK_THROW(CheckDerivatives(wave, nullptr, kBlocks), Refusal);
  BOOST_CHECK_THROW(CheckDerivatives(wave, &t, nullptr), Refusal);
  BOOST_CHECK_THROW(CheckDerivatives(wave, &t, null_block), Refusal);
  BOOST_CHECK_THROW(CheckDerivatives(wave, &t, kBlocks, 0.0), Refusal);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip
