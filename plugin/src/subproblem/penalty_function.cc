#include "subproblem/penalty_function.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ceres_sip::internal {
namespace {

int NumResiduals(const Cut& cut) {
  return 1 + (cut.model ? cut.model->max_num_free() : 0);
}

}  // namespace

PenaltyFunction::PenaltyFunction(const Program& program,
                                 const Estimates& estimates, Cuts cuts,
                                 double rho, double shift)
    : cuts_(std::move(cuts)),
      rho_(rho),
      shift_(shift),
      blocks_(term().parameters),
      columns_(term().columns),
      evaluator_(program, estimates) {
  *mutable_parameter_block_sizes() = term().function->parameter_block_sizes();
  if (term().has_level()) {
    mutable_parameter_block_sizes()->push_back(1);
    blocks_.push_back(
        program.variables().block(term().variables.back()).values);
    columns_.push_back({term().size() - 1, 1});
  }
  int rows = 0;
  for (const Cut& cut : cuts_) rows += NumResiduals(cut);
  set_num_residuals(rows);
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
  evaluator_.Bind(term(), parameters);
  const double level =
      term().has_level() ? *parameters[blocks_.size() - 1] : 0.0;
  const bool is_hinge = !term().is_objective && !term().is_equality;
  const double root = std::sqrt(rho_);
  int next_row = 0;
  for (const Cut& cut : cuts_) {
    const int row = std::exchange(next_row, next_row + NumResiduals(cut));
    double value = evaluator_.Value(cut);
    if (!std::isfinite(value)) return false;
    const double force = cut.multiplier + rho_ * (value + shift_ - level);
    if (is_hinge && force <= 0.0) continue;
    residuals[row] = force / root;
    if (jacobians == nullptr) continue;
    if (!evaluator_.Linearize(cut, &value, &derivatives_)) return false;
    if (term().has_level()) derivatives_(term().size() - 1, 0) = -1.0;
    for (int j = 0; j < derivatives_.cols(); ++j) {
      Scatter(row + j, derivatives_.data() + j * derivatives_.rows(),
              j == 0 ? root : std::sqrt(force), jacobians);
    }
  }
  return true;
}

}  // namespace ceres_sip::internal
