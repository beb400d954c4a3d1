#include "subproblem/penalty_function.h"

#include <algorithm>
#include <cmath>

namespace ceres_sip::internal {
namespace {

int NumBends(const Cut& cut) {
  return cut.model ? cut.model->max_num_free() : 0;
}

}  // namespace

PenaltyFunction::PenaltyFunction(const Program& program, Cut* cuts,
                                 int num_cuts, bool is_objective)
    : cuts_(cuts),
      num_cuts_(num_cuts),
      is_hinge_(!is_objective && !term().is_equality),
      num_curvature_rows_(
          term().is_affine ? 0
                           : program.variables().TangentSize(term().support())),
      blocks_(term().parameters.begin(), term().parameters.end()),
      columns_(term().columns),
      evaluator_(program) {
  *mutable_parameter_block_sizes() = term().function->parameter_block_sizes();
  if (term().has_level()) {
    mutable_parameter_block_sizes()->push_back(1);
    blocks_.push_back(
        program.variables().block(term().variables.back()).values);
    columns_.push_back({term().size() - 1, 1});
  }
  int rows = num_curvature_rows_;
  for (int i = 0; i < num_cuts; ++i) rows += 1 + NumBends(cuts[i]);
  set_num_residuals(rows);
}

void PenaltyFunction::Scatter(int row, const double* local, double weight,
                              double** jacobians) const {
  for (std::size_t b = 0; b < blocks_.size(); ++b) {
    const auto [first, size] = columns_[b];
    if (jacobians[b] == nullptr || first < 0) continue;
    for (int j = 0; j < size; ++j) {
      jacobians[b][row * size + j] = weight * local[first + j];
    }
  }
}

bool PenaltyFunction::Evaluate(double const* const* parameters,
                               double* residuals, double** jacobians) const {
  std::fill_n(residuals, num_residuals(), 0.0);
  for (std::size_t b = 0; jacobians != nullptr && b < blocks_.size(); ++b) {
    if (jacobians[b] == nullptr) continue;
    std::fill_n(jacobians[b], num_residuals() * parameter_block_sizes()[b],
                0.0);
  }
  evaluator_.Bind(term(), parameters,
                  term().has_level() ? *parameters[blocks_.size() - 1] : 0.0);
  const double root = std::sqrt(rho);
  int row = 0;
  for (Cut* cut = cuts_; cut != cuts_ + num_cuts_;
       row += 1 + NumBends(*cut++)) {
    double value = 0.0;
    if (!evaluator_.Value(*cut, &value)) return false;
    const double force = cut->multiplier + rho * (value - origin);
    if (is_hinge_ && force <= 0.0) continue;
    residuals[row] = force / root;
    if (jacobians == nullptr) continue;
    if (!evaluator_.Linearize(cut, &value, &derivatives_)) return false;
    for (int j = 0; j < derivatives_.rows(); ++j) {
      Scatter(row + j, derivatives_.data() + j * derivatives_.cols(),
              j == 0 ? root : std::sqrt(force), jacobians);
    }
  }
  const auto count =
      std::min<Eigen::Index>(curvature.rows(), num_curvature_rows_);
  for (int j = 0; jacobians != nullptr && j < count; ++j) {
    Scatter(row + j, &curvature(j, 0), 1.0, jacobians);
  }
  return true;
}

}  // namespace ceres_sip::internal
