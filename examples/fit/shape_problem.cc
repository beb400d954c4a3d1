#include "fit/shape_problem.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <set>
#include <tuple>
#include <utility>

#include "ceres_sip/covariance.h"
#include "ceres_sip/solver.h"
#include "fit/affine_cost.h"
#include "fit/piece_condition.h"

namespace fit {
namespace {

// On a smaller share of a piece, a cubic may be flat to within the tolerance
// and yet not be constant.
constexpr double kLeastOverlap = 1e-2;
// On a flat piece a derivative is mere round-off, which must not bind. A scale
// below 1 makes the margin negative, and the proof no weaker.
constexpr double kSlackScale = 0.5;

// Neighbouring pieces both report the knot that they share.
void SortAndMerge(const Basis& basis, std::vector<Binding>* bindings) {
  std::sort(bindings->begin(), bindings->end(),
            [](const Binding& a, const Binding& b) {
              return std::tie(a.name, a.x) < std::tie(b.name, b.x);
            });
  const auto same = [&](const Binding& a, const Binding& b) {
    return a.name == b.name &&
           std::abs(a.x - b.x) <= kTolerance * basis.PieceAt(a.x).half_width;
  };
  bindings->erase(std::unique(bindings->begin(), bindings->end(), same),
                  bindings->end());
}

}  // namespace

ShapeProblem::ShapeProblem(const Model& model, Eigen::VectorXd start,
                           bool has_margins)
    : model_(model), c_(std::move(start)), sip_(&problem_) {
  for (double& coefficient : c_) problem_.AddParameterBlock(&coefficient, 1);
  for (size_t i = 0; i < model.penalty.size(); ++i) {
    // That of a flat piece is 0, and would add only its round-off.
    if (!IsFlat(model.basis->pieces()[i])) AddResiduals(model.penalty[i]);
  }
  for (const Piece& piece : model.basis->pieces()) {
    for (const Condition& condition : model.constraints.conditions) {
      AddCondition(condition, piece, has_margins);
    }
  }
  HoldFlat();
  for (const FixedPoint& point : model.constraints.fixed_points) {
    AddFixedPoint(point);
  }
}

std::vector<double*> ShapeProblem::Blocks(int first, int count) {
  std::vector<double*> blocks(count);
  std::iota(blocks.begin(), blocks.end(), c_.data() + first);
  return blocks;
}

void ShapeProblem::AddResiduals(const Residuals& residuals) {
  problem_.AddResidualBlock(new AffineCost(residuals.A, residuals.b), nullptr,
                            Blocks(residuals.first, residuals.A.cols()));
}

void ShapeProblem::AddCondition(const Condition& condition, const Piece& piece,
                                bool has_margins) {
  const Constraints& constraints = model_.constraints;
  const Range overlap = piece.Overlap(constraints.range);
  if (overlap.width() < 0.0) return;
  std::vector<double*> blocks = Blocks(piece.first, piece.size());
  for (int j = piece.size(); j < NumBlocksFor(piece); ++j) {
    problem_.AddParameterBlock(&padding_[j], 1);
    problem_.SetParameterBlockConstant(&padding_[j]);
    blocks.push_back(&padding_[j]);
  }
  for (Stretch stretch : SplitByMagnitude(piece, condition.order, overlap)) {
    // A fixed point may hold the curve right at the limit.
    const auto leaves_no_margin = [&](const FixedPoint& point) {
      return point.order == condition.order && point.value == condition.bound &&
             stretch.range.Contains(piece.ToS(point.x));
    };
    if (!has_margins ||
        std::any_of(constraints.fixed_points.begin(),
                    constraints.fixed_points.end(), leaves_no_margin)) {
      stretch.scale = 1.0;
    }
    if (condition.order > 0 && IsFlat(piece)) stretch.scale = kSlackScale;
    const ceres_sip::BlockId id = sip_.AddConstraintBlock(
        MakePieceCondition(piece, condition, stretch),
        ceres_sip::IndexSet::Interval(stretch.range.lower, stretch.range.upper),
        blocks);
    sip_.SetBlockName(id, "--" + condition.name);
    owners_[id] = {&condition, &piece, stretch.margin()};
  }
}

// A polynomial that is constant anywhere is so everywhere.
bool ShapeProblem::IsFlat(const Piece& piece) const {
  const std::vector<Range> flat = FlatRanges(model_.constraints);
  return std::any_of(flat.begin(), flat.end(), [&](const Range& range) {
    return piece.Overlap(range).width() > kLeastOverlap;
  });
}

// Inequalities that only imply a flat piece leave the solver no multipliers.
// Pieces share coefficients, and each is tied once, lest the equalities depend
// on each other.
void ShapeProblem::HoldFlat() {
  const Eigen::VectorXd one = model_.basis->One();
  int next = 1;
  for (const Piece& piece : model_.basis->pieces()) {
    if (!IsFlat(piece)) continue;
    for (next = std::max(next, piece.first + 1);
         next < piece.first + piece.size(); ++next) {
      sip_.AddEqualityBlock(new AffineCost(Eigen::RowVector2d(-one[next], 1.0),
                                           Eigen::VectorXd::Zero(1)),
                            Blocks(next - 1, 2));
    }
  }
}

void ShapeProblem::AddFixedPoint(const FixedPoint& point) {
  // HoldFlat has said as much.
  if (point.order == 1 && point.value == 0.0 &&
      IsFlat(model_.basis->PieceAt(point.x)))
    return;
  AddPointConstraint(point, 1.0, true);
  for (const Condition& condition : model_.constraints.conditions) {
    if (point.order != condition.order ||
        !model_.constraints.range.Contains(point.x)) {
      continue;
    }
    if (point.value == condition.bound) {
      AddImpliedConstraint(point, condition);
    } else if (condition.sign * (point.value - condition.bound) > 0.0) {
      // They conflict at this one x, which a search would only close in on.
      AddPointConstraint(
          {condition.words, point.order, point.x, condition.bound},
          condition.sign, false);
    }
  }
}

// A condition that is fixed at its limit has a maximum there, which settles the
// sign of its derivative. Left unsaid, an error e in that derivative would cost
// a violation of only e^2, and the cost would be off by the tolerance's root.
void ShapeProblem::AddImpliedConstraint(const FixedPoint& point,
                                        const Condition& condition) {
  const Range& range = model_.constraints.range;
  const bool is_inside = range.lower < point.x && point.x < range.upper;
  AddPointConstraint({point.words, point.order + 1, point.x, 0.0},
                     point.x == range.upper ? -condition.sign : condition.sign,
                     is_inside);
}

void ShapeProblem::AddPointConstraint(const FixedPoint& point, double sign,
                                      bool is_equality) {
  const Piece& piece = model_.basis->PieceAt(point.x);
  const Eigen::RowVectorXd a =
      point.order == 0
          ? Eigen::RowVectorXd(model_.basis->Evaluate(point.x).values)
          : piece.Derivative(point.order, point.x);
  const double b = point.value * std::pow(piece.half_width, point.order);
  const double unit =
      std::pow(piece.slope_unit / piece.half_width, point.order);
  const double size = unit * a.lpNorm<1>();
  const double factor = sign * unit / ScaleFor(size);
  round_off_ =
      std::max(round_off_, std::numeric_limits<double>::epsilon() * size);
  auto* function =
      new AffineCost(factor * a, Eigen::VectorXd::Constant(1, factor * b));
  const std::vector<double*> blocks = Blocks(piece.first, piece.size());
  sip_.SetBlockName(is_equality ? sip_.AddEqualityBlock(function, blocks)
                                : sip_.AddInequalityBlock(function, blocks),
                    "--" + point.words);
}

bool ShapeProblem::has_margins() const {
  return std::any_of(owners_.begin(), owners_.end(),
                     [](const auto& entry) { return entry.second.margin > 0; });
}

Fit ShapeProblem::Solve() {
  ceres_sip::Solver::Options options;
  options.feasibility_tolerance = kTolerance;
  options.optimality_tolerance = kTolerance;
  ceres_sip::Solver::Summary summary;
  ceres_sip::Solve(options, &sip_, &summary);

  Fit fit;
  fit.curve = {model_.basis, c_};
  fit.termination = summary.termination_type;
  fit.message = summary.message;
  fit.is_feasible = summary.is_feasible;
  fit.certified = summary.certified;
  fit.round_off_at_fixed_points = round_off_;
  for (const ceres_sip::ActivePoint& point : summary.active_points) {
    const auto owner = owners_.find(point.block);
    if (owner == owners_.end()) continue;
    const auto [condition, piece, margin] = owner->second;
    fit.bindings.push_back({condition->name, piece->ToX(point.t[0])});
    fit.cost_of_margins += point.multiplier * margin;
  }
  SortAndMerge(*model_.basis, &fit.bindings);
  return fit;
}

std::optional<Eigen::MatrixXd> ShapeProblem::Covariance() {
  std::set<ceres_sip::Covariance::Pair> pairs;
  for (const Piece& piece : model_.basis->pieces()) {
    for (const double* a : Blocks(piece.first, piece.size())) {
      for (const double* b : Blocks(piece.first, piece.size())) {
        if (a <= b) pairs.emplace(a, b);
      }
    }
  }
  ceres_sip::Covariance covariance({});
  if (!covariance.Compute({pairs.begin(), pairs.end()}, &sip_)) {
    return std::nullopt;
  }
  Eigen::MatrixXd upper = Eigen::MatrixXd::Zero(c_.size(), c_.size());
  for (const auto& [a, b] : pairs) {
    covariance.GetCovarianceBlock(a, b, &upper(a - c_.data(), b - c_.data()));
  }
  return Eigen::MatrixXd(upper.selfadjointView<Eigen::Upper>());
}

Fit SolveWithShape(const Model& model, const Eigen::VectorXd& start,
                   const std::function<void(ShapeProblem*)>& add_cost,
                   std::optional<Eigen::MatrixXd>* covariance) {
  bool used_margins = false;
  const auto solve = [&](const Eigen::VectorXd& from, bool has_margins) {
    ShapeProblem problem(model, from, has_margins);
    add_cost(&problem);
    Fit fit = problem.Solve();
    used_margins = problem.has_margins();
    if (fit.converged() && covariance != nullptr)
      *covariance = problem.Covariance();
    return fit;
  };
  Fit fit = solve(start, true);
  // The solver takes its scales from the start, so another may serve it better.
  for (const Eigen::VectorXd& other :
       {fit.curve.c, Eigen::VectorXd::Zero(start.size()).eval()}) {
    if (fit.termination == ceres_sip::NO_CONVERGENCE && other != start)
      fit = solve(other, true);
  }
  // Constraints that only just agree leave no room for margins.
  if (fit.termination == ceres_sip::INFEASIBLE && used_margins)
    fit = solve(start, false);
  return fit;
}

}  // namespace fit
