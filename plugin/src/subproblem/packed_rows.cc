#include "subproblem/packed_rows.h"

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
    for (const double entry : row.derivatives.map().row(0))
      entries_.push_back(scales_[i] * entry);
  }
}

Vector PackedRows::Multiply(const Vector& p) const {
  Vector result(scales_.size());
  double* out = result.data();
  const double* entry = entries_.data();
  const int* columns = columns_.data();
  for (const auto [num_rows, size] : groups_) {
    for (int i = 0; i < num_rows; ++i, entry += size) {
      double sum = 0.0;
      for (int j = 0; j < size; ++j) sum += entry[j] * p[columns[j]];
      *out++ = sum;
    }
    columns += size;
  }
  return result;
}

void PackedRows::AddTransposed(const Vector& weights, Vector* sum) const {
  const double* weight = weights.data();
  const double* entry = entries_.data();
  const int* columns = columns_.data();
  for (const auto [num_rows, size] : groups_) {
    for (int i = 0; i < num_rows; ++i, entry += size, ++weight) {
      for (int j = 0; j < size; ++j) (*sum)[columns[j]] += *weight * entry[j];
    }
    columns += size;
  }
}

void PackedRows::AddGram(const Vector& weights, Vector* matrix) const {
  const double* weight = weights.data();
  const double* entry = entries_.data();
  const BlockPattern::Place* place = places_.data();
  std::vector<double> local;
  for (const auto [num_rows, size] : groups_) {
    local.assign(size * size, 0.0);
    for (int i = 0; i < num_rows; ++i, entry += size, ++weight) {
      for (int j = 0; j < size && *weight != 0.0; ++j) {
        const double factor = *weight * entry[j];
        double* line = &local[j * size];
        for (int k = 0; k < size; ++k) line[k] += factor * entry[k];
      }
    }
    for (int k = size * (size + 1) / 2; k > 0; --k, ++place) {
      (*matrix)[place->value] += local[place->local];
    }
  }
}

}  // namespace ceres_sip::internal
