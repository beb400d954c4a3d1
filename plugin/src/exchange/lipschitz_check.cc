#include "exchange/lipschitz_check.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "linalg/dense.h"
#include "subproblem/cut_evaluator.h"

namespace ceres_sip::internal {
namespace {

// The curvature is sampled at a few places, and at a point that is not optimal.
constexpr double kHeadroom = 2;

// The largest curvature in t at a peak.
double CurvatureAt(const Term* term, const Peak& peak,
                   CutEvaluator* evaluator) {
  Cut cut(term, peak.channel, peak.t);
  cut.model = std::make_shared<RefinedModel>(*term, peak.t, peak.width);
  Expansion expansion;
  Square hessian;
  if (!evaluator->Expand(cut, &expansion, &hessian) || !hessian.allFinite())
    return 0.0;
  const Matrix& to_chart = term->domain->inverse_axes();
  const Matrix in_t = to_chart.transpose() * Matrix(hessian) * to_chart;
  Vector values;
  Matrix vectors;
  SymmetricEigen((in_t + in_t.transpose()) / 2, &values, &vectors);
  return -values[0];
}

}  // namespace

std::optional<double> SuggestLipschitzConstant(const SubproblemSolver& solver,
                                               const SearchedPoint& point,
                                               const Cuts& cuts,
                                               double allowed_gap) {
  CutEvaluator evaluator(solver.program(), solver.estimates());
  double lost = 0.0;
  double curvature = 0.0;
  const Term* measured = nullptr;
  for (const Cut& cut : cuts) {
    if (!cut.model || cut.multiplier == 0.0) continue;
    const double lipschitz = cut.model->lipschitz_constant();
    const double ghat = evaluator.Value(cut);
    const Point end = evaluator.Stepped(cut).t;
    // ghat - g(s + step) = (curvature - L) |step|^2 / 2
    const double overshoot = ghat - evaluator.ValueAt(cut, end);
    if (!(overshoot > solver.estimates().Noise(*cut.term)) || end == cut.t)
      continue;
    lost += cut.multiplier * overshoot;
    curvature = std::max(
        curvature, lipschitz + 2 * overshoot / (end - cut.t).squaredNorm());
    if (std::exchange(measured, cut.term) == cut.term) continue;
    for (const Peak& peak : point.peaks(*cut.term)) {
      curvature = std::max(curvature, CurvatureAt(cut.term, peak, &evaluator));
    }
  }
  if (lost <= allowed_gap / 2) return std::nullopt;
  return kHeadroom * curvature;
}

}  // namespace ceres_sip::internal
