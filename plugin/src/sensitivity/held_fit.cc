#include "sensitivity/held_fit.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>
#include <vector>

#include "linalg/dense.h"
#include "nlp/scaling.h"
#include "nlp/tuning.h"
#include "subproblem/cut_problem.h"
#include "subproblem/last_solve.h"

namespace ceres_sip::internal {
namespace {

// An interior method ends just off its bounds. One counts as reached if moving
// to it would change the residuals by less than this share of their norm.
constexpr double kBoundShare = 1e-6;
// Sets the steps of the differences in t, as a width in the chart.
constexpr double kPeakWidth = 0.01;

// Eigenvalues that have met count as this share of G's summands apart, which
// all but holds the entries between them.
constexpr double kLeastDistance = 1e-6;

void AllowEveryRotation(Cut* cut, CutEvaluator* evaluator) {
  const std::optional<Matrix> g = evaluator->MatrixAt(*cut);
  Expansion own;
  if (!g || g->rows() < 2 || !evaluator->Expand(*cut, &own)) return;
  const Matrix others = OrthogonalComplement(*cut->channel.direction);
  Vector values;
  Matrix vectors;
  SymmetricEigen(others.transpose() * *g * others, &values, &vectors);
  const double size = std::max(
      own.gradients.col(0).cwiseAbs().dot(own.at.cwiseAbs()), kLeastDistance);
  const Vector distances =
      (own.value - values.array()).max(kLeastDistance * size);
  evaluator->AllowRotation(
      cut,
      others * vectors * distances.cwiseSqrt().cwiseInverse().asDiagonal());
}

// The last active points with their models, and every row of an equality or of
// a bound on a manifold.
Cuts Candidates(const Program& program, const Estimates& estimates) {
  const Cuts last = LastActiveCuts(program);
  CutEvaluator evaluator(program, estimates);
  Cuts cuts;
  auto next = last.begin();
  for (const Term& term : program.constraints()) {
    const int first = SizeOf(cuts);
    const bool is_whole = term.is_equality || term.block == nullptr;
    for (int i = 0; is_whole && i < term.function->num_values(); ++i)
      cuts.emplace_back(&term, Channel{i, 1.0}, Point());
    for (; next != last.end() && next->term == &term; ++next) {
      if (is_whole) {
        cuts[first + next->channel.component].multiplier = next->multiplier;
        continue;
      }
      cuts.push_back(*next);
      if (term.is_matrix()) AllowEveryRotation(&cuts.back(), &evaluator);
      if (term.domain->dimension() > 0)
        evaluator.Refine(&cuts.back(), kPeakWidth);
    }
  }
  return cuts;
}

void AppendRows(const Program& program, const Cuts& cuts,
                const Linearization& point, HeldFit* fit) {
  const Variables& variables = program.variables();
  const Vector reach =
      kBoundShare * std::sqrt(2 * std::abs(point.residual_cost)) * fit->scales +
      kRounding * point.sizes;
  const Vector row_reach = point.jacobian->LargestTerms(reach);
  std::vector<bool> is_used(variables.blocks().size(), false);
  for (int i = 0; i < SizeOf(cuts); ++i) {
    if (cuts[i].term->block == nullptr && point.values[i] < -row_reach[i])
      continue;
    fit->rows.Append((*point.jacobian)[i]);
    for (const int block : cuts[i].term->variables) is_used[block] = true;
  }
  const Residuals& residuals = program.host().residuals();
  for (const Residuals::Block& block : residuals.blocks()) {
    for (const int number : residuals.support(block)) is_used[number] = true;
  }
  for (int number = 0; number < SizeOf(is_used); ++number) {
    variables.ForEachColumn({&number, 1}, [&](int /*local*/, int j) {
      if (!is_used[number] ||
          std::min(point.upper[j], -point.lower[j]) <= reach[j])
        fit->rows.AppendSingle(j, 1.0);
    });
  }
}

// Ceres leaves out the residuals' second derivatives. But they balance those of
// a curved constraint, in a way that depends on the choice of parameters, so
// beside such a constraint they count.
Hessian Curvature(const Vector& x, const Linearization& point,
                  CutProblem* problem) {
  const Vector multipliers = problem->multipliers();
  Hessian hessian;
  hessian.Add(point.WeightedCurvature(multipliers));
  const Vector lengths =
      SmoothLengths(point, EstimateUnits(point, nlp_tuning::kMaxWidthForSteps));
  ElementHessians elements =
      problem->Elements(x, multipliers, lengths, HessianModel::kGaussNewton);
  if (elements.empty()) return hessian;
  ElementHessians more =
      ResidualHessians(&problem->program().host(), lengths, true);
  std::move(more.begin(), more.end(), std::back_inserter(elements));
  hessian.elements =
      std::make_shared<const ElementHessians>(std::move(elements));
  return hessian;
}

}  // namespace

std::optional<HeldFit> HoldActiveConstraints(const Program& program) {
  const Vector x = program.variables().Get();
  Estimates estimates(program);
  for (Estimates::OfTerm& term : estimates.terms) term.is_affine = false;
  const Limits limits(program.constraints().size());
  CutProblem problem(program, Candidates(program, estimates), x, limits, 0.0,
                     &estimates);
  const std::optional<Linearization> point =
      problem.Linearize(x, HessianModel::kGaussNewton);
  if (!point) return std::nullopt;

  HeldFit fit;
  fit.factor = point->residual_factor ? point->residual_factor
                                      : std::make_shared<const SparseRows>();
  Vector of_residuals = Vector::Zero(point->sizes.size());
  Vector of_rows = of_residuals;
  fit.factor->AddColumnSquares(&of_residuals);
  point->jacobian->AddColumnSquares(&of_rows);
  const Vector squares =
      (of_residuals.array() > 0.0).select(of_residuals, of_rows);
  fit.scales =
      (squares.array() > 0.0).select(squares.cwiseSqrt().cwiseInverse(), 1.0);
  AppendRows(program, problem.cuts(), *point, &fit);
  fit.curvature = Curvature(x, *point, &problem);
  return fit;
}

}  // namespace ceres_sip::internal
