#include "host/residuals.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <utility>

#include "base/parallel_for.h"
#include "ceres/cost_function.h"
#include "ceres/loss_function.h"
#include "ceres/problem.h"

namespace ceres_sip::internal {
namespace {

// Threads evaluate Jacobians of about this many entries at a time, which takes
// milliseconds and a few MiB. Each gets at least this many blocks.
constexpr double kEntriesPerBatch = 1 << 17;
constexpr int kMinBlocksPerThread = 8;

// Along r the curvature is rho' + 2 rho'' |r|^2. This is its ratio to rho'.
double RadialFactor(const Residuals::Evaluation& evaluation) {
  // Beyond a loss's knee it is 0 or negative. This much keeps H definite.
  constexpr double kMinFactor = 1e-3;
  const double* rho = evaluation.rho;
  const double factor =
      1.0 + 2 * rho[2] * evaluation.residuals.squaredNorm() / rho[1];
  return std::isfinite(factor) ? std::max(factor, kMinFactor) : 1.0;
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

// J becomes sqrt(rho') (I - (1 - sqrt(factor)) r r' / |r|^2) J, after Triggs et
// al. (2000).
void ApplyLoss(bool counts_negative_curvature,
               Residuals::Evaluation* evaluation) {
  const double factor = RadialFactor(*evaluation);
  if (factor > 1.0 || (factor < 1.0 && counts_negative_curvature)) {
    const Vector& r = evaluation->residuals;
    const double share = (1.0 - std::sqrt(factor)) / r.squaredNorm();
    for (auto column : evaluation->jacobian.colwise())
      column -= share * r.dot(column) * r;
  }
  evaluation->jacobian *= std::sqrt(evaluation->rho[1]);
}

}  // namespace

void Residuals::Read(const ceres::Problem& host, const Options& options,
                     Variables* variables) {
  if (!options.are_used) return;
  num_threads_ = options.num_threads;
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
                options.applies_losses
                    ? host.GetLossFunctionForResidualBlock(id)
                    : nullptr,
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
    has_losses_ |= block.loss != nullptr;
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

std::optional<double> Residuals::Cost(bool of_fixed_blocks) const {
  Vector losses = Vector::Zero(SizeOf(blocks_));
  ParallelFor(SizeOf(blocks_), num_threads_, [&](int begin, int end) {
    Evaluation evaluation;
    for (int i = begin; i < end; ++i) {
      const Block& block = blocks_[i];
      if ((block.num_variables == 0) != of_fixed_blocks) continue;
      const bool is_defined =
          Call(block, parameters(block), nullptr, &evaluation);
      losses[i] = is_defined ? evaluation.rho[0] : kNaN;
      if (!is_defined) return;
    }
  });
  const double sum = losses.sum();
  return std::isfinite(sum) ? std::optional(sum / 2) : std::nullopt;
}

bool Residuals::HasNonconvexLoss() const {
  // Squared residuals that pass the knee of a loss of any usual scale.
  constexpr double kSquares[] = {1e-8, 1e-4, 1.0, 1e4, 1e8};
  const ceres::LossFunction* last = nullptr;
  for (const Block& block : blocks_) {
    if (block.loss == nullptr || block.loss == std::exchange(last, block.loss))
      continue;
    for (const double square : kSquares) {
      double rho[3];
      block.loss->Evaluate(square, rho);
      if (rho[1] <= 0.0 || rho[1] + 2 * rho[2] * square < -kRounding * rho[1])
        return true;
    }
  }
  return false;
}

double Residuals::LackingRadialCurvature(const Evaluation& evaluation) {
  const double* rho = evaluation.rho;
  const double square = evaluation.residuals.squaredNorm();
  if (rho[2] >= 0.0 || square == 0.0) return 0.0;
  const double lacking =
      2 * rho[2] - rho[1] * (RadialFactor(evaluation) - 1.0) / square;
  return lacking < kRounding * rho[2] ? lacking : 0.0;
}

int Residuals::EndOfBatch(int first) const {
  if (num_threads_ == 1) return first + 1;
  int end = first;
  for (double entries = 0.0; end < SizeOf(blocks_) &&
                             (entries < kEntriesPerBatch ||
                              end - first < kMinBlocksPerThread * num_threads_);
       ++end) {
    // A block's own buffers are worth this many entries.
    constexpr int kOverhead = 32;
    entries += kOverhead + 1.0 * blocks_[end].num_columns *
                               blocks_[end].function->num_residuals();
  }
  return end;
}

bool Residuals::Linearize(const Variables& variables,
                          bool counts_loss_curvature, const Sink& sink,
                          double* cost, Vector* gradient) const {
  std::vector<Evaluation> batch;
  std::atomic<bool> is_defined{true};
  *cost = 0.0;
  for (int first = 0, last = 0; first < SizeOf(blocks_); first = last) {
    last = EndOfBatch(first);
    if (last - first > SizeOf(batch)) batch.resize(last - first);
    ParallelFor(last - first, num_threads_, [&](int begin, int end) {
      for (int i = begin; i < end && is_defined; ++i) {
        const Block& block = blocks_[first + i];
        if (block.num_variables == 0) continue;
        if (!Differentiate(block, &batch[i])) {
          is_defined = false;
        } else if (variables.HasManifold(support(block))) {
          batch[i].jacobian =
              variables.ToTangent(support(block), batch[i].jacobian);
        }
      }
    });
    if (!is_defined) return false;

    for (int i = first; i < last; ++i) {
      const Block& block = blocks_[i];
      if (block.num_variables == 0) continue;
      Evaluation& evaluation = batch[i - first];
      *cost += evaluation.rho[0] / 2;
      // gradient = rho' J' r
      for (int row = 0; row < evaluation.jacobian.rows(); ++row) {
        const double weight = evaluation.rho[1] * evaluation.residuals[row];
        variables.ForEachColumn(support(block), [&](int local, int global) {
          (*gradient)[global] += weight * evaluation.jacobian(row, local);
        });
      }
      if (block.loss != nullptr) ApplyLoss(counts_loss_curvature, &evaluation);
      sink(support(block), evaluation.jacobian);
    }
  }
  // An entry of a Jacobian that is not finite shows here, even with weight 0.
  return gradient->allFinite();
}

}  // namespace ceres_sip::internal
