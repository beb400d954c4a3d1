#include "subproblem/algebra_choice.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <string>
#include <vector>

#include "ceres/cost_function.h"
#include "linalg/assembly_tree.h"
#include "linalg/block_graph.h"
#include "linalg/kkt_system.h"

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

// The operations of a factor, for blocks that are eliminated in this order.
double FactorWork(const Variables& variables, const BlockGraph& graph,
                  const std::vector<int>& order) {
  std::vector<int> ranks(order.size());
  for (int rank = 0; rank < SizeOf(order); ++rank) ranks[order[rank]] = rank;
  const AssemblyTree tree(
      SizeOf(order), [&](int rank, std::vector<int>* later) {
        for (const int block : graph.neighbours(order[rank])) {
          if (ranks[block] > rank) later->push_back(ranks[block]);
        }
      });
  double work = 0.0;
  for (const auto& [nodes, num_pivots, parent] : tree.fronts()) {
    double height = 0.0;
    for (int k = SizeOf(nodes) - 1; k >= 0; --k) {
      const int width = variables.block(order[nodes[k]]).tangent_size;
      height += width;
      if (k < num_pivots) work += width * height * height;
    }
  }
  return work;
}

}  // namespace

LinearAlgebra ChooseAlgebra(const Program& program, SubproblemSolverType type) {
  const Variables& variables = program.variables();
  const int n = variables.tangent_size();
  if (type == DENSE_SQP && n > kMaxDense) {
    throw std::invalid_argument("Solve: DENSE_SQP takes at most " +
                                std::to_string(kMaxDense) + " unknowns, not " +
                                std::to_string(n) + ". Use AUTOMATIC.");
  }
  LinearAlgebra algebra;
  algebra.ranks.resize(n);
  const double dense_work = std::pow(n, 3);
  const double least_sparse_work = kFactorsPerStep * kWorkPerUnknown * n;
  if (n == 0 || (type != SPARSE_SQP && dense_work <= least_sparse_work)) {
    std::iota(algebra.ranks.begin(), algebra.ranks.end(), 0);
    return algebra;
  }

  double wide_work = 0.0;
  const BlockGraph graph(SizeOf(variables.blocks()),
                         NarrowCliques(program, &wide_work));
  const std::vector<int> order = EliminationOrder(graph);
  int rank = 0;
  for (const int number : order) {
    const VariableBlock& block = variables.block(number);
    for (int j = 0; j < block.tangent_size; ++j)
      algebra.ranks[block.offset + j] = rank++;
  }
  algebra.is_sparse =
      type == SPARSE_SQP ||
      (type != DENSE_SQP &&
       (!CanAffordDenseAlgebra(program) ||
        least_sparse_work +
                kFactorsPerStep *
                    (wide_work + FactorWork(variables, graph, order)) <
            dense_work));
  return algebra;
}

bool CanAffordDenseAlgebra(const Program& program) {
  return program.variables().tangent_size() <= kMaxAffordableDense;
}

}  // namespace ceres_sip::internal
