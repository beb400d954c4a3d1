#include "fit/family.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "fit/polynomial_basis.h"

namespace fit {
namespace {

using text::Concat;

// A cubic spline has this many more coefficients than knots.
constexpr int kExtraCoefficients = 2;
// Each end is four times among the knots of the B-splines.
constexpr int kRepeatedKnots = 6;

void CheckEnoughRows(const Data& data, size_t num_distinct, size_t size,
                     const std::string& cure) {
  if (num_distinct >= size) return;
  throw std::runtime_error(Concat("the curve has ", size, " coefficients, but ",
                                  text::Quote(data.x_name), " has only ",
                                  num_distinct, " distinct values; ", cure));
}

}  // namespace

Family::Family(const Request& request, const Data& data,
               const Constraints& constraints)
    : data_(data) {
  const std::vector<double> distinct = data.DistinctX();
  if (request.degree) {
    degree_ = *request.degree;
    CheckEnoughRows(data, distinct.size(), degree_ + 1, "lower --degree");
    return;
  }
  int num_knots = request.num_knots;
  if (num_knots == 0) {
    CheckEnoughRows(data, distinct.size(), 2, "give --degree 0");
    spline_ = MakeSmoothingBasis(data, constraints);
    smoothing_ = ChooseSmoothing(data, spline_, UnitWeight);
    if (!request.minimax) return;
    // No penalty is comparable with a largest error. So take the knots that
    // give as many degrees of freedom, and one more for each fixed point.
    const int size = std::min<int>(std::lround(smoothing_->degrees_of_freedom) +
                                       constraints.fixed_points.size(),
                                   distinct.size());
    num_knots = std::clamp(size - kExtraCoefficients, 2, kMaxKnots);
    has_chosen_knots_ = true;
    smoothing_.reset();
  }
  CheckEnoughRows(data, distinct.size(), num_knots + kExtraCoefficients,
                  has_chosen_knots_ ? "give --degree" : "lower --knots");
  spline_ = std::make_shared<SplineBasis>(QuantileKnots(distinct, num_knots));
}

Curve Family::FitPlain(const Weight& weight) {
  if (smoothing_) {
    smoothing_ = ChooseSmoothing(data_, spline_, weight);
    return smoothing_->curve;
  }
  const Model model = MakeModel({});
  return FitLeastSquares(Reduce(data_, *model.basis, weight), model).curve;
}

Model Family::MakeModel(const Constraints& constraints) const {
  if (!spline_) {
    return {MakePolynomialBasis(degree_, data_, constraints), constraints, {}};
  }
  return {spline_, constraints,
          smoothing_ ? smoothing_->penalty : std::vector<Residuals>()};
}

std::string Family::Describe() const {
  if (!spline_) return Concat("polynomial of degree ", degree_);
  if (smoothing_) {
    constexpr int kDigits = 3;
    return Concat("smoothing spline with ",
                  text::FromNumber(smoothing_->degrees_of_freedom, kDigits),
                  " degrees of freedom");
  }
  return Concat("cubic spline with ", spline_->knots().size() - kRepeatedKnots,
                " knots");
}

}  // namespace fit
