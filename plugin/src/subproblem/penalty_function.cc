#include "subproblem/penalty_function.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ceres_sip::internal {
namespace {

// Ceres has Schur solvers of fixed size for blocks of up to this many rows.
constexpr int kMaxSpecializedRows = 4;

int NumResiduals(const Cut& cut) {
  return 1 + (cut.model ? cut.model->max_num_free() : 0) +
         (cut.rotation ? cut.rotation->size() : 0);
}

}  // namespace

PenaltyFunction::PenaltyFunction(const Program& program,
                                 const Estimates& estimates, const Term& term)
    : term_(term),
      blocks_(term.parameters),
      columns_(term.columns),
      evaluator_(program, estimates) {
  *mutable_parameter_block_sizes() = term.function->parameter_block_sizes();
  if (term.has_level()) {
    mutable_parameter_block_sizes()->push_back(1);
    blocks_.push_back(program.variables().block(term.variables.back()).values);
    columns_.push_back({term.size() - 1, 1});
  }
  const auto& residuals = program.host().residuals().blocks();
  if (!residuals.empty() &&
      residuals.front().function->num_residuals() <= kMaxSpecializedRows)
    min_num_residuals_ = residuals.front().function->num_residuals();
  Set({});
}

void PenaltyFunction::Set(Penalty penalty) {
  penalty_ = std::move(penalty);
  int rows = 0;
  for (const Cut& cut : penalty_.cuts) rows += NumResiduals(cut);
  set_num_residuals(std::max(rows, min_num_residuals_));
}

void PenaltyFunction::Scatter(int row, const double* local, double weight,
                              double** jacobians) const {
  for (int b = 0; b < SizeOf(blocks_); ++b) {
    const auto [first, size] = columns_[b];
    if (jacobians[b] == nullptr || first < 0) continue;
    for (int j = 0; j < size; ++j)
      jacobians[b][row * size + j] = weight * local[first + j];
  }
}

bool PenaltyFunction::Evaluate(double const* const* parameters,
                               double* residuals, double** jacobians) const {
  std::fill_n(residuals, num_residuals(), 0.0);
  for (int b = 0; jacobians != nullptr && b < SizeOf(blocks_); ++b) {
    if (jacobians[b] != nullptr)
      std::fill_n(jacobians[b], num_residuals() * columns_[b].size, 0.0);
  }
  evaluator_.Bind(term_, parameters);
  const double level =
      term_.has_level() ? *parameters[blocks_.size() - 1] : 0.0;
  state_ = {};
  for (int i = 0, next_row = 0; i < SizeOf(penalty_.cuts); ++i) {
    const Cut& cut = penalty_.cuts[i];
    const int row = std::exchange(next_row, next_row + NumResiduals(cut));
    double value = evaluator_.Value(cut) + penalty_.shift - level;
    if (!std::isfinite(value)) return false;
    const double force = cut.multiplier + penalty_.rhos[i] * value;
    if (penalty_.is_hinge && force <= 0.0) continue;
    const double root = std::sqrt(penalty_.rhos[i]);
    residuals[row] = force / root;
    state_.cost += residuals[row] * residuals[row] / 2;
    state_.error = std::max(state_.error, std::abs(value));
    state_.is_pulled |= force < 0.0 && !term_.is_equality;
    if (jacobians == nullptr) continue;
    if (!evaluator_.Linearize(cut, &value, &derivatives_)) return false;
    if (term_.has_level()) derivatives_(term_.size() - 1, 0) = -1.0;
    for (int j = 0; j < derivatives_.cols(); ++j) {
      Scatter(row + j, derivatives_.data() + j * derivatives_.rows(),
              j == 0 ? root : std::sqrt(std::max(force, 0.0)), jacobians);
    }
  }
  return true;
}

}  // namespace ceres_sip::internal
