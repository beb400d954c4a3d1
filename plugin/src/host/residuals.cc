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
// Fewer blocks than this stay in the cache.
constexpr std::size_t kMinUncached = 2000;

void Prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
  __builtin_prefetch(address);
#endif
}

// Calls visit(block) until it returns false.
template <typename Visit>
bool AllOf(const std::vector<Residuals::Block>& blocks, Visit visit) {
  const std::size_t size = blocks.size();
  const std::size_t num_prefetched =
      size < kMinUncached ? 0 : size - 2 * kLookAhead;
  for (std::size_t i = 0; i < size; ++i) {
    if (i < num_prefetched) {
      Prefetch(blocks[i + 2 * kLookAhead].function);
      Prefetch(blocks[i + kLookAhead].function->parameter_block_sizes().data());
    }
    if (!visit(blocks[i])) return false;
  }
  return true;
}

// Evaluates the function and the loss. What the function forgets is NaN.
EIGEN_ALWAYS_INLINE bool Call(const Residuals::Block& block,
                              double const* const* parameters,
                              double** jacobians,
                              Residuals::Evaluation* result) {
  const int rows = block.function->num_residuals();
  Vector& residuals = result->residuals;
  if (residuals.size() != rows) residuals.resize(rows);
  if (rows == 1) {
    residuals[0] = kNaN;
  } else {
    residuals.setConstant(kNaN);
  }
  if (!block.function->Evaluate(parameters, residuals.data(), jacobians)) {
    return false;
  }
  const double square =
      rows == 1 ? residuals[0] * residuals[0] : residuals.squaredNorm();
  if (!std::isfinite(square)) return false;
  double* rho = result->rho;
  rho[0] = square;
  rho[1] = 1.0;
  rho[2] = 0.0;
  if (block.loss == nullptr) return true;
  block.loss->Evaluate(square, rho);
  return std::isfinite(rho[0]);
}

}  // namespace

void Residuals::Read(const ceres::Problem& host, Variables* variables) {
  std::vector<ceres::ResidualBlockId> ids;
  host.GetResidualBlocks(&ids);
  blocks_.reserve(ids.size());
  parameters_.reserve(ids.size());
  is_variable_.reserve(ids.size());
  variables_.reserve(ids.size());
  variables->Reserve(host.NumParameterBlocks());
  std::vector<double*> parameters;
  for (const ceres::ResidualBlockId id : ids) {
    Block block{host.GetCostFunctionForResidualBlock(id),
                host.GetLossFunctionForResidualBlock(id),
                static_cast<int>(parameters_.size()),
                static_cast<int>(variables_.size()),
                0,
                0};
    host.GetParameterBlocksForResidualBlock(id, &parameters);
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      const int size = block.function->parameter_block_sizes()[i];
      const int number = variables->Add(parameters[i], size);
      parameters_.push_back(parameters[i]);
      is_variable_.push_back(static_cast<char>(number >= 0));
      if (number < 0) continue;
      variables_.push_back(number);
      ++block.num_variables;
      block.num_columns += size;
    }
    blocks_.push_back(block);
  }
}

EIGEN_ALWAYS_INLINE bool Residuals::Differentiate(const Block& block,
                                                  Evaluation* result) const {
  const int rows = block.function->num_residuals();
  const auto& sizes = block.function->parameter_block_sizes();
  const char* is_variable = is_variable_.data() + block.first_parameter;
  const int columns = block.num_columns;
  if (result->jacobian.rows() != rows || result->jacobian.cols() != columns)
    result->jacobian.resize(rows, columns);
  // One row, or one block, lies in the Jacobian as the function writes it.
  const bool is_in_place = rows == 1 || block.num_variables == 1;
  if (!is_in_place) result->storage.resize(rows * columns);
  double* next = is_in_place ? result->jacobian.data() : result->storage.data();
  std::fill_n(next, rows * columns, kNaN);
  result->pointers.resize(sizes.size());
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    result->pointers[i] = is_variable[i] != 0 ? next : nullptr;
    if (is_variable[i] != 0) next += rows * sizes[i];
  }
  if (!Call(block, parameters(block), result->pointers.data(), result))
    return false;

  double* to = result->jacobian.data();
  for (int row = 0; row < rows && !is_in_place; ++row) {
    for (std::size_t i = 0; i < sizes.size(); ++i) {
      if (is_variable[i] == 0) continue;
      const double* from = result->pointers[i] + row * sizes[i];
      for (int j = 0; j < sizes[i]; ++j) *to++ = from[j];
    }
  }
  return result->rho[1] >= 0.0 && std::isfinite(result->rho[1]);
}

bool Residuals::Evaluate(const Block& block, Evaluation* result) const {
  return Differentiate(block, result) && result->jacobian.allFinite();
}

bool Residuals::Cost(double* cost) const {
  Evaluation evaluation;
  double sum = 0.0;
  const bool is_defined = AllOf(blocks_, [&](const Block& block) {
    // The commonest small block needs no buffer, and its faults show in the
    // sum.
    if (block.loss == nullptr && block.function->num_residuals() == 1) {
      double residual = kNaN;
      const bool is_evaluated =
          block.function->Evaluate(parameters(block), &residual, nullptr);
      sum += residual * residual;
      return is_evaluated;
    }
    if (!Call(block, parameters(block), nullptr, &evaluation)) return false;
    sum += evaluation.rho[0];
    return true;
  });
  *cost = sum / 2;
  return is_defined && std::isfinite(sum);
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
  const bool is_defined = AllOf(blocks_, [&](const Block& block) {
    if (!(block.num_variables > 0
              ? Differentiate(block, &evaluation)
              : Call(block, parameters(block), nullptr, &evaluation)))
      return false;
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
  // An entry of a Jacobian that is not finite shows here, even with weight 0.
  return is_defined && gradient->allFinite();
}

}  // namespace ceres_sip::internal
