#include "sensitivity/idle_parameters.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "problem/term_evaluator.h"

namespace ceres_sip::internal {
namespace {

// A parameter is idle if a move of its own size changes less than this share of
// what the strongest one's does, and if its slopes have fallen below the second
// share of those at the start.
constexpr double kIdleEffect = 1e-6;
constexpr double kIdleSlope = 1e-4;
// A slope may vanish at one point only, as at a minimum. So it must also vanish
// on one side, this share of the parameter's size away.
constexpr double kBeside = 1e-3;

class SlopeMeter {
 public:
  SlopeMeter(const Program& program, const Cuts& active)
      : program_(program), active_(active), evaluator_(program) {}

  // By tangent coordinate, the norm of the slopes of the residuals, objectives
  // and minimax errors. The residuals' may be known.
  std::optional<Vector> OfCost(const Vector& x,
                               const SparseRows* known = nullptr) {
    const Variables& variables = program_.variables();
    if (!program_.host().MoveTo(x)) return std::nullopt;
    Vector squares = Vector::Zero(variables.tangent_size());
    Vector gradient = squares;
    double cost = 0.0;
    const auto add = [&](Support support, const RowMatrix& jacobian) {
      variables.ForEachColumn(support, [&](int local, int global) {
        squares[global] += jacobian.col(local).squaredNorm();
      });
    };
    if (known != nullptr) {
      known->AddColumnSquares(&squares);
    } else if (!program_.host().residuals().Linearize(variables, false, add,
                                                      &cost, &gradient)) {
      return std::nullopt;
    }
    for (const Term& term : program_.objectives()) Add(term, Point(), &squares);
    for (const Cut& cut : active_) {
      if (cut.term->has_level()) Add(*cut.term, cut.t, &squares);
    }
    return squares.cwiseSqrt();
  }

  // The same for the active constraints, times their multipliers.
  Vector OfConstraints(const Vector& x) {
    program_.host().MoveTo(x);
    Vector squares = Vector::Zero(program_.variables().tangent_size());
    for (const Cut& cut : active_) {
      if (!cut.term->has_level())
        Add(*cut.term, cut.t, &squares, cut.multiplier);
    }
    return squares.cwiseSqrt();
  }

 private:
  void Add(const Term& term, const Point& t, Vector* squares,
           double weight = 1.0) {
    evaluator_.Bind(term);
    if (!evaluator_.Evaluate(t, TermEvaluator::kJacobian)) return;
    const RowMatrix jacobian = program_.variables().ToTangent(
        term.support(), weight * evaluator_.jacobian());
    (*squares)(term.tangents) += jacobian.colwise().squaredNorm().transpose();
  }

  const Program& program_;
  const Cuts& active_;
  TermEvaluator evaluator_;
};

using Mask = Eigen::Array<bool, Eigen::Dynamic, 1>;

Mask FindIdle(const Program& program, const Vector& start, const Vector& result,
              const SparseRows* known, SlopeMeter* meter) {
  const Variables& variables = program.variables();
  Mask none = Mask::Constant(variables.tangent_size(), false);
  const std::optional<Vector> slopes = meter->OfCost(result, known);
  if (!slopes) return none;
  const Vector sizes =
      variables.TangentSizes(result).cwiseMax(variables.TangentSizes(start));
  const Vector effects = slopes->cwiseProduct(sizes);
  Mask is_idle = effects.array() <= kIdleEffect * MaxNorm(effects);
  is_idle.tail(program.num_levels()).setConstant(false);
  const std::optional<Vector> first =
      is_idle.any() ? meter->OfCost(start) : std::nullopt;
  if (!first) return none;
  const Eigen::ArrayXd least = kIdleSlope * first->array();
  is_idle = is_idle && slopes->array() < least;
  if (!is_idle.any()) return none;
  const Vector forces = meter->OfConstraints(result).cwiseProduct(sizes);
  is_idle = is_idle && forces.array() <= kIdleEffect * MaxNorm(forces);

  const Vector step =
      is_idle.select(kBeside * (sizes.array() > 0.0).select(sizes, 1.0), 0.0);
  Mask stays_idle = none;
  for (const double side : {-1.0, 1.0}) {
    Vector moved;
    if (!variables.Plus(result, side * step, &moved) || moved == result)
      continue;
    // Near a mere minimum the slopes would now be a share kBeside of usual
    // ones.
    if (const std::optional<Vector> beside = meter->OfCost(moved))
      stays_idle = stays_idle ||
                   beside->array() < (kBeside * least).max(2 * slopes->array());
  }
  return is_idle && stays_idle;
}

}  // namespace

std::vector<int> FindIdleParameters(const Program& program, const Vector& start,
                                    const Vector& result, const Cuts& active,
                                    const Estimates& estimates) {
  std::vector<int> idle;
  if (start == result) return idle;
  const auto& known = estimates.residuals;
  const bool is_known =
      known && (estimates.are_residuals_linear ||
                program.host().HaveSameResiduals(known->x, result));
  SlopeMeter meter(program, active);
  const Mask is_idle = FindIdle(
      program, start, result, is_known ? known->factor.get() : nullptr, &meter);
  for (int j = 0; j < is_idle.size(); ++j) {
    if (is_idle[j]) idle.push_back(j);
  }
  program.host().MoveTo(result);
  return idle;
}

}  // namespace ceres_sip::internal
