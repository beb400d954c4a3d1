#ifndef CERES_SIP_LINALG_FRONTAL_MATRIX_H_
#define CERES_SIP_LINALG_FRONTAL_MATRIX_H_

#include <vector>

#include "base/deadline.h"
#include "base/numerics.h"

namespace ceres_sip::internal {

// A dense symmetric part of a sparse matrix, of which the leading nodes are
// fully summed and may be eliminated: one step of the multifrontal method (Duff
// and Reid 1983). Only the lower triangle is read.
class FrontalMatrix {
 public:
  // What is known of each node of the whole matrix before any elimination.
  struct NodeSizes {
    Vector diagonal;    // Signed: a pivot lost in rounding takes this sign.
    double max_growth;  // The largest entry that an elimination may create.
  };

  // A matrix of zeros.
  explicit FrontalMatrix(std::vector<int> nodes);

  const std::vector<int>& nodes() const { return nodes_; }
  int size() const { return SizeOf(nodes_); }
  double& operator()(int row, int column) { return values_(row, column); }

  // Adds what is left of another after its eliminations. position(node) is a
  // node's place here, and must keep their order.
  template <typename Position>
  void ExtendAdd(const FrontalMatrix& other, Position position,
                 std::vector<int>* places);

  // Eliminates as many of the first `count` nodes as is stable, by pivots of
  // order 1 and 2, and moves them to the front. It leaves at most `max_delayed`
  // to the parent. False if an entry is not finite, or time is up.
  bool Eliminate(int count, int max_delayed, const NodeSizes& sizes,
                 const Deadline& deadline);

  int num_summed() const { return SizeOf(subdiagonal_); }
  int num_eliminated() const { return num_eliminated_; }
  int num_negative() const { return num_negative_; }
  // Column k of L, which is valid below row k. Row k holds the diagonal of
  // D^-1.
  const double* column(int k) const { return &values_(0, k); }
  // The entry of D^-1 below its diagonal in column k.
  double subdiagonal(int k) const { return subdiagonal_[k]; }

 private:
  void TryPivot(int j, int end, const NodeSizes& sizes);
  double LargestSquare(int j, int skipped) const;
  double At(int i, int j) const {
    return i > j ? values_(i, j) : values_(j, i);
  }
  void Swap(int i, int j);
  void PivotOnOne(double pivot, int end);
  void PivotOnTwo(int end);
  void UpdateColumns(int first_pivot, int first_column, int end);

  std::vector<int> nodes_;
  // In the rows of eliminated nodes, the upper triangle holds D L'.
  Matrix values_;
  Vector inverse_limits_;  // By position: 1 / the size that entries may reach.
  Vector subdiagonal_;
  int num_eliminated_ = 0;
  int num_negative_ = 0;
};

template <typename Position>
void FrontalMatrix::ExtendAdd(const FrontalMatrix& other, Position position,
                              std::vector<int>* places) {
  const int first = other.num_eliminated_;
  const int count = other.size() - first;
  places->resize(count);
  int* const place = places->data();
  for (int i = 0; i < count; ++i) place[i] = position(other.nodes_[first + i]);
  for (int j = 0; j < count; ++j) {
    const double* const from = &other.values_(first, first + j);
    double* const to = &values_(0, place[j]);
    for (int i = j; i < count; ++i) to[place[i]] += from[i];
  }
}

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_LINALG_FRONTAL_MATRIX_H_
