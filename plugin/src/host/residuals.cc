#include "host/residuals.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ceres/cost_function.h"
#include "ceres/loss_function.h"
#include "ceres/problem.h"

namespace ceres_sip::internal {
namespace {

// A cost function and its list of sizes lie anywhere on the heap, and waiting
// for them can take longer than evaluating it. This many blocks hide the wait.
constexpr std::size_t kLookAhead = 4;

void Prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
  __builtin_prefetch(address);
#endif
}

// Calls visit(block) until it returns false.
template <typename Visit>
bool AllOf(const std::vector<Residuals::Block>& blocks, Visit visit) {
  for (std::size_t i = 0; i < blocks.size(); ++i) {
    if (i + 2 * kLookAhead < blocks.size()) {
      Prefetch(blocks[i + 2 * kLookAhead].function);
      Prefetch(blocks[i + kLookAhead].function->parameter_block_sizes().data());
    }
    if (!visit(blocks[i])) return false;
  }
  return true;
}

}  // namespace

void Residuals::Read(const ceres::Problem& host, Variables* variables) {
  std::vector<ceres::ResidualBlockId> ids;
  host.GetResidualBlocks(&ids);
  blocks_.reserve(ids.size());
  variables->Reserve(host.NumParameterBlocks());
  std::vector<double*> parameters;
  for (const ceres::ResidualBlockId id : ids) {
    Block block{host.GetCostFunctionForResidualBlock(id),
                host.GetLossFunctionForResidualBlock(id),
                static_cast<int>(parameters_.size()),
                static_cast<int>(variables_.size()), 0};
    host.GetParameterBlocksForResidualBlock(id, &parameters);
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      const int number = variables->Add(
          parameters[i], block.function->parameter_block_sizes()[i]);
      parameters_.push_back(parameters[i]);
      is_variable_.push_back(static_cast<char>(number >= 0));
      if (number < 0) continue;
      variables_.push_back(number);
      ++block.num_variables;
    }
    blocks_.push_back(block);
  }
}

bool Residuals::Evaluate(const Block& block, bool with_jacobian,
                         Evaluation* result) const {
  const int rows = block.function->num_residuals();
  const auto& sizes = block.function->parameter_block_sizes();
  const char* is_variable = is_variable_.data() + block.first_parameter;
  result->residuals.setConstant(rows, kNaN);
  if (with_jacobian) {
    int columns = 0;
    for (std::size_t i = 0; i < sizes.size(); ++i) {
      if (is_variable[i] != 0) columns += sizes[i];
    }
    result->jacobian.resize(rows, columns);
    result->storage.assign(rows * columns, kNaN);
    result->pointers.resize(sizes.size());
    double* next = result->storage.data();
    for (std::size_t i = 0; i < sizes.size(); ++i) {
      result->pointers[i] = is_variable[i] != 0 ? next : nullptr;
      if (is_variable[i] != 0) next += rows * sizes[i];
    }
  }
  if (!block.function->Evaluate(
          parameters(block), result->residuals.data(),
          with_jacobian ? result->pointers.data() : nullptr)) {
    return false;
  }

  double* rho = result->rho;
  const double square = result->residuals.squaredNorm();
  if (!std::isfinite(square)) return false;
  rho[0] = square;
  rho[1] = 1.0;
  rho[2] = 0.0;
  if (block.loss != nullptr) block.loss->Evaluate(square, rho);
  if (!std::isfinite(rho[0])) return false;
  if (!with_jacobian) return true;

  double* to = result->jacobian.data();
  for (int row = 0; row < rows; ++row) {
    for (std::size_t i = 0; i < sizes.size(); ++i) {
      if (is_variable[i] == 0) continue;
      const double* from = result->pointers[i] + row * sizes[i];
      for (int j = 0; j < sizes[i]; ++j) *to++ = from[j];
    }
  }
  // 0 times what is not finite is NaN.
  return (0.0 * result->jacobian).sum() == 0.0 && rho[1] >= 0.0 &&
         std::isfinite(rho[1]);
}

bool Residuals::Cost(double* cost) const {
  Evaluation evaluation;
  *cost = 0.0;
  return AllOf(blocks_, [&](const Block& block) {
    if (!Evaluate(block, false, &evaluation)) return false;
    *cost += evaluation.rho[0] / 2;
    return true;
  });
}

bool Residuals::CountLossCurvature(bool counts) {
  return std::exchange(counts_loss_curvature_, counts) != counts &&
         std::any_of(blocks_.begin(), blocks_.end(),
                     [](const Block& block) { return block.loss != nullptr; });
}

// Along r the curvature is rho' + 2 rho'' |r|^2.
double Residuals::RadialFactor(const Evaluation& evaluation) const {
  // Beyond a loss's knee it is 0 or negative. This much keeps H definite.
  constexpr double kMinFactor = 1e-3;
  if (!counts_loss_curvature_) return 1.0;
  const double* rho = evaluation.rho;
  const double factor =
      1.0 + 2 * rho[2] * evaluation.residuals.squaredNorm() / rho[1];
  return std::isfinite(factor) ? std::max(factor, kMinFactor) : 1.0;
}

bool Residuals::Linearize(const Variables& variables, const Sink& sink,
                          double* cost, Vector* gradient) const {
  Evaluation evaluation;
  RowMatrix& jacobian = evaluation.jacobian;
  *cost = 0.0;
  return AllOf(blocks_, [&](const Block& block) {
    if (!Evaluate(block, block.num_variables > 0, &evaluation)) return false;
    *cost += evaluation.rho[0] / 2;
    if (block.num_variables == 0) return true;
    const Support blocks = support(block);
    if (variables.HasManifold(blocks)) {
      jacobian = variables.ToTangent(blocks, jacobian);
    }
    // gradient = rho' J' r
    for (int row = 0; row < jacobian.rows(); ++row) {
      const double weight = evaluation.rho[1] * evaluation.residuals[row];
      variables.ForEachColumn(blocks, [&](int local, int global) {
        (*gradient)[global] += weight * jacobian(row, local);
      });
    }
    if (block.loss != nullptr) {
      // sqrt(rho') (I - (1 - sqrt(factor)) r r' / |r|^2) J, after Triggs et al.
      if (const double factor = RadialFactor(evaluation); factor != 1.0) {
        const Vector& r = evaluation.residuals;
        const double share = (1.0 - std::sqrt(factor)) / r.squaredNorm();
        for (auto column : jacobian.colwise())
          column -= share * r.dot(column) * r;
      }
      jacobian *= std::sqrt(evaluation.rho[1]);
    }
    sink(blocks, jacobian);
    return true;
  });
}

}  // namespace ceres_sip::internal
