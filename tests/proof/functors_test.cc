// The order of these two is what is tested.
// clang-format off
#include "proof/early_functors.h"
#include "ceres_sip/certified_constraint_function.h"
// clang-format on

#include <boost/test/unit_test.hpp>
#include <thread>
#include <vector>

#include "proof/claims.h"

namespace ceres_sip::internal::test {
namespace {

BOOST_AUTO_TEST_SUITE(functors)

constexpr double kX[] = {0.7, 0.4};
constexpr const double* kParameters[] = {kX};

// One value of a function, with a sign.
class Component final : public ConstraintFunction, private Encloser {
 public:
  Component(const ConstraintFunction& whole, int index, double sign)
      : ConstraintFunction(1, 1, whole.parameter_block_sizes()),
        whole_(whole),
        index_(index),
        sign_(sign) {}

  bool Evaluate(const double* t, double const* const* parameters, double* value,
                double* /*index_jacobian*/,
                double** /*jacobians*/) const override {
    std::vector<double> all(whole_.num_values());
    const bool ok =
        whole_.Evaluate(t, parameters, all.data(), nullptr, nullptr);
    *value = sign_ * all[index_];
    return ok;
  }
  const Encloser* encloser() const override { return this; }

 private:
  bool Enclose(const proof::EnclosureJet* t,
               proof::EnclosureJet const* const* parameters,
               proof::EnclosureJet* value) const override {
    std::vector<proof::EnclosureJet> all(whole_.num_values());
    const bool ok = whole_.encloser()->Enclose(t, parameters, all.data());
    *value = sign_ * all[index_];
    return ok;
  }

  const ConstraintFunction& whole_;
  int index_;
  double sign_;
};

// Zooms in on the best of a grid, in doubles.
double SearchForMaximum(const ConstraintFunction& function, double lower,
                        double upper) {
  constexpr int kNumSteps = 200;
  double highest = -std::numeric_limits<double>::infinity();
  double top = lower;
  for (int zoom = 0; zoom < 7; ++zoom) {
    const double step = (upper - lower) / kNumSteps;
    for (int i = 0; i <= kNumSteps; ++i) {
      const double t = std::min(lower + i * step, upper);
      double value = 0.0;
      if (function.Evaluate(&t, kParameters, &value, nullptr, nullptr) &&
          value > highest) {
        highest = value;
        top = t;
      }
    }
    lower = std::max(lower, top - step);
    upper = std::min(upper, top + step);
  }
  return highest;
}

// The proof must agree with doubles on both extremes of every value.
template <typename Functor>
void CheckExtremes(double lower, double upper) {
  const CertifiedConstraintFunction<Functor, Functor::kNumValues, 1, 2> whole(
      new Functor);
  for (int i = 0; i < Functor::kNumValues; ++i) {
    for (const double sign : {1.0, -1.0}) {
      BOOST_TEST_INFO_SCOPE("value " << i << ", sign " << sign);
      const Component component(whole, i, sign);
      CheckMaximum(component, Segment(lower, upper),
                   SearchForMaximum(component, lower, upper), 5000,
                   kParameters);
    }
  }
}

BOOST_AUTO_TEST_CASE(EveryFunctionOfCeresByItsQualifiedName) {
  CheckExtremes<user::QualifiedCalls>(0.1, 1.1);
}

BOOST_AUTO_TEST_CASE(MixedArithmeticAndTheStandardLibrary) {
  CheckExtremes<user::Idioms>(0.1, 0.9);
}

BOOST_AUTO_TEST_CASE(EigenAndRotationsThroughTheIdentity) {
  CheckExtremes<user::Geometry>(-1.0, 2.5);
  CheckExtremes<user::Geometry>(0.0, 1.0);
}

BOOST_AUTO_TEST_CASE(ThreadsProveSideBySide) {
  const CertifiedConstraintFunction<user::Geometry, 9, 1, 2> function(
      new user::Geometry);
  const Shape shape = Segment(-1.0, 2.5);
  Claim claim = MakeClaim(function, shape, 100.0);
  claim.parameters = kParameters;
  Proof other;
  std::thread thread([&] { other = Prove(claim); });
  const Proof proof = Prove(claim);
  thread.join();
  BOOST_TEST(proof.outcome == Proof::kProved);
  BOOST_TEST(other.bound == proof.bound);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::internal::test
