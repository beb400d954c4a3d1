#include "fit/result.h"

#include <algorithm>
#include <memory>

#include "fit/least_squares.h"
#include "fit/minimax.h"

namespace fit {

Range Result::Extent() const {
  Range extent = data.range();
  for (const Condition& condition : conditions) {
    extent.lower = std::min(extent.lower, condition.range.lower);
    extent.upper = std::max(extent.upper, condition.range.upper);
  }
  return extent;
}

Result Compute(const Request& request) {
  Result result;
  const Data& data = result.data = LoadData(request);
  const Basis& basis = result.basis = MakeBasis(request, data);
  result.conditions = ListConditions(request.shape, data);
  const double spread = data.units.spread;

  std::unique_ptr<ceres::LossFunction> loss;
  if (!request.loss.empty()) {
    result.loss_scale =
        request.loss_scale
            ? *request.loss_scale
            : spread * EstimateLossScale(data, basis, request.loss);
    loss = MakeLoss(request.loss, *result.loss_scale / spread);
  }

  const auto score = [&](const Fit& fit) {
    const Curve curve(basis, fit.c);
    ScoredFit scored{fit};
    scored.cost =
        spread * spread * TotalLoss(data, curve, ceres::TrivialLoss());
    scored.max_error = spread * LargestError(data, curve);
    scored.objective = request.minimax ? scored.max_error
                       : loss ? spread * spread * TotalLoss(data, curve, *loss)
                              : scored.cost;
    return scored;
  };
  const auto solve = [&](const std::vector<Condition>& conditions,
                         const Eigen::VectorXd& start) {
    if (request.minimax) return FitMinimax(data, basis, conditions, start);
    if (loss) return FitRobustly(data, basis, conditions, *loss, start);
    return FitLeastSquares(data, basis, conditions);
  };
  Fit plain = FitLeastSquares(data, basis, {});
  if (plain.is_ill_conditioned) {
    result.data.notes.push_back(text::Concat(
        "the values of ", text::Quote(data.x_name),
        " are too unevenly spread for this curve, so round-off may keep the "
        "plain fit from its optimum; lower ",
        request.num_knots > 0 ? "--knots" : "--degree"));
  }
  if (request.minimax || loss) plain = solve({}, plain.c);
  result.plain = score(plain);
  result.constrained = result.conditions.empty()
                           ? result.plain
                           : score(solve(result.conditions, plain.c));
  // A constant meets every other mixture of shapes. The solver's own message is
  // in scaled units.
  const Shape& shape = request.shape;
  if (result.constrained.termination == ceres_sip::INFEASIBLE && shape.min &&
      shape.max && *shape.min > *shape.max) {
    result.constrained.message = "--min is above --max.";
  }
  return result;
}

}  // namespace fit
