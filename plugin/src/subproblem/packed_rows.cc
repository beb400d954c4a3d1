#include "subproblem/packed_rows.h"

#include "numerics/block_kernels.h"

namespace ceres_sip::internal {

void PackedRows::Assign(const Variables& variables, const BlockPattern& pattern,
                        const QuadraticModel& model) {
  groups_.clear();
  entries_.clear();
  columns_.clear();
  places_.clear();
  scales_.resize(static_cast<Eigen::Index>(model.rows.size()));
  Support last;
  for (int i = 0; i < scales_.size(); ++i) {
    const Row& row = model.rows[i];
    if (i == 0 || !std::equal(last.begin(), last.end(), row.support.begin(),
                              row.support.end())) {
      last = row.support;
      groups_.push_back({0, static_cast<int>(row.derivatives.cols())});
      variables.ForEachColumn(
          last, [&](int /*local*/, int global) { columns_.push_back(global); });
      pattern.Locate(CliqueOf(last), &places_);
    }
    ++groups_.back().num_rows;
    const double length = DualNorm(variables, row, model.metric);
    scales_[i] = length > 0.0 ? 1.0 / length : 0.0;
    for (const double entry : row.derivatives.row(0))
      entries_.push_back(scales_[i] * entry);
  }
}

template <typename Visit>
void PackedRows::ForEachGroup(Visit visit) const {
  const double* entries = entries_.data();
  const int* columns = columns_.data();
  int first = 0;
  for (const Group& group : groups_) {
    // The segments of cubic splines in one, two and three dimensions.
    WithConstant<4, 8, 12>(group.size, [&](auto size) {
      using Rows = Eigen::Matrix<double, Eigen::Dynamic, EigenSize(size),
                                 Eigen::RowMajor>;
      visit(first, Eigen::Map<const Rows>(entries, group.num_rows, group.size),
            columns);
    });
    first += group.num_rows;
    entries += group.num_rows * group.size;
    columns += group.size;
  }
}

Vector PackedRows::Multiply(const Vector& p) const {
  Vector result(scales_.size());
  ForEachGroup([&](int first, const auto& rows, const int* columns) {
    for (int i = 0; i < rows.rows(); ++i) {
      double sum = 0.0;
      for (int j = 0; j < rows.cols(); ++j) sum += rows(i, j) * p[columns[j]];
      result[first + i] = sum;
    }
  });
  return result;
}

void PackedRows::AddTransposed(const Vector& weights, Vector* sum) const {
  ForEachGroup([&](int first, const auto& rows, const int* columns) {
    for (int i = 0; i < rows.rows(); ++i) {
      const double weight = weights[first + i];
      for (int j = 0; j < rows.cols(); ++j) {
        (*sum)[columns[j]] += weight * rows(i, j);
      }
    }
  });
}

void PackedRows::AddGram(const Vector& weights, Vector* matrix) const {
  const BlockPattern::Place* place = places_.data();
  std::vector<double> storage;
  ForEachGroup([&](int first, const auto& rows, const int* /*columns*/) {
    constexpr int kSize = std::decay_t<decltype(rows)>::ColsAtCompileTime;
    const auto size = rows.cols();
    const auto* end = place + size * (size + 1) / 2;
    if (weights.segment(first, rows.rows()).isZero(0.0)) {
      place = end;
      return;
    }
    storage.assign(size * size, 0.0);
    Eigen::Map<Eigen::Matrix<double, kSize, kSize>> local(storage.data(), size,
                                                          size);
    for (int i = 0; i < rows.rows(); ++i) {
      const double weight = weights[first + i];
      for (int j = 0; j < size && weight != 0.0; ++j) {
        local.col(j) += weight * rows(i, j) * rows.row(i).transpose();
      }
    }
    for (; place != end; ++place)
      (*matrix)[place->value] += storage[place->local];
  });
}

}  // namespace ceres_sip::internal
