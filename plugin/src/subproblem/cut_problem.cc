#include "subproblem/cut_problem.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "problem/hessian_differences.h"

namespace ceres_sip::internal {
namespace {

// An affine term's prediction is this good, relative to its summands, even with
// a differenced gradient.
constexpr double kAffineError = 1e-9;
// A subproblem may use this share of a constraint's tolerance. The rest is for
// what lies between its cuts.
constexpr double kRowToleranceShare = 0.1;
// A cut within this share of its summands' size from its limit may bind.
constexpr double kNearLimit = 1e-2;
// In units of a row's noise: more than the subproblem may miss it by.
constexpr double kNoiseMargin = 4;
// To measure the error of a difference: a step long enough to meet other
// rounding, and short enough to add no truncation.
constexpr double kLongerStep = 7;

// The sizes of the variables, and what their bounds leave of a step. On a
// manifold, bounds are terms of the program.
void DescribeVariables(const Variables& variables, const Vector& x,
                       Linearization* point) {
  const int n = variables.tangent_size();
  point->sizes = variables.TangentSizes(x);
  point->lower.setConstant(n, -kInfinity);
  point->upper.setConstant(n, kInfinity);
  for (const VariableBlock& block : variables.blocks()) {
    for (int j = 0;
         block.manifold == nullptr && block.has_bounds && j < block.size; ++j) {
      const int i = block.ambient_offset + j;
      point->lower[block.offset + j] = variables.lower()[i] - x[i];
      point->upper[block.offset + j] = variables.upper()[i] - x[i];
    }
  }
}

// Nothing is curved in a level.
Support SupportWithoutLevel(const Term& term) {
  return {term.variables.data(),
          SizeOf(term.variables) - (term.has_level() ? 1 : 0)};
}

}  // namespace

CutProblem::CutProblem(const Program& program, Cuts cuts, const Vector& x,
                       const Limits& limits, double optimality_tolerance,
                       Estimates* estimates)
    : program_(program),
      cuts_(std::move(cuts)),
      limits_(limits),
      optimality_tolerance_(optimality_tolerance),
      estimates_(*estimates) {
  is_equality_.reserve(cuts_.size());
  for (const Cut& cut : cuts_) is_equality_.push_back(cut.term->is_equality);
  CheckExpansions(x);
  SetMargins();
}

// Far out on a log scale, the rounding of terms that cancel can exceed any
// tolerance. A cut there keeps clear of it, which costs only the last digits of
// x.
void CutProblem::SetMargins() {
  TermEvaluator evaluator(program_);
  margins_.reserve(cuts_.size());
  for (const Cut& cut : cuts_) {
    const Term& term = *cut.term;
    margins_.push_back(Margin(term));
    if (!term.domain->is_logarithmic() || term.has_level()) continue;
    evaluator.Bind(term);
    const double noise = evaluator.Noise(cut.t, cut.channel);
    if (noise > kRowToleranceShare * limits_[term.number].tolerance &&
        term.rounding() * std::abs(evaluator.value(cut.channel)) <=
            kNearLimit * noise)
      margins_.back() += kNoiseMargin * noise;
  }
}

void CutProblem::CheckExpansions(const Vector& x) {
  program_.host().MoveTo(x);
  CutEvaluator evaluator(program_, estimates_);
  for (Cut& cut : cuts_) {
    Estimates::OfTerm& estimate = estimates_[*cut.term];
    if (!cut.expansion || !estimate.is_affine) continue;
    const auto [predicted, summands] = evaluator.Predict(cut);
    cut.drift = evaluator.ValueAt(cut, cut.t) - predicted;
    estimate.is_affine = std::abs(cut.drift) <=
                         kAffineError * std::max(summands, estimate.range);
  }
  for (Cut& cut : cuts_) {
    if (!estimates_[*cut.term].is_affine) cut.expansion = nullptr;
  }
}

Vector CutProblem::multipliers() const {
  Vector multipliers(cuts_.size());
  for (int i = 0; i < SizeOf(cuts_); ++i) multipliers[i] = cuts_[i].multiplier;
  return multipliers;
}

Cuts CutProblem::TakeCuts(const Vector& multipliers) {
  for (int i = 0; i < SizeOf(cuts_); ++i) cuts_[i].multiplier = multipliers[i];
  return std::move(cuts_);
}

bool CutProblem::IsCurved(const Term& term) const {
  return !estimates_[term].is_affine ||
         program_.variables().HasManifold(term.support());
}

bool CutProblem::IsQuadraticProgram() const {
  const auto is_curved = [&](const Term& term) { return IsCurved(term); };
  return estimates_.are_residuals_linear &&
         std::none_of(program_.objectives().begin(),
                      program_.objectives().end(), is_curved) &&
         std::none_of(cuts_.begin(), cuts_.end(),
                      [&](const Cut& cut) { return IsCurved(*cut.term); });
}

std::optional<Vector> CutProblem::Plus(const Vector& x, const Vector& p) const {
  Vector moved;
  if (!program_.variables().Plus(x, p, &moved)) return std::nullopt;
  return moved;
}

std::optional<Evaluation> CutProblem::Evaluate(const Vector& x) {
  const std::optional<double> cost = program_.Cost(x);
  if (!cost) return std::nullopt;
  Evaluation evaluation{*cost, Vector(cuts_.size())};
  CutEvaluator evaluator(program_, estimates_);
  for (int i = 0; i < SizeOf(cuts_); ++i) {
    const Cut& cut = cuts_[i];
    const Term& term = *cut.term;
    const double value =
        trusts_models_ || !cut.is_refined()
            ? evaluator.Value(cut)
            : std::max(evaluator.ValueAt(cut, cut.t),
                       evaluator.Value(evaluator.Stepped(cut)));
    evaluation.values[i] = value + (margins_[i] - term.LevelIn(x));
    if (!std::isfinite(evaluation.values[i])) return std::nullopt;
  }
  return evaluation;
}

std::optional<Linearization> CutProblem::Linearize(const Vector& x,
                                                   HessianModel model) {
  if (!program_.host().MoveTo(x)) return std::nullopt;
  Linearization point;
  DescribeVariables(program_.variables(), x, &point);
  if (!LinearizeObjectives(x, &point) ||
      !LinearizeResiduals(x, model, &point) || !LinearizeCuts(x, &point) ||
      !std::isfinite(point.cost + point.gradient.sum())) {
    return std::nullopt;
  }
  return point;
}

bool CutProblem::LinearizeObjectives(const Vector& x, Linearization* point) {
  const int num_levels = program_.num_levels();
  point->cost = x.tail(num_levels).sum();
  Vector& gradient = point->objective_gradient.setZero(point->sizes.size());
  gradient.tail(num_levels).setOnes();
  TermEvaluator evaluator(program_);
  Matrix derivatives;
  for (const Term& term : program_.objectives()) {
    evaluator.Bind(term);
    if (!evaluator.Evaluate(Point(), TermEvaluator::kJacobian)) return false;
    point->cost += evaluator.outputs()[0];
    derivatives = evaluator.jacobian().transpose();
    if (Estimates::OfTerm& estimate = estimates_[term]; estimate.is_affine) {
      if (estimate.gradient.size() == 0) estimate.gradient = derivatives;
      estimate.is_affine =
          IsUnchanged(estimate.gradient.transpose(), evaluator.jacobian());
    }
    ToTangent(term, &derivatives);
    for (int k = 0; k < SizeOf(term.tangents); ++k)
      gradient[term.tangents[k]] += derivatives(k, 0);
  }
  point->gradient = gradient;
  return true;
}

bool CutProblem::LinearizeResiduals(const Vector& x, HessianModel model,
                                    Linearization* point) {
  if (!program_.has_residuals()) return true;
  Host& host = program_.host();
  std::shared_ptr<const ResidualExpansion>& known = estimates_.residuals;
  std::optional<ResidualExpansion> expansion;
  if (known && host.HaveSameResiduals(known->x, x) &&
      ((known->model == HessianModel::kGaussNewton) ==
           (model == HessianModel::kGaussNewton) ||
       !host.residuals().has_losses())) {
    expansion = *known;
  } else if (known && estimates_.are_residuals_linear) {
    expansion = Extrapolate(*known, x, &host);
    estimates_.are_residuals_linear = expansion.has_value();
  }
  if (!expansion) {
    known = nullptr;  // Two Jacobians need not be held at once.
    expansion = ExpandResiduals(host, x, model);
    if (!expansion) return false;
    known = std::make_shared<const ResidualExpansion>(*expansion);
  }
  point->cost += point->residual_cost = expansion->cost;
  point->gradient += expansion->gradient;
  point->residual_factor = expansion->factor;
  return true;
}

bool CutProblem::LinearizeCuts(const Vector& x, Linearization* point) {
  const int m = SizeOf(cuts_);
  SparseRows jacobian;
  std::int64_t num_entries = 0;
  for (const Cut& cut : cuts_) num_entries += SizeOf(cut.term->tangents);
  jacobian.Reserve(m, num_entries);
  point->values.resize(m);
  CutEvaluator evaluator(program_, estimates_);
  Matrix derivatives;
  for (int i = 0; i < m; ++i) {
    Cut& cut = cuts_[i];
    const Term& term = *cut.term;
    if (!cut.expansion && estimates_[term].is_affine) {
      const auto expansion = std::make_shared<Expansion>();
      if (!evaluator.Expand(cut, expansion.get())) return false;
      cut.expansion = expansion;
      cut.drift = 0.0;
    }
    if (!evaluator.Linearize(cut, &point->values[i], &derivatives))
      return false;
    point->values[i] += margins_[i] - term.LevelIn(x);
    if (term.has_level()) derivatives(term.size() - 1, 0) = -1.0;
    ToTangent(term, &derivatives);
    const int size = SizeOf(term.tangents);
    jacobian.Append(term.tangents.data(), derivatives.data(), size);
    for (int j = 1; j < derivatives.cols(); ++j) {
      point->curvature.Append(term.tangents.data(), &derivatives(0, j), size);
      point->curvature_owners.push_back(i);
    }
  }

  const Vector summands = jacobian.SumsOfTerms(point->sizes);
  point->jacobian = std::make_shared<const SparseRows>(std::move(jacobian));
  for (Vector* by_row : {&point->noise, &point->tolerances, &point->ranges})
    by_row->resize(m);
  for (const Cut& cut : cuts_) estimates_[*cut.term].magnitude = 0.0;
  for (int i = 0; i < m; ++i) {
    const Term& term = *cuts_[i].term;
    Estimates::OfTerm& estimate = estimates_[term];
    const double size = std::abs(point->values[i]) + summands[i];
    const double tolerance = limits_[term.number].tolerance +
                             optimality_tolerance_ * term.LevelIn(x);
    point->noise[i] = term.rounding() * size;
    const bool is_far_out = term.domain->is_logarithmic() &&
                            !term.has_level() &&
                            point->noise[i] > kRowToleranceShare * tolerance;
    if (point->values[i] >= -kNearLimit * size && !is_far_out)
      estimate.magnitude = std::max(estimate.magnitude, summands[i]);
    // A step's error is a share of a unit, even in a variable that is 0.
    if (term.domain->is_logarithmic() && estimates_.units.size() > 0) {
      const auto row = (*point->jacobian)[i];
      for (int k = 0; k < row.size; ++k)
        point->noise[i] =
            std::max(point->noise[i], kEpsilon * std::abs(row.values[k]) *
                                          estimates_.units[row.columns[k]]);
    }
    point->tolerances[i] =
        std::max(kRowToleranceShare * tolerance, point->noise[i]);
    point->ranges[i] = term.is_searched() && !term.domain->is_logarithmic()
                           ? estimate.range
                           : 0.0;
  }
  return summands.allFinite();
}

void CutProblem::ToTangent(const Term& term, Matrix* derivatives) const {
  const Variables& variables = program_.variables();
  if (!variables.HasManifold(term.support())) return;
  *derivatives =
      variables.ToTangent(term.support(), derivatives->transpose()).transpose();
}

// Each term's element is the Hessian of sum multiplier * g over its cuts.
ElementHessians CutProblem::Elements(const Vector& x, const Vector& multipliers,
                                     const Vector& lengths,
                                     HessianModel model) {
  program_.host().MoveTo(x);
  TermEvaluator evaluator(program_);
  Cuts weighted;
  for (int i = 0; i < SizeOf(cuts_); ++i) {
    const Cut& cut = cuts_[i];
    if (multipliers[i] != 0.0 && IsCurved(*cut.term))
      weighted.emplace_back(cut.term, cut.channel, cut.t, multipliers[i]);
  }
  for (const Term& term : program_.objectives()) {
    if (IsCurved(term)) weighted.emplace_back(&term, Channel(), Point(), 1.0);
  }
  Vector own;
  const auto sum_gradients = [&](int first, int count, Vector* gradient) {
    const Term& term = *weighted[first].term;
    evaluator.Bind(term, estimates_[term].magnitude);
    gradient->setZero(term.size());
    own.resize(term.size());
    for (int i = first; i < first + count; ++i) {
      const Cut& cut = weighted[i];
      if (!evaluator.Evaluate(cut.t, TermEvaluator::kJacobian)) return false;
      evaluator.GetGradient(cut.channel, own);
      *gradient += cut.multiplier * own;
    }
    return true;
  };
  std::vector<ElementFunction> functions;
  ForEachTerm(weighted, [&](int first, int count) {
    const Term& term = *weighted[first].term;
    functions.push_back({SupportWithoutLevel(term),
                         [&sum_gradients, first, count](Vector* gradient) {
                           return sum_gradients(first, count, gradient);
                         },
                         !term.function->has_exact_derivatives()});
  });

  const bool is_central = model == HessianModel::kCentral;
  ElementHessians elements =
      DifferenceHessians(&program_.host(), functions, lengths, is_central);
  if (model != HessianModel::kGaussNewton && !estimates_.are_residuals_linear) {
    ElementHessians more =
        ResidualCurvature(&program_.host(), lengths, is_central);
    std::move(more.begin(), more.end(), std::back_inserter(elements));
  }
  return elements;
}

// A differenced gradient is as noisy as g is. This is the change that a longer
// step makes in it.
Vector CutProblem::GradientError(const Vector& x, const Vector& multipliers) {
  program_.host().MoveTo(x);
  TermEvaluator usual(program_);
  TermEvaluator longer(program_);
  longer.ScaleSteps(kLongerStep);
  Vector error;
  for (int i = 0; i < SizeOf(cuts_); ++i) {
    const Cut& cut = cuts_[i];
    const Term& term = *cut.term;
    if (multipliers[i] == 0.0 || term.function->has_exact_derivatives())
      continue;
    if (error.size() == 0) error.setZero(program_.variables().tangent_size());
    usual.Bind(term, estimates_[term].magnitude);
    longer.Bind(term, estimates_[term].magnitude);
    if (!usual.Evaluate(cut.t, TermEvaluator::kJacobian) ||
        !longer.Evaluate(cut.t, TermEvaluator::kJacobian))
      continue;
    Matrix both(term.size(), 2);
    longer.GetGradient(cut.channel, both.col(0));
    usual.GetGradient(cut.channel, both.col(1));
    Matrix change = both.col(0) - both.col(1);
    ToTangent(term, &change);
    for (int k = 0; k < SizeOf(term.tangents); ++k)
      error[term.tangents[k]] += multipliers[i] * change(k, 0);
  }
  return error;
}

}  // namespace ceres_sip::internal
