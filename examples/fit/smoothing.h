// The smoothing spline minimises
//
//   sum_i w_i (v(x_i) - v_i)^2 + lambda * integral of v''(u)^2 du,
//
// where u is x over the width of the data.

#ifndef CERES_SIP_EXAMPLES_FIT_SMOOTHING_H_
#define CERES_SIP_EXAMPLES_FIT_SMOOTHING_H_

#include <limits>
#include <memory>
#include <vector>

#include "fit/banded_qr.h"
#include "fit/least_squares.h"
#include "fit/smoothing_knots.h"

namespace fit {

struct Smoothing {
  double lambda = 0.0;
  // The trace of the map from the rows' values to the curve's, with no shape.
  double degrees_of_freedom = 0.0;
};

// The model for one lambda.
Model MakeSmoothingModel(const Data& data, const SmoothingKnots& knots,
                         double lambda, const Constraints& constraints);

// Chooses lambda by restricted maximum likelihood (REML).
class Reml {
 public:
  struct Limits {
    double lambda = std::numeric_limits<double>::infinity();
    double degrees_of_freedom = std::numeric_limits<double>::infinity();
  };

  Reml(const Data& data, const SmoothingKnots& knots, Weight weight,
       Limits limits);

  Smoothing Choose() const;
  // Constraints may call for a bend that the rows alone do not, or rule out
  // bends that they show.
  Smoothing Choose(const Constraints& constraints) const;

 private:
  BandedQr Factorise(double lambda) const;
  // Constraints raise the least penalised sum of squares by `excess`.
  double Criterion(double lambda, double excess) const;
  // Infinite if the constrained fit fails.
  double Excess(double lambda, const Constraints& constraints) const;
  Smoothing Describe(double lambda) const;

  const Data& data_;
  const SmoothingKnots& knots_;
  Weight weight_;
  int size_ = 0;
  std::vector<Residuals> rows_;
  std::vector<Residuals> unit_penalty_;
  Range lambdas_ = {0.0, 0.0};
};

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_SMOOTHING_H_
