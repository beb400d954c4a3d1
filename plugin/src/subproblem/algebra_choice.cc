#include "subproblem/algebra_choice.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <stdexcept>
#include <string>
#include <vector>

#include "ceres/cost_function.h"
#include "linalg/assembly_tree.h"
#include "linalg/block_graph.h"
#include "linalg/kkt_system.h"
#include "subproblem/tuning.h"

namespace ceres_sip::internal {
namespace {

// A dense step takes seconds at the first size, and several GiB at the second.
constexpr int kMaxAffordableDense = 1500;
constexpr int kMaxDense = 8000;

// A dense step takes about n^3 operations. A sparse one takes about this many
// factors, each of which costs this much for each unknown beyond its
// arithmetic.
constexpr double kFactorsPerStep = 10;
constexpr double kWorkPerUnknown = 200;

// The variable blocks of each function that is not wide.
std::vector<Clique> NarrowCliques(const Program& program, double* wide_work) {
  const Variables& variables = program.variables();
  const int max_width = KktSystem::MaxNarrowWidth(variables.tangent_size());
  std::vector<Clique> cliques;
  const auto add = [&](Support support, double num_rows) {
    const double width = variables.TangentSize(support);
    if (width <= max_width) {
      cliques.push_back({support.begin(), support.end()});
    } else {
      *wide_work += std::min(num_rows, width) * width * width;
    }
  };
  const Residuals& residuals = program.host().residuals();
  for (const Residuals::Block& block : residuals.blocks())
    add(residuals.support(block), block.function->num_residuals());
  for (const Term& term : program.objectives()) add(term.support(), 1);
  // A wide function on an index set may have a cut for each of its variables.
  for (const Term& term : program.constraints())
    add(term.support(),
        term.is_searched() ? kInfinity : term.function->num_values());
  return cliques;
}

// Predicts the factor, for blocks that are eliminated in this order.
void PredictFactor(const Variables& variables, const BlockGraph& graph,
                   const std::vector<int>& order, AlgebraChoice* choice) {
  std::vector<int> ranks(order.size());
  for (int rank = 0; rank < SizeOf(order); ++rank) ranks[order[rank]] = rank;
  const AssemblyTree tree(
      SizeOf(order), [&](int rank, std::vector<int>* later) {
        for (const int block : graph.neighbours(order[rank])) {
          if (ranks[block] > rank) later->push_back(ranks[block]);
        }
      });
  double tallest = 0.0;
  for (const auto& [nodes, num_pivots, parent] : tree.fronts()) {
    double height = 0.0;
    for (int k = SizeOf(nodes) - 1; k >= 0; --k) {
      const VariableBlock& block = variables.block(order[nodes[k]]);
      // Only its bounds, or wide rows, hold a wide block together.
      if (block.tangent_size >
              KktSystem::MaxNarrowWidth(variables.tangent_size()) &&
          SizeOf(nodes) == 1)
        continue;
      height += block.tangent_size;
      if (k >= num_pivots) continue;
      choice->factor_work += block.tangent_size * height * height;
      choice->num_entries += block.tangent_size * height;
    }
    tallest = std::max(tallest, height);
  }
  choice->num_entries += tallest * tallest;
}

// The number of different sets of variables, among the constraints', that a
// constrained block is in, on average. It is 4 on a cubic spline.
double Overlap(const Program& program) {
  std::set<std::vector<int>> supports;
  std::set<int> blocks;
  double num_uses = 0.0;
  for (const Term& term : program.constraints()) {
    if (!supports.insert(term.variables).second) continue;
    blocks.insert(term.variables.begin(), term.variables.end());
    num_uses += SizeOf(term.variables);
  }
  return blocks.empty() ? 1.0 : num_uses / SizeOf(blocks);
}

}  // namespace

bool AlgebraChoice::FitsInMemory() const {
  return !algebra.is_sparse || num_entries <= KktSystem::kMaxFactorEntries;
}

AlgebraChoice ChooseAlgebra(const Program& program, SubproblemSolverType type) {
  const Variables& variables = program.variables();
  const int n = variables.tangent_size();
  if (type == DENSE_SQP && n > kMaxDense) {
    throw std::invalid_argument("Solve: DENSE_SQP takes at most " +
                                std::to_string(kMaxDense) + " unknowns, not " +
                                std::to_string(n) + ". Use AUTOMATIC.");
  }
  AlgebraChoice choice;
  LinearAlgebra& algebra = choice.algebra;
  algebra.ranks.resize(n);
  const double dense_work = choice.step_work = std::pow(n, 3);
  const double least_sparse_work = kFactorsPerStep * kWorkPerUnknown * n;
  if (n == 0 || (type != SPARSE_SQP && dense_work <= least_sparse_work)) {
    std::iota(algebra.ranks.begin(), algebra.ranks.end(), 0);
    return choice;
  }

  const BlockGraph graph(SizeOf(variables.blocks()),
                         NarrowCliques(program, &choice.factor_work));
  const std::vector<int> order = EliminationOrder(graph);
  int rank = 0;
  for (const int number : order) {
    const VariableBlock& block = variables.block(number);
    for (int j = 0; j < block.tangent_size; ++j)
      algebra.ranks[block.offset + j] = rank++;
  }
  PredictFactor(variables, graph, order, &choice);
  const double sparse_work =
      least_sparse_work + kFactorsPerStep * choice.factor_work;
  algebra.is_sparse = type == SPARSE_SQP ||
                      (type != DENSE_SQP && (!CanAffordDenseAlgebra(program) ||
                                             sparse_work < dense_work));
  if (algebra.is_sparse) choice.step_work = sparse_work;
  choice.factor_work = std::min(choice.factor_work, dense_work / 3);
  return choice;
}

bool IsCheaperInCeres(const Program& program, const AlgebraChoice& own,
                      const ceres::Solver::Options& options) {
  if (own.step_work < hosted_tuning::kMinStepWork) return false;
  double entries = 0.0;
  for (const Residuals::Block& block : program.host().residuals().blocks())
    entries += 1.0 * block.num_columns * block.function->num_residuals();
  const bool has_factor =
      options.linear_solver_type != ceres::ITERATIVE_SCHUR &&
      options.linear_solver_type != ceres::CGNR && !options.dynamic_sparsity;
  const double step_work = hosted_tuning::kWorkPerEntry * entries +
                           (has_factor ? own.factor_work : 0.0);
  return !own.FitsInMemory() ||
         hosted_tuning::kStepsPerSqpStep * Overlap(program) * step_work <
             own.step_work;
}

bool CanAffordDenseAlgebra(const Program& program) {
  return program.variables().tangent_size() <= kMaxAffordableDense;
}

}  // namespace ceres_sip::internal
