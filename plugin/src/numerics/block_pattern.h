#ifndef CERES_SIP_NUMERICS_BLOCK_PATTERN_H_
#define CERES_SIP_NUMERICS_BLOCK_PATTERN_H_

#include <cstdint>
#include <vector>

#include "numerics/block_graph.h"
#include "numerics/linear_algebra.h"

namespace ceres_sip::internal {

// The pattern of a sparse Cholesky factor in blocks, found once, and the
// assembly of symmetric matrices in it. Such a matrix is a plain Vector of
// num_values() entries: a panel for each block column, from its diagonal down,
// stored row by row.
class BlockPattern {
 public:
  struct Column {
    int width;
    int height;  // Of the panel.
    int offset;  // In a vector.
    int num_below;
    std::int64_t first_below;
    std::int64_t panel;  // In a matrix.
  };

  // A block of a panel, below its diagonal.
  struct Entry {
    int block;  // In elimination order.
    int row;    // Its first row in the panel.
  };

  // Where an entry of a clique's local matrix goes.
  struct Place {
    std::int32_t value;
    std::int32_t local;  // row * size + column, with row >= column.
  };

  // Vectors hold the blocks in the order of `sizes`. A block `is_changing` if
  // its entries differ between the factors that are taken of one matrix.
  BlockPattern(const std::vector<int>& sizes,
               const std::vector<Clique>& cliques,
               const std::vector<bool>& is_changing);

  int size() const { return size_; }
  std::int64_t num_values() const { return num_values_; }
  // The size of all blocks, or 0 if they differ.
  int common_size() const { return common_size_; }

  // In elimination order, as are the entries of each.
  const std::vector<Column>& columns() const { return columns_; }
  const Entry* below(const Column& column) const {
    return entries_.data() + column.first_below;
  }
  // The entry of a block, which must be in [begin, end).
  static const Entry* Seek(const Entry* begin, const Entry* end, int block);

  // The columns before the first changing one are steady. The panels of the
  // others make up the head of a matrix.
  int num_steady_columns() const { return num_steady_columns_; }
  std::int64_t head_size() const { return head_size_; }

  // The local matrices below have a clique's blocks in the clique's order.

  // matrix += weight * rows' rows, for row-major rows.
  void AddGram(Clique clique, const double* rows, int num_rows, double weight,
               Vector* matrix) const;
  void AddSymmetric(Clique clique, const Matrix& local, Vector* matrix) const;
  // Appends the places of the lower triangle, which is all that a factorisation
  // reads, for adding many local matrices in turn.
  void Locate(Clique clique, std::vector<Place>* places) const;
  void AddDiagonal(const Vector& diagonal, Vector* matrix) const;
  // It is 0 for the columns before `first_column`, which are not read.
  Vector Diagonal(const Vector& matrix, int first_column = 0) const;

 private:
  void FindEntries(const BlockGraph& graph, const std::vector<int>& order);
  void PlacePanels();
  int SizeOf(Clique clique) const;
  template <typename Visit>
  void ForEachPair(Clique clique, Visit visit) const;

  std::vector<int> ranks_;  // Of each block in elimination order.
  std::vector<Column> columns_;
  std::vector<Entry> entries_;
  int size_ = 0;
  int common_size_ = 0;
  int num_steady_columns_ = 0;
  std::int64_t head_size_ = 0;
  std::int64_t num_values_ = 0;
};

inline const BlockPattern::Entry* BlockPattern::Seek(const Entry* begin,
                                                     const Entry* end,
                                                     int block) {
  // Bisection without a branch on the data, which could not be predicted.
  for (auto count = end - begin; count > 1; count -= count / 2) {
    begin += begin[count / 2].block <= block ? count / 2 : 0;
  }
  return begin;
}

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NUMERICS_BLOCK_PATTERN_H_
