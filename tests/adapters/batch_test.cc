// A search calls an autodiff functor in batches, past Evaluate. Nothing may
// tell the two ways apart.

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <cstdint>
#include <limits>

#include "ceres_sip/ceres_sip.h"

namespace ceres_sip {
namespace {

BOOST_AUTO_TEST_SUITE(batch)

enum Fault { kNone, kRefuses, kForgets, kIsNaN, kIsMinusInfinity };

// x is at most 1 + (t - 0.3)^2, and at most 5. The fault lies in a stretch that
// only the thorough search is sure to meet.
struct Ceiling {
  template <typename T>
  bool operator()(const T* t, const T* x, T* g) const {
    ++*num_calls;
    const bool is_faulty = t[0] > 0.7 && t[0] < 0.703;
    g[0] = x[0] - 1.0 - (t[0] - 0.3) * (t[0] - 0.3);
    if (is_faulty && fault == kForgets) return true;
    g[1] = x[0] - 5.0;
    if (is_faulty && fault == kIsNaN) g[1] = T(std::nan(""));
    if (is_faulty && fault == kIsMinusInfinity) {
      g[1] = T(-std::numeric_limits<double>::infinity());
    }
    return !(is_faulty && fault == kRefuses);
  }
  Fault fault;
  std::int64_t* num_calls;
};

using Batched = AutoDiffConstraintFunction<Ceiling, 2, 1, 1>;

// Lowers the ceiling.
class Shifted final : public Batched {
 public:
  Shifted(Ceiling* functor, double shift) : Batched(functor), shift_(shift) {}
  bool Evaluate(const double* t, double const* const* parameters,
                double* values, double* index_jacobian,
                double** jacobians) const override {
    const bool is_defined =
        Batched::Evaluate(t, parameters, values, index_jacobian, jacobians);
    values[0] += shift_;
    return is_defined;
  }

 private:
  double shift_;
};

struct Pull {
  template <typename T>
  bool operator()(const T* x, T* r) const {
    r[0] = x[0] - 3.0;
    return true;
  }
};

Solver::Summary Raise(ConstraintFunction* ceiling, double* x) {
  ceres::Problem host;
  host.AddResidualBlock(new ceres::AutoDiffCostFunction<Pull, 1, 1>(new Pull),
                        nullptr, x);
  Problem problem(&host);
  problem.AddConstraintBlock(ceiling, IndexSet::Interval(0.0, 1.0), x);
  Solver::Summary summary;
  Solve(Solver::Options(), &problem, &summary);
  return summary;
}

BOOST_AUTO_TEST_CASE(FaultsEndAlikeOnBothWays) {
  for (const Fault fault :
       {kNone, kRefuses, kForgets, kIsNaN, kIsMinusInfinity}) {
    BOOST_TEST_INFO_SCOPE("fault " << fault);
    std::int64_t num_calls = 0;
    double x = 0.0;
    const Solver::Summary batched =
        Raise(new Batched(new Ceiling{fault, &num_calls}), &x);
    BOOST_TEST(batched.num_constraint_evaluations == num_calls);
    const bool is_defined = fault == kNone || fault == kIsMinusInfinity;
    BOOST_TEST(batched.termination_type ==
               (is_defined ? CONVERGENCE : FAILURE));
    BOOST_TEST(std::abs(x - (is_defined ? 1.0 : 0.0)) <= 1e-6);

    double y = 0.0;
    const Solver::Summary single =
        Raise(new Shifted(new Ceiling{fault, &num_calls}, 0.0), &y);
    BOOST_TEST(single.message == batched.message);
    BOOST_TEST(y == x);
  }
}

BOOST_AUTO_TEST_CASE(AnOverrideOfEvaluateIsNeverPassedBy) {
  std::int64_t num_calls = 0;
  double x = 0.0;
  const Solver::Summary summary =
      Raise(new Shifted(new Ceiling{kNone, &num_calls}, 0.25), &x);
  BOOST_TEST(summary.termination_type == CONVERGENCE);
  BOOST_TEST(std::abs(x - 0.75) <= 1e-6);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip
