#ifndef CERES_SIP_LINALG_ASSEMBLY_TREE_H_
#define CERES_SIP_LINALG_ASSEMBLY_TREE_H_

#include <functional>
#include <vector>

namespace ceres_sip::internal {

// The symbolic phase of the multifrontal method: which nodes are eliminated
// together, and which others that touches (Duff and Reid 1983; Liu 1992).
class AssemblyTree {
 public:
  struct Front {
    std::vector<int> nodes;  // Ascending: its pivots, and then its border.
    int num_pivots = 0;
    int parent = -1;
  };

  // Nodes are eliminated in the order of their numbers. neighbours(j, &list)
  // appends the later nodes that j is coupled with.
  using Neighbours = std::function<void(int, std::vector<int>*)>;
  AssemblyTree(int num_nodes, const Neighbours& neighbours);

  // In postorder: each directly follows the fronts below it.
  const std::vector<Front>& fronts() const { return fronts_; }
  // The entries of the factor, and of the largest front.
  double num_entries() const { return num_entries_; }

 private:
  void SortInPostorder();

  std::vector<Front> fronts_;
  double num_entries_ = 0.0;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_LINALG_ASSEMBLY_TREE_H_
