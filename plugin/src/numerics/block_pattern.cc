#include "numerics/block_pattern.h"

#include <algorithm>
#include <utility>

#include "numerics/block_kernels.h"

namespace ceres_sip::internal {

BlockPattern::BlockPattern(const std::vector<int>& sizes,
                           const std::vector<Clique>& cliques,
                           const std::vector<bool>& is_changing)
    : ranks_(sizes.size()), columns_(sizes.size()) {
  const int n = static_cast<int>(sizes.size());
  const BlockGraph graph(n, cliques);
  const std::vector<int> order = EliminationOrder(graph, is_changing);
  for (int rank = 0; rank < n; ++rank) ranks_[order[rank]] = rank;
  num_steady_columns_ = n;
  for (int block = 0; block < n; ++block) {
    Column& column = columns_[ranks_[block]];
    column.width = sizes[block];
    column.offset = size_;
    size_ += sizes[block];
    if (is_changing[block]) {
      num_steady_columns_ = std::min(num_steady_columns_, ranks_[block]);
    }
  }
  if (n > 0 && std::equal(sizes.begin() + 1, sizes.end(), sizes.begin())) {
    common_size_ = sizes[0];
  }
  FindEntries(graph, order);
  PlacePanels();
}

// A column's pattern passes to its parent, the first block below its diagonal.
void BlockPattern::FindEntries(const BlockGraph& graph,
                               const std::vector<int>& order) {
  const int n = graph.num_blocks();
  std::vector<int> first_child(n, -1);
  std::vector<int> next_sibling(n, -1);
  std::vector<int> seen_in(n, -1);
  std::vector<int> rows;
  entries_.reserve(graph.num_edges());
  for (int c = 0; c < n; ++c) {
    rows.clear();
    const auto add = [&](int row) {
      if (row > c && std::exchange(seen_in[row], c) != c) rows.push_back(row);
    };
    for (const int block : graph.neighbours(order[c])) add(ranks_[block]);
    for (int child = first_child[c]; child >= 0; child = next_sibling[child]) {
      const Column& heir = columns_[child];
      for (int k = 0; k < heir.num_below; ++k) add(below(heir)[k].block);
    }
    std::sort(rows.begin(), rows.end());

    Column& column = columns_[c];
    column.first_below = static_cast<std::int64_t>(entries_.size());
    column.num_below = static_cast<int>(rows.size());
    column.height = column.width;
    for (const int row : rows) {
      entries_.push_back({row, column.height});
      column.height += columns_[row].width;
    }
    if (!rows.empty()) next_sibling[c] = std::exchange(first_child[rows[0]], c);
  }
}

void BlockPattern::PlacePanels() {
  const auto place = [&](Column& column) {
    column.panel = num_values_;
    num_values_ += std::int64_t{column.height} * column.width;
  };
  const auto first_changing = columns_.begin() + num_steady_columns_;
  std::for_each(first_changing, columns_.end(), place);
  head_size_ = num_values_;
  std::for_each(columns_.begin(), first_changing, place);
}

int BlockPattern::SizeOf(Clique clique) const {
  int size = 0;
  for (const int block : clique) size += columns_[ranks_[block]].width;
  return size;
}

// visit(place in the matrix, local row, height, local column, width)
template <typename Visit>
void BlockPattern::ForEachPair(Clique clique, Visit visit) const {
  int left = 0;
  for (const int b : clique) {
    const int j = ranks_[b];
    const Column& column = columns_[j];
    const Entry* entries = below(column);
    int top = 0;
    for (const int a : clique) {
      const int i = ranks_[a];
      const int height = columns_[i].width;
      if (i >= j) {
        const std::int64_t row =
            i == j ? 0 : Seek(entries, entries + column.num_below, i)->row;
        visit(column.panel + row * column.width, top, height, left,
              column.width);
      }
      top += height;
    }
    left += column.width;
  }
}

void BlockPattern::AddGram(Clique clique, const double* rows, int num_rows,
                           double weight, Vector* matrix) const {
  const int stride = SizeOf(clique);
  WithDepth(num_rows, [&](auto depth) {
    ForEachPair(clique, [&](std::int64_t place, int row, int height, int column,
                            int width) {
      WithBlockSize(width, [&](auto constant) {
        AddProduct<constant, decltype(depth)::value>(
            rows + row, rows + column, stride, height, width, num_rows, weight,
            matrix->data() + place);
      });
    });
  });
}

void BlockPattern::AddSymmetric(Clique clique, const Matrix& local,
                                Vector* matrix) const {
  ForEachPair(clique, [&](std::int64_t place, int row, int height, int column,
                          int width) {
    for (int i = row; i < row + height; ++i) {
      for (int j = column; j < column + width; ++j) {
        (*matrix)[place++] += local(j, i);
      }
    }
  });
}

void BlockPattern::Locate(Clique clique, std::vector<Place>* places) const {
  const int size = SizeOf(clique);
  ForEachPair(clique, [&](std::int64_t place, int row, int height, int column,
                          int width) {
    for (int i = row; i < row + height; ++i) {
      for (int j = column; j < column + width; ++j, ++place) {
        if (row == column && j > i) continue;
        places->push_back({static_cast<std::int32_t>(place),
                           std::max(i, j) * size + std::min(i, j)});
      }
    }
  });
}

void BlockPattern::AddDiagonal(const Vector& diagonal, Vector* matrix) const {
  for (const Column& column : columns_) {
    for (int j = 0; j < column.width; ++j) {
      (*matrix)[column.panel + j * (column.width + 1)] +=
          diagonal[column.offset + j];
    }
  }
}

Vector BlockPattern::Diagonal(const Vector& matrix, int first_column) const {
  Vector diagonal = Vector::Zero(size_);
  for (std::size_t c = first_column; c < columns_.size(); ++c) {
    const Column& column = columns_[c];
    for (int j = 0; j < column.width; ++j) {
      diagonal[column.offset + j] =
          matrix[column.panel + j * (column.width + 1)];
    }
  }
  return diagonal;
}

}  // namespace ceres_sip::internal
