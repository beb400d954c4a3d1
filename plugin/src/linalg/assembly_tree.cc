#include "linalg/assembly_tree.h"

#include <algorithm>
#include <utility>

#include "base/numerics.h"

namespace ceres_sip::internal {
namespace {

// A front with fewer pivots than this costs more to set up than to factor, so
// it takes on its parent if that adds no more nodes than this.
constexpr int kSmallFront = 8;

// The nodes that a front would gain are its zeros. A large front may take on
// this share of its size, until it is wide enough for a blocked product.
constexpr int kSizePerNewNode = 16;
constexpr int kWideFront = 48;

bool ShouldAmalgamate(const AssemblyTree::Front& child, int border_size) {
  const int gained = 1 + border_size - (SizeOf(child.nodes) - child.num_pivots);
  return gained == 0 ||
         (child.num_pivots < kSmallFront && gained <= kSmallFront) ||
         (child.num_pivots < kWideFront &&
          gained * kSizePerNewNode <= border_size);
}

}  // namespace

// The border of node j is the union of its neighbours and of its children's
// borders. Its parent is the first node of that border.
AssemblyTree::AssemblyTree(int num_nodes, const Neighbours& neighbours) {
  std::vector<int> first_child(num_nodes, -1);  // By node: a front.
  std::vector<int> next_sibling;                // By front.
  std::vector<int> seen_in(num_nodes, -1);
  std::vector<int> border;
  for (int j = 0; j < num_nodes; ++j) {
    border.clear();
    neighbours(j, &border);
    int own = -1;
    int widest = 0;
    for (int c = first_child[j]; c >= 0; c = next_sibling[c]) {
      const auto& [nodes, num_pivots, parent] = fronts_[c];
      border.insert(border.end(), nodes.begin() + num_pivots, nodes.end());
      if (SizeOf(nodes) - num_pivots <= widest) continue;
      widest = SizeOf(nodes) - num_pivots;
      own = c;
    }
    seen_in[j] = j;
    const auto is_repeated = [&](int i) {
      return std::exchange(seen_in[i], j) == j;
    };
    border.erase(std::remove_if(border.begin(), border.end(), is_repeated),
                 border.end());

    if (own < 0 || !ShouldAmalgamate(fronts_[own], SizeOf(border))) {
      own = SizeOf(fronts_);
      fronts_.emplace_back().nodes.reserve(kSmallFront + border.size());
      next_sibling.push_back(-1);
    }
    for (int c = first_child[j]; c >= 0; c = next_sibling[c]) {
      if (c != own) fronts_[c].parent = own;
    }
    Front& front = fronts_[own];
    front.nodes.resize(front.num_pivots++);
    front.nodes.push_back(j);
    front.nodes.insert(front.nodes.end(), border.begin(), border.end());
    if (border.empty()) continue;
    const int parent = *std::min_element(border.begin(), border.end());
    next_sibling[own] = std::exchange(first_child[parent], own);
  }

  double largest = 0.0;
  for (auto& [nodes, num_pivots, parent] : fronts_) {
    std::sort(nodes.begin() + num_pivots, nodes.end());
    const double size = SizeOf(nodes);
    num_entries_ += num_pivots * (size - num_pivots / 2.0);
    largest = std::max(largest, size);
  }
  num_entries_ += largest * largest;
  SortInPostorder();
}

// The child that was eliminated last, whose subtree is usually the deepest,
// goes first. Few contribution blocks then wait at any time.
void AssemblyTree::SortInPostorder() {
  const int count = SizeOf(fronts_);
  // Reversed, a depth-first preorder is a postorder. The last list holds roots.
  std::vector<int> first_child(count + 1, -1);
  std::vector<int> next_sibling(count);
  for (int f = 0; f < count; ++f) {
    const int parent = fronts_[f].parent < 0 ? count : fronts_[f].parent;
    next_sibling[f] = std::exchange(first_child[parent], f);
  }
  std::vector<int> places(count + 1);
  std::vector<int> stack = {count};
  for (int place = count; !stack.empty(); --place) {
    const int f = stack.back();
    stack.pop_back();
    places[f] = place;
    const auto first = static_cast<std::ptrdiff_t>(stack.size());
    for (int c = first_child[f]; c >= 0; c = next_sibling[c])
      stack.push_back(c);
    const auto last_pivot = [&](int c) {
      return fronts_[c].nodes[fronts_[c].num_pivots - 1];
    };
    std::sort(stack.begin() + first, stack.end(),
              [&](int a, int b) { return last_pivot(a) > last_pivot(b); });
  }
  std::vector<Front> sorted(count);
  for (int f = 0; f < count; ++f) {
    if (fronts_[f].parent >= 0) fronts_[f].parent = places[fronts_[f].parent];
    sorted[places[f]] = std::move(fronts_[f]);
  }
  fronts_ = std::move(sorted);
}

}  // namespace ceres_sip::internal
