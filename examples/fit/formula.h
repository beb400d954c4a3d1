// The constrained curve in forms that others can use. They give y, or log y, in
// terms of x, or of log x.

#ifndef CERES_SIP_EXAMPLES_FIT_FORMULA_H_
#define CERES_SIP_EXAMPLES_FIT_FORMULA_H_

#include <string>

#include "fit/result.h"

namespace fit {

// The coefficients of the result's own basis.
Eigen::VectorXd Coefficients(const Result& result);

// A polynomial in its usual forms. One is inaccurate if, evaluated in doubles,
// it strays from the fitted curve.
struct PolynomialForms {
  explicit PolynomialForms(const Result& result);

  // Of x^0, x^1, ... They lose digits at high degrees and far from x = 0.
  Eigen::VectorXd powers;
  bool are_powers_accurate = false;

  // Of T_k((x - center) / half_width). They lose digits if the curve swings
  // far between the rows.
  Eigen::VectorXd series;
  double center = 0.0;
  double half_width = 1.0;
  bool is_series_accurate = true;
};

// The source of a C function that evaluates the curve accurately, from the
// user's x to the user's y.
std::string ToCode(const Result& result);

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_FORMULA_H_
