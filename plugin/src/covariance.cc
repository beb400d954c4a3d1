#include "ceres_sip/covariance.h"

#include <algorithm>
#include <map>
#include <stdexcept>
#include <utility>

#include "ceres/manifold.h"
#include "problem/problem_impl.h"
#include "sensitivity/held_fit.h"
#include "sensitivity/propagator.h"

namespace ceres_sip {
namespace {

using internal::Matrix;
using internal::ProblemImpl;
using internal::Program;
using internal::RowMatrix;
using internal::VariableBlock;

// A parameter block's place in the tangent space, and its way out of it.
struct Place {
  int offset = -1;  // -1 if the block cannot vary.
  RowMatrix plus_jacobian;
};

Place Locate(const Program& program, const ProblemImpl& problem,
             const double* values) {
  const internal::Variables& variables = program.variables();
  const ceres::Problem& host = *problem.host();
  if (const VariableBlock* block = variables.Find(values)) {
    return {block->offset, block->manifold != nullptr
                               ? RowMatrix(variables.PlusJacobian(*block))
                               : RowMatrix::Identity(block->size, block->size)};
  }
  if (!host.HasParameterBlock(values))
    throw std::invalid_argument(
        "Covariance::Compute: a parameter block is unknown to the problem.");
  return {-1, RowMatrix::Zero(host.ParameterBlockSize(values),
                              host.ParameterBlockTangentSize(values))};
}

std::vector<double> Entries(const RowMatrix& matrix) {
  return {matrix.data(), matrix.data() + matrix.size()};
}

bool Get(const std::map<Covariance::Pair, std::vector<double>>& blocks,
         Covariance::Pair pair, double* result) {
  if (result == nullptr)
    throw std::invalid_argument("Covariance: the place for the block is null.");
  const auto entry = blocks.find(pair);
  if (entry != blocks.end())
    std::copy(entry->second.begin(), entry->second.end(), result);
  return entry != blocks.end();
}

}  // namespace

bool Covariance::Compute(const std::vector<Pair>& covariance_blocks,
                         Problem* user_problem) {
  ambient_.clear();
  tangent_.clear();
  if (user_problem == nullptr)
    throw std::invalid_argument("Covariance::Compute: the problem is null.");
  ProblemImpl& problem = ProblemImpl::Of(*user_problem);
  problem.CheckSolvable("Covariance::Compute");
  const ProblemImpl::Lock lock(&problem);
  internal::EvaluationCount count{0};
  Program::Statement statement = Program::Of(&problem, options_.num_threads);
  statement.residuals.applies_losses = options_.apply_loss_function;
  const Program program(problem.host(), std::move(statement), &count);
  if (!program.IsLeastSquares())
    throw std::invalid_argument(
        "Covariance::Compute: the cost has objective or minimax blocks, and "
        "only residuals have a covariance.");

  const bool is_defined = program.host().MoveTo(program.variables().Get());
  std::map<const double*, Place> places;
  std::map<const double*, std::vector<const double*>> partners;
  for (const auto& [first, second] : covariance_blocks) {
    for (const double* values : {first, second})
      places[values] = Locate(program, problem, values);
    partners[second].push_back(first);
  }
  const std::optional<internal::HeldFit> fit =
      is_defined ? internal::HoldActiveConstraints(program) : std::nullopt;
  const auto propagator =
      fit ? internal::Propagator::Create(program, *fit, options_) : nullptr;
  if (!propagator) return false;

  for (const auto& [second, firsts] : partners) {
    const Place& right = places[second];
    const int width = static_cast<int>(right.plus_jacobian.cols());
    const Matrix columns =
        right.offset < 0 ? Matrix() : propagator->Columns(right.offset, width);
    for (const double* first : firsts) {
      const Place& left = places[first];
      Matrix block = Matrix::Zero(left.plus_jacobian.cols(), width);
      if (left.offset >= 0 && right.offset >= 0)
        block = columns.middleRows(left.offset, block.rows());
      const Matrix lifted = Matrix(Matrix(left.plus_jacobian) * block) *
                            Matrix(right.plus_jacobian.transpose());
      tangent_[{first, second}] = Entries(block);
      tangent_[{second, first}] = Entries(block.transpose());
      ambient_[{first, second}] = Entries(lifted);
      ambient_[{second, first}] = Entries(lifted.transpose());
    }
  }
  return true;
}

bool Covariance::GetCovarianceBlock(const double* parameter_block1,
                                    const double* parameter_block2,
                                    double* covariance_block) const {
  return Get(ambient_, {parameter_block1, parameter_block2}, covariance_block);
}

bool Covariance::GetCovarianceBlockInTangentSpace(
    const double* parameter_block1, const double* parameter_block2,
    double* covariance_block) const {
  return Get(tangent_, {parameter_block1, parameter_block2}, covariance_block);
}

}  // namespace ceres_sip
