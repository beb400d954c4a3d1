#ifndef CERES_SIP_EXAMPLES_FIT_POLYNOMIAL_BASIS_H_
#define CERES_SIP_EXAMPLES_FIT_POLYNOMIAL_BASIS_H_

#include <memory>

#include "fit/basis.h"
#include "fit/constraints.h"

namespace fit {

// T_0 ... T_degree on a span, as one piece that goes on to infinity.
class ChebyshevBasis final : public Basis {
 public:
  ChebyshevBasis(Range span, int degree);

  BasisValues Evaluate(double x) const override;
  Eigen::VectorXd One() const override {
    return Eigen::VectorXd::Unit(size(), 0);
  }
};

// A basis in which the coefficients of any curve that fits the rows and meets
// the constraints are of the size of the data.
std::shared_ptr<const Basis> MakePolynomialBasis(
    int degree, const Data& data, const Constraints& constraints);

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_POLYNOMIAL_BASIS_H_
