// Which blocks of a sparse symmetric matrix are coupled, and a good order in
// which to eliminate them.

#ifndef CERES_SIP_LINALG_BLOCK_GRAPH_H_
#define CERES_SIP_LINALG_BLOCK_GRAPH_H_

#include <cstdint>
#include <vector>

namespace ceres_sip::internal {

// Blocks, by number, that are all coupled with one another. A view.
struct Clique {
  const int* begin() const { return first; }
  const int* end() const { return last; }
  std::int64_t size() const { return last - first; }

  const int* first = nullptr;
  const int* last = nullptr;
};

class BlockGraph {
 public:
  BlockGraph(int num_blocks, const std::vector<Clique>& cliques);

  int num_blocks() const { return static_cast<int>(starts_.size()) - 1; }
  std::int64_t num_edges() const { return starts_.back() / 2; }
  // Each once, in no order. Eliminating the block makes them a clique.
  Clique neighbours(int block) const {
    return {neighbours_.data() + starts_[block],
            neighbours_.data() + starts_[block + 1]};
  }

 private:
  std::vector<std::int64_t> starts_;
  std::vector<int> neighbours_;
};

// The blocks in an order that keeps a factor sparse: approximate minimum
// degree.
std::vector<int> EliminationOrder(const BlockGraph& graph);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_LINALG_BLOCK_GRAPH_H_
