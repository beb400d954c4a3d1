// The first experiment of Gomoto, Yamashita, Okuno and Hayashi: the best
// polynomial of degree 7, in raw monomials, for a piecewise function.

#ifndef CERES_SIP_TESTS_SUPPORT_CHEBYSHEV_H_
#define CERES_SIP_TESTS_SUPPORT_CHEBYSHEV_H_

#include <cmath>

#include "../examples/support/paper_problems.h"
#include "support/brute_force.h"
#include "support/general_problem.h"

namespace ceres_sip::test {

inline constexpr double kChebyshevOptimum = 0.46505255;

template <typename T>
T ChebyshevTarget(const T& t) {
  return paper::Chebyshev::Target(t);
}

inline double ChebyshevError(const double* c) {
  return MaxOnInterval(
      [&](double t) { return std::abs(Horner(c, 8, t) - ChebyshevTarget(t)); },
      -5.0, 5.0);
}

// x holds the coefficients and then the bound on the error.
inline GeneralProblem ChebyshevProblem() {
  GeneralProblem problem{std::vector<double>(9, 0.0), {FORMULA(x[8])}};
  for (const double sign : {1.0, -1.0}) {
    problem.constraints.push_back(
        {FORMULA(sign * (Horner(x, 8, t[0]) - ChebyshevTarget(t[0])) - x[8]),
         {-5.0},
         {5.0}});
  }
  return problem;
}

}  // namespace ceres_sip::test

#endif  // CERES_SIP_TESTS_SUPPORT_CHEBYSHEV_H_
