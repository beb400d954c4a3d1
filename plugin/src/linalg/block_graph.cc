#include "linalg/block_graph.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "Eigen/OrderingMethods"
#include "Eigen/SparseCore"

namespace ceres_sip::internal {
namespace {

// A hub has this many times the neighbours of the blocks around it.
constexpr int kHubDegreeRatio = 8;

// Calls visit(number, block) for each block of each clique, but for cliques
// that repeat the one before, as the samples of a spline's segment do.
template <typename Visit>
void ForEachMember(const std::vector<Clique>& cliques, Visit visit) {
  Clique last;
  for (int number = 0; number < static_cast<int>(cliques.size()); ++number) {
    const Clique clique = cliques[number];
    if (std::equal(clique.begin(), clique.end(), last.begin(), last.end())) {
      continue;
    }
    last = clique;
    for (const int block : clique) visit(number, block);
  }
}

bool TouchesOnlyHubs(const BlockGraph& graph, int block) {
  const Clique around = graph.neighbours(block);
  return std::all_of(around.begin(), around.end(), [&](int other) {
    return graph.neighbours(other).size() > kHubDegreeRatio * around.size();
  });
}

// The upper triangle of the pattern that the blocks of `core`, which ascend,
// have once the others are eliminated. No two of those may be neighbours.
Eigen::SparseMatrix<float> CorePattern(const BlockGraph& graph,
                                       const std::vector<int>& core) {
  const int size = static_cast<int>(core.size());
  std::vector<int> places(graph.num_blocks(), -1);
  for (int j = 0; j < size; ++j) places[core[j]] = j;
  Eigen::SparseMatrix<float> upper(size, size);
  std::vector<int> seen_in(size, -1);
  std::vector<int> rows;
  for (int j = 0; j < size; ++j) {
    rows.assign(1, j);
    const auto add = [&](int i) {
      if (std::exchange(seen_in[i], j) != j && i < j) rows.push_back(i);
    };
    for (const int block : graph.neighbours(core[j])) {
      if (places[block] >= 0) {
        add(places[block]);
        continue;
      }
      for (const int beyond : graph.neighbours(block)) add(places[beyond]);
    }
    std::sort(rows.begin(), rows.end());
    upper.startVec(j);
    for (const int i : rows) upper.insertBack(i, j) = 1;
  }
  upper.finalize();
  return upper;
}

}  // namespace

BlockGraph::BlockGraph(int num_blocks, const std::vector<Clique>& cliques) {
  // A counting sort lists the cliques of each block.
  std::vector<std::int64_t> bounds(num_blocks + 1, 0);
  ForEachMember(cliques, [&](int /*number*/, int block) { ++bounds[block]; });
  std::partial_sum(bounds.begin(), bounds.end(), bounds.begin());
  std::vector<int> numbers(bounds.back());
  ForEachMember(cliques, [&](int number, int block) {
    numbers[--bounds[block]] = number;
  });

  starts_.reserve(num_blocks + 1);
  starts_.push_back(0);
  neighbours_.reserve(numbers.size());  // Exact if all cliques are pairs.
  std::vector<int> seen_by(num_blocks, -1);
  for (int block = 0; block < num_blocks; ++block) {
    seen_by[block] = block;
    for (auto k = bounds[block]; k < bounds[block + 1]; ++k) {
      for (const int other : cliques[numbers[k]]) {
        if (std::exchange(seen_by[other], block) == block) continue;
        neighbours_.push_back(other);
      }
    }
    starts_.push_back(static_cast<std::int64_t>(neighbours_.size()));
  }
}

// Minimum degree is slow next to hubs, such as cameras. The blocks that touch
// only hubs, such as points, go first in any good order, and are taken out.
std::vector<int> EliminationOrder(const BlockGraph& graph) {
  std::vector<int> order;
  order.reserve(graph.num_blocks());
  std::vector<int> core;
  for (int block = 0; block < graph.num_blocks(); ++block) {
    (TouchesOnlyHubs(graph, block) ? order : core).push_back(block);
  }
  if (core.empty()) return order;

  const Eigen::SparseMatrix<float> upper = CorePattern(graph, core);
  Eigen::AMDOrdering<int>::PermutationType places;
  Eigen::AMDOrdering<int>()(upper.selfadjointView<Eigen::Upper>(), places);
  for (const int place : places.indices()) order.push_back(core[place]);
  return order;
}

}  // namespace ceres_sip::internal
