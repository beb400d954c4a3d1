#include "fit/result.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "fit/conflict.h"
#include "fit/family.h"
#include "fit/minimax.h"
#include "fit/robust.h"

namespace fit {
namespace {

using text::Concat;

// What a fit minimises.
class Objective {
 public:
  // The scale of a loss, and the family's smoothness, depend on each other and
  // are settled together.
  Objective(const Request& request, const Data& data, Family* family)
      : data_(data), is_minimax_(request.minimax) {
    if (request.loss.empty()) return;
    const auto fit_with = [&](const Weight& w) { return family->FitPlain(w); };
    if (!request.loss_scale || family->smoothing()) {
      loss_scale_ =
          data.error_unit * EstimateLossScale(data, request.loss, fit_with);
    }
    if (request.loss_scale) loss_scale_ = request.loss_scale;
    loss_ = MakeLoss(request.loss, loss_scale_.value_or(0.0) / data.error_unit);
  }

  // A loss may have several minima; it takes the one near the given curve.
  ScoredFit Minimise(const Model& model, const Curve* near) const {
    if (loss_scale_ && near != nullptr) {
      return Score(FitRobustly(data_, model, loss_, *near), model);
    }
    Fit fit = FitLeastSquares(Reduce(data_, *model.basis), model);
    const bool is_ill_conditioned = fit.is_ill_conditioned;
    if (loss_scale_) fit = FitRobustly(data_, model, loss_, fit.curve);
    if (is_minimax_ && fit.termination != ceres_sip::INFEASIBLE) {
      fit = FitMinimax(data_, model, fit.curve);
    }
    fit.is_ill_conditioned = is_ill_conditioned;
    return Score(fit, model);
  }

  const Loss& loss() const { return loss_; }
  std::optional<double> loss_scale() const { return loss_scale_; }

 private:
  ScoredFit Score(const Fit& fit, const Model& model) const {
    ScoredFit scored{fit};
    const Ordinate& ordinate = data_.ordinate;
    for (const Row& row : data_.rows) {
      const double error = ordinate.spread * (fit.curve(row.x) - row.v);
      const double error_in_y =
          ordinate.is_log ? ordinate.ToY(row.v) * std::expm1(error) : error;
      scored.cost += error_in_y * error_in_y / 2;
      scored.max_error = std::max(scored.max_error, std::abs(error_in_y));
    }
    const double unit = std::pow(data_.error_unit, is_minimax_ ? 1 : 2);
    scored.objective =
        unit * (is_minimax_ ? LargestError(data_, fit.curve)
                            : TotalLoss(data_, fit.curve, *loss_));
    scored.penalty = unit * SumOfSquares(model.penalty, fit.curve.c) / 2;
    scored.cost_of_margins *= unit;
    return scored;
  }

  const Data& data_;
  bool is_minimax_;
  std::optional<double> loss_scale_;
  Loss loss_ = std::make_shared<ceres::TrivialLoss>();
};

// The solver's own message is in scaled units.
std::string ExplainConflict(const Request& request, const Result& result,
                            const Family& family) {
  const Shape& shape = request.shape;
  if (shape.min && shape.max && *shape.min > *shape.max) {
    return "--min is above --max.";
  }
  const auto is_infeasible = [&](const Constraints& constraints) {
    const Model model = family.MakeModel(constraints);
    return FitLeastSquares(Reduce(result.data, *model.basis), model)
               .termination == ceres_sip::INFEASIBLE;
  };
  return Concat("No ", result.smoothing ? "smoothing spline" : result.model,
                " meets ", NameConflict(result.constraints, is_infeasible),
                ".");
}

void NoteRoundOff(const Request& request, Result* result) {
  const std::string cure = request.degree          ? "; lower --degree"
                           : request.num_knots > 0 ? "; lower --knots"
                                                   : "";
  std::vector<std::string>& notes = result->data.notes;
  if (result->plain.is_ill_conditioned) {
    notes.push_back(
        Concat("the values of ", text::Quote(result->data.x_name),
               " or their weights are too unevenly spread for this curve, so "
               "round-off may keep the plain fit from its optimum",
               cure));
  }
  const ScoredFit& fit = result->constrained;
  if (!fit.converged()) return;
  if (!result->plain.converged())
    notes.push_back("the plain fit did not converge");
  // Less than this would not show in the six digits that people compare.
  constexpr double kLeastShare = 1e-6;
  if (fit.round_off_at_fixed_points > kLeastShare) {
    notes.push_back(
        "the curve swings so far that round-off keeps --through or --slope "
        "from holding exactly" +
        cure);
  }
  if (fit.cost_of_margins > kLeastShare * fit.objective) {
    notes.push_back(Concat(
        "far from the rows the curve keeps clear of its limits by more than "
        "round-off, which raises the objective by up to ",
        text::FromNumber(fit.cost_of_margins, 2), cure));
  }
}

}  // namespace

std::vector<BindingRange> Result::BindingRanges() const {
  const Basis& basis = *constrained.curve.basis;
  std::vector<BindingRange> ranges;
  for (const auto& [name, x] : constrained.bindings) {
    // Round-off may put a knot in either of its pieces.
    constexpr int kMaxPiecesApart = 2;
    if (smoothing && !ranges.empty() && ranges.back().name == name &&
        basis.PieceAt(x).first -
                basis.PieceAt(ranges.back().range.upper).first <=
            kMaxPiecesApart) {
      ranges.back().range.upper = x;
    } else {
      ranges.push_back({name, {x, x}});
    }
  }
  return ranges;
}

Result Compute(const Request& request, Data rows) {
  Result result;
  const Data& data = result.data = std::move(rows);
  result.constraints = ListConstraints(request.shape, data, &result.data.notes);
  Family family(request, data, result.constraints);
  const Objective objective(request, data, &family);
  family.Adapt(result.constraints);
  result.model = family.Describe();
  result.smoothing = family.smoothing();
  result.loss_scale = objective.loss_scale();

  Model model = family.MakeModel({});
  result.constrained = result.plain = objective.Minimise(model, nullptr);
  if (!result.constraints.empty()) {
    model = family.MakeModel(result.constraints);
    result.constrained = objective.Minimise(model, &result.plain.curve);
  }
  if (result.constrained.termination == ceres_sip::INFEASIBLE) {
    result.constrained.message = ExplainConflict(request, result, family);
  }
  if (result.constrained.termination == ceres_sip::NO_CONVERGENCE &&
      !result.constrained.is_feasible) {
    const auto never = [](const Constraints& /*fewer*/) { return false; };
    result.constrained.message =
        Concat("No ", result.model, " was found that meets ",
               NameConflict(result.constraints, never), ". They may conflict.");
  }
  NoteRoundOff(request, &result);
  if (request.band && result.constrained.converged()) {
    // Outliers belie the deviations that were given.
    const bool is_known =
        request.weighting == Weighting::kSigma && !result.loss_scale;
    result.band = ComputeBand(
        data, model, result.constrained.curve, objective.loss(),
        is_known ? std::optional(1.0 / data.error_unit) : std::nullopt);
  }
  return result;
}

}  // namespace fit
