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
  if (request.num_knots > 0) {
    UseKnots(request.num_knots, distinct, "lower --knots");
    return;
  }
  CheckEnoughRows(data, distinct.size(), 2, "give --degree 0");
  if (request.band && request.weighting != Weighting::kSigma) {
    // One is left for the noise.
    limits_.degrees_of_freedom = data.rows.size() - 1.0;
  }
  knots_ = std::make_unique<SmoothingKnots>(data, constraints);
  reml_ = std::make_unique<Reml>(data, *knots_, UnitWeight, limits_);
  const Smoothing smoothing = reml_->Choose();
  if (!request.minimax) {
    smoothing_ = smoothing;
    // Outliers can only have made the curve seem smoother. Were lambda to rise
    // as rows are weighted down, it would turn more and more into outliers.
    if (!request.loss.empty()) limits_.lambda = smoothing.lambda;
    return;
  }
  // No penalty is comparable with a largest error. So take the knots that give
  // as many degrees of freedom, and one more for each fixed point.
  const int size = std::min<int>(std::lround(smoothing.degrees_of_freedom) +
                                     constraints.fixed_points.size(),
                                 distinct.size());
  UseKnots(std::clamp(size - kExtraCoefficients, 2, kMaxKnots), distinct,
           "give --degree");
}

void Family::UseKnots(int num_knots, const std::vector<double>& distinct,
                      const std::string& cure) {
  CheckEnoughRows(data_, distinct.size(), num_knots + kExtraCoefficients, cure);
  spline_ = std::make_shared<SplineBasis>(QuantileKnots(distinct, num_knots));
}

PlainFit Family::FitPlain(const Weight& weight) {
  double leverage = 0.0;
  if (smoothing_) {
    reml_ = std::make_unique<Reml>(data_, *knots_, weight, limits_);
    const Smoothing smoothing = reml_->Choose();
    smoothing_ = smoothing;
    leverage = smoothing.degrees_of_freedom / data_.rows.size();
  }
  const Model model = MakeModel({});
  return {FitLeastSquares(Reduce(data_, *model.basis, weight), model).curve,
          leverage};
}

void Family::Adapt(const Constraints& constraints) {
  if (smoothing_ && !constraints.empty())
    smoothing_ = reml_->Choose(constraints);
}

Model Family::MakeModel(const Constraints& constraints) const {
  if (smoothing_) {
    return MakeSmoothingModel(data_, *knots_, smoothing_->lambda, constraints);
  }
  if (spline_) return {spline_, constraints, {}};
  return {MakePolynomialBasis(degree_, data_, constraints), constraints, {}};
}

std::string Family::Describe() const {
  if (smoothing_) {
    constexpr int kDigits = 3;
    return Concat("smoothing spline with ",
                  text::FromNumber(smoothing_->degrees_of_freedom, kDigits),
                  " degrees of freedom");
  }
  if (!spline_) return Concat("polynomial of degree ", degree_);
  return Concat("cubic spline with ", spline_->knots().size() - kRepeatedKnots,
                " knots");
}

}  // namespace fit
