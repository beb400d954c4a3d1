#include "subproblem/local_model.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ceres_sip::internal {
namespace {

// A subproblem may use this share of a constraint's tolerance. The rest is for
// what lies between its cuts.
constexpr double kRowToleranceShare = 0.1;
constexpr double kBoundToleranceShare = 1e-3;

// A cut within this share of its summands' size from its limit may bind.
constexpr double kNearLimit = 1e-2;

// A move that the cuts do not see still counts with this share of its length.
constexpr double kUnseenShare = 1e-4;

// Where J'J cancels so much that its prediction of the cost errs by more than
// this share, an extrapolated gradient would mislead.
constexpr double kMaxPredictionError = 1e-8;

// A dense step of this size takes seconds.
constexpr int kMaxFallbackSize = 1500;

// The row of a plain cut without manifolds.
void CopyGradient(const Cut& cut, Row* row) {
  const int size = cut.term->size();
  row->support = cut.term->support();
  row->derivatives.resize(1, size);
  std::copy_n(cut.expansion.gradient().data(), size, row->derivatives.data());
  if (cut.term->has_level()) row->derivatives.map()(0, size - 1) = -1.0;
}

}  // namespace

LocalModel::LocalModel(Program* program, bool is_sparse,
                       double optimality_tolerance)
    : program_(program),
      variables_(program->variables()),
      is_sparse_(is_sparse),
      optimality_tolerance_(optimality_tolerance),
      solver_(is_sparse ? MakeSparseStepSolver(*program)
                        : MakeDenseStepSolver(*program)),
      hessian_(program),
      evaluator_(*program),
      is_classified_(program->constraints().size(), false) {
  for (Term& term : program->objectives()) {
    objectives_.emplace_back(&term, Channel(), Point(0));
  }
  for (int number = 0; number < static_cast<int>(variables_.blocks().size());
       ++number) {
    const VariableBlock& block = variables_.block(number);
    for (int j = 0; block.has_bounds && j < block.size; ++j) {
      const int i = block.ambient_offset + j;
      if (std::isfinite(variables_.lower()[i])) {
        bounds_.push_back({number, i, -1.0, variables_.lower()[i]});
      }
      if (std::isfinite(variables_.upper()[i])) {
        bounds_.push_back({number, i, 1.0, variables_.upper()[i]});
      }
    }
  }
  bound_multipliers_.setZero(static_cast<Eigen::Index>(bounds_.size()));
}

bool LocalModel::IsAffine() const {
  return AreAffine(program_->objectives()) &&
         AreAffine(program_->constraints());
}

void LocalModel::NoteCost(double cost) {
  largest_cost_ = std::max(largest_cost_, std::abs(cost));
}

bool LocalModel::BecomeDense() {
  if (!is_sparse_ || variables_.tangent_size() > kMaxFallbackSize) return false;
  is_sparse_ = false;
  solver_ = MakeDenseStepSolver(*program_);
  residual_x_.resize(0);
  return true;
}

bool LocalModel::Prepare(std::vector<Cut>* cuts) {
  Reanchor(cuts);
  if (!LinearizeResiduals() || !LinearizeObjectives() ||
      !LinearizeRows(cuts, false)) {
    return false;
  }
  Vector& limits = scratch_.setConstant(variables_.tangent_size(), kInfinity);
  FindScales(variables_, slopes_, *cuts, rows(), limits, &scales_);
  FindAffineTerms(*cuts);
  LimitUnits(*cuts, &limits);
  if ((limits.array() < scales_.units.array()).any()) {
    FindScales(variables_, slopes_, *cuts, rows(), limits, &scales_);
  }
  NoteCost(cost());
  if (first_cost_scale_ == 0.0)
    first_cost_scale_ = scales_.cost + largest_cost_;
  FindMetric(scales_, slopes_, &quadratic_.metric);
  DescribeRows(*cuts);
  return std::isfinite(quadratic_.metric.sum());
}

bool LocalModel::Advance(const Vector& p, std::vector<Cut>* cuts) {
  if (!(ExtrapolateResiduals(p) || LinearizeResiduals()) ||
      !LinearizeObjectives() || !LinearizeRows(cuts, true)) {
    return false;
  }
  FindSizes(variables_, &scales_.sizes);
  // As in MINPACK, a column that has grown keeps its weight.
  quadratic_.metric =
      quadratic_.metric.cwiseMax(slopes_.residual_diagonal.cwiseSqrt());
  DescribeRows(*cuts);
  return true;
}

void LocalModel::ForgetExtrapolation() {
  if (is_residual_gradient_extrapolated_) residual_x_.resize(0);
}

bool LocalModel::CountLossCurvature(bool counts) {
  if (!program_->residuals().CountLossCurvature(counts)) return false;
  residual_x_.resize(0);
  return true;
}

// A cut far below its limit can wait: it is checked once it comes near, or the
// search finds a peak there.
void LocalModel::Reanchor(std::vector<Cut>* cuts) {
  evaluator_.Reset();
  for (Cut& objective : objectives_) evaluator_.Reanchor(&objective, true);
  for (Cut& cut : *cuts) {
    if (!std::exchange(cut.is_at_peak, false) && cut.multiplier == 0.0 &&
        CutEvaluator::IsLinear(cut) &&
        evaluator_.LinearValue(cut) < -kNearLimit * cut.term->range) {
      continue;
    }
    evaluator_.Reanchor(&cut, false);
  }
}

bool LocalModel::LinearizeResiduals() {
  if (residual_x_.size() > 0 && (program_->residuals().blocks().empty() ||
                                 program_->HasParametersOf(residual_x_))) {
    return true;
  }
  residual_x_.resize(0);
  residual_gradient_.setZero(variables_.tangent_size());
  const Vector before = slopes_.residual_diagonal;
  if (!solver_->LinearizeResiduals(&slopes_.residual_cost, &residual_gradient_,
                                   &slopes_.residual_diagonal)) {
    return false;
  }
  residual_x_ = variables_.Get();
  is_residual_gradient_extrapolated_ = false;
  are_residuals_curved_ |=
      before.size() > 0 && before != slopes_.residual_diagonal;
  program_->RememberResidualCost(slopes_.residual_cost);
  return true;
}

// Linear residuals need one Jacobian. They are taken for linear while their
// cost changes, to within rounding, by
//
//   gradient . p + p' J'J p / 2.
bool LocalModel::PredictResiduals(const Vector& p, double* cost,
                                  Vector* change) {
  if (program_->residuals().blocks().empty() || are_residuals_curved_ ||
      variables_.has_manifolds() || residual_x_.size() == 0 ||
      !solver_->MultiplyByGram(p, change) || !program_->ResidualCost(cost)) {
    return false;
  }
  const double predicted =
      slopes_.residual_cost + p.dot(residual_gradient_ + *change / 2);
  const double summands =
      slopes_.residual_diagonal.cwiseSqrt().dot(p.cwiseAbs());
  const double costs = *cost + slopes_.residual_cost;
  const double noise =
      ResidualCostNoise() + kRounding * costs +
      std::min(kRounding * summands * summands, kMaxPredictionError * costs);
  return std::abs(*cost - predicted) <= noise;
}

bool LocalModel::ExtrapolateResiduals(const Vector& p) {
  double cost = 0.0;
  Vector& change = scratch_;
  if (!PredictResiduals(p, &cost, &change)) return false;
  slopes_.residual_cost = cost;
  residual_gradient_ += change;
  variables_.Get(&residual_x_);
  return is_residual_gradient_extrapolated_ = true;
}

bool LocalModel::LinearizeObjectives() {
  slopes_.cost = slopes_.residual_cost + program_->levels().sum();
  slopes_.objective_gradient.setZero(variables_.tangent_size());
  slopes_.objective_gradient.tail(program_->levels().size()).setOnes();
  evaluator_.Reset();
  for (Cut& objective : objectives_) {
    if (!LinearizeCut(&objective, &objective_row_)) return false;
    slopes_.cost += objective_row_.value;
    AddGradient(variables_, objective_row_, 1.0, &slopes_.objective_gradient);
  }
  quadratic_.gradient = residual_gradient_ + slopes_.objective_gradient;
  return std::isfinite(slopes_.cost + quadratic_.gradient.sum());
}

bool LocalModel::LinearizeRows(std::vector<Cut>* cuts, bool are_same_cuts) {
  const std::size_t num_rows = cuts->size() + bounds_.size();
  quadratic_.rows.resize(num_rows);
  evaluator_.Reset();
  for (std::size_t i = 0; i < cuts->size(); ++i) {
    Cut& cut = (*cuts)[i];
    Row& row = quadratic_.rows[i];
    if (CutEvaluator::IsLinear(cut) && !variables_.has_manifolds()) {
      row.value = evaluator_.LinearValue(cut, &row.summands);
      if (!are_same_cuts) CopyGradient(cut, &row);
      if (!std::isfinite(row.value)) return false;
    } else if (LinearizeCut(&cut, &row)) {
      row.summands = evaluator_.Summands(cut);
    } else {
      return false;
    }
    row.g = row.value + program_->LevelOf(*cut.term) - cut.term->margin;
  }
  LinearizeBounds(cuts->size());
  return true;
}

bool LocalModel::LinearizeCut(Cut* cut, Row* row) {
  row->support = cut->term->support();
  if (!evaluator_.Linearize(cut, &row->value, &row->derivatives)) return false;
  if (variables_.has_manifolds() && variables_.HasManifold(row->support)) {
    row->derivatives.Assign(
        variables_.ToTangent(row->support, row->derivatives.map()));
  }
  return true;
}

void LocalModel::LinearizeBounds(std::size_t first_row) {
  for (const Bound& bound : bounds_) {
    Row& row = quadratic_.rows[first_row++];
    const VariableBlock& block = variables_.block(bound.block);
    const int j = bound.coordinate - block.ambient_offset;
    row.support = {&bound.block, 1};
    row.value = bound.sign * (block.values[j] - bound.limit);
    if (block.manifold == nullptr) {
      row.derivatives.resize(1, block.size);
      row.derivatives.map().setZero();
      row.derivatives.map()(0, j) = bound.sign;
    } else {
      row.derivatives.Assign(bound.sign *
                             variables_.PlusJacobian(block).row(j));
    }
  }
}

void LocalModel::DescribeRows(const std::vector<Cut>& cuts) {
  for (const Cut& cut : cuts) cut.term->magnitude = 0.0;
  for (std::size_t i = 0; i < rows().size(); ++i) {
    Row& row = quadratic_.rows[i];
    if (i >= cuts.size()) {
      row.is_equality = false;
      row.scale = 0.0;
      variables_.ForEachColumn(row.support, [&](int local, int global) {
        row.scale +=
            std::abs(row.derivatives.map()(0, local)) * scales_.units[global];
      });
      row.noise = kRounding * std::abs(bounds_[i - cuts.size()].limit);
      // Plus enforces a bound exactly, at no more than this share of the gap.
      row.tolerance =
          row.noise + kBoundToleranceShare * optimality_tolerance_ * row.scale;
      continue;
    }
    Term& term = *cuts[i].term;
    const double level = program_->LevelOf(term);
    const double magnitude = std::abs(row.value) + row.summands + level;
    if (row.value >= -kNearLimit * magnitude) {
      term.magnitude =
          std::max(term.magnitude, magnitude - std::abs(row.value));
    }
    const double tolerance = term.tolerance + optimality_tolerance_ * level;
    row.is_equality = term.is_equality;
    row.scale = term.scale;
    row.noise = term.rounding() * magnitude;
    row.tolerance = std::max(kRowToleranceShare * tolerance, row.noise);
  }
}

bool LocalModel::Evaluate(const std::vector<Cut>& cuts, double* cost,
                          Vector* values) {
  values->resize(static_cast<Eigen::Index>(rows().size()));
  evaluator_.Reset();
  int i = 0;
  for (const Cut& cut : cuts) {
    double& value = (*values)[i++];
    if (CutEvaluator::IsLinear(cut)) {
      value = evaluator_.LinearValue(cut);
    } else if (!evaluator_.Value(cut, &value)) {
      return false;
    }
  }
  for (const Bound& bound : bounds_) {
    const VariableBlock& block = variables_.block(bound.block);
    (*values)[i++] =
        bound.sign *
        (block.values[bound.coordinate - block.ambient_offset] - bound.limit);
  }
  return std::isfinite(values->sum()) && program_->Cost(cost);
}

void LocalModel::UpdateCurvature(const std::vector<Cut>& cuts,
                                 const Vector& multipliers) {
  if (IsAffine() && !variables_.has_manifolds() &&
      !hessian_.includes_residuals()) {
    quadratic_.patches.clear();
    objective_summands_ = 0.0;
    return;
  }
  // On a manifold even a bound is curved.
  std::vector<CurvedFunction> curved_bounds;
  for (std::size_t k = 0; k < bounds_.size(); ++k) {
    const VariableBlock& block = variables_.block(bounds_[k].block);
    const double force = bounds_[k].sign * multipliers[cuts.size() + k];
    if (block.manifold == nullptr || force == 0.0) continue;
    const int j = bounds_[k].coordinate - block.ambient_offset;
    curved_bounds.push_back({{&bounds_[k].block, 1}, [=](Vector* gradient) {
                               *gradient = force * Vector::Unit(block.size, j);
                               return true;
                             }});
  }
  hessian_.FindPatches(objectives_, cuts, multipliers, std::move(curved_bounds),
                       scales_.Lengths(), &quadratic_.patches);
  objective_summands_ = 0.0;
  for (std::size_t k = 0; k < hessian_.num_objective_patches(); ++k) {
    const Patch& patch = quadratic_.patches[k];
    variables_.ForEachColumn(patch.support, [&](int local, int global) {
      objective_summands_ += std::abs(patch.hessian(local, local)) *
                             scales_.sizes[global] * scales_.sizes[global];
    });
  }
}

void LocalModel::GetValues(Vector* values) const {
  values->resize(static_cast<Eigen::Index>(rows().size()));
  for (int i = 0; i < values->size(); ++i) (*values)[i] = rows()[i].value;
}

void LocalModel::GetMultipliers(const std::vector<Cut>& cuts,
                                Vector* multipliers) const {
  multipliers->resize(static_cast<Eigen::Index>(cuts.size() + bounds_.size()));
  int i = 0;
  for (const Cut& cut : cuts) (*multipliers)[i++] = cut.multiplier;
  multipliers->tail(bound_multipliers_.size()) = bound_multipliers_;
}

void LocalModel::StoreMultipliers(const Vector& multipliers,
                                  std::vector<Cut>* cuts) {
  int i = 0;
  for (Cut& cut : *cuts) cut.multiplier = multipliers[i++];
  bound_multipliers_ = multipliers.tail(bound_multipliers_.size());
}

double LocalModel::Reach(const Vector& p) const {
  double reach = kUnseenShare * Length(p);
  for (std::size_t i = 0; i + bounds_.size() < rows().size(); ++i) {
    const Row& row = rows()[i];
    if (row.scale == 0.0) continue;
    reach = std::max(reach, std::abs(Slope(variables_, row, p)) / row.scale);
  }
  return reach;
}

double LocalModel::Length(const Vector& p) const {
  return p.cwiseQuotient(scales_.units).lpNorm<Eigen::Infinity>();
}

}  // namespace ceres_sip::internal
