#ifndef CERES_SIP_SUBPROBLEM_PACKED_ROWS_H_
#define CERES_SIP_SUBPROBLEM_PACKED_ROWS_H_

#include <vector>

#include "numerics/block_pattern.h"
#include "subproblem/quadratic_model.h"

namespace ceres_sip::internal {

inline Clique CliqueOf(Support support) {
  return {support.begin(), support.end()};
}

// The matrix A of a model's row gradients, scaled to length 1 in the metric and
// laid out in one piece: an interior method passes over it a hundred times.
class PackedRows {
 public:
  void Assign(const Variables& variables, const BlockPattern& pattern,
              const QuadraticModel& model);

  // 1 / length of each row, or 0 if it has none.
  const Vector& scales() const { return scales_; }

  Vector Multiply(const Vector& p) const;
  // sum += A' weights
  void AddTransposed(const Vector& weights, Vector* sum) const;
  // matrix += A' diag(weights) A, for a matrix that is about to be factorised.
  void AddGram(const Vector& weights, Vector* matrix) const;

 private:
  // Neighbouring rows with one support.
  struct Group {
    int num_rows;
    int size;
  };

  std::vector<Group> groups_;
  std::vector<double> entries_;
  std::vector<int> columns_;                 // Once for each group.
  std::vector<BlockPattern::Place> places_;  // Likewise.
  Vector scales_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_PACKED_ROWS_H_
