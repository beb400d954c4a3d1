#include "linalg/kkt_system.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ceres_sip::internal {
namespace {

// No elimination may create entries above this, so that H keeps ten digits.
constexpr double kMaxGrowth = 1e6;
// The least D. Second differences of 2,000 points have A A' down to 1e-12.
constexpr double kMinDualRegularization = 1e-13;

// A row is wide from this many times the root of the number of variables on,
// and this many entries. Minimum degree codes use a rule of the same form.
constexpr double kWidthPerRoot = 2;
constexpr int kMinWideRow = 32;

// A front hands at most this many failed pivots more than its own size to its
// parent, which bounds the fill that pivoting causes.
constexpr int kMaxDelayed = 32;
// Beyond this many, the contributions of siblings are summed as they arise.
constexpr int kMaxWaitingSiblings = 4;

int RowAt(const std::vector<int>& nodes, int node) {
  return static_cast<int>(std::lower_bound(nodes.begin(), nodes.end(), node) -
                          nodes.begin());
}

}  // namespace

int KktSystem::MaxNarrowWidth(int num_variables) {
  return std::max(kMinWideRow,
                  static_cast<int>(kWidthPerRoot * std::sqrt(num_variables)));
}

KktSystem::KktSystem(const Hessian& hessian, const Vector& scales,
                     double damping, const SparseRows& rows,
                     const std::vector<int>& ranks, const Deadline& deadline)
    : deadline_(deadline),
      num_variables_(SizeOf(scales)),
      num_given_rows_(rows.num_rows()),
      ranks_(ranks),
      max_width_(ChooseMaxWidth(hessian, rows, num_variables_)),
      hessian_(hessian, scales, damping, ranks, max_width_),
      rows_(PermutedRows(hessian, scales, rows)),
      tree_(Analyze()),
      positions_(num_variables_ + rows_.num_rows()) {}

// Eliminated last, k wide rows make a dense matrix of order k. Eliminated
// first, they make one of the order of their width. The smaller is chosen.
int KktSystem::ChooseMaxWidth(const Hessian& hessian, const SparseRows& rows,
                              int num_variables) {
  const int narrow = MaxNarrowWidth(num_variables);
  int num_wide = 0;
  int widest = narrow;
  const auto count = [&](const SparseRows& some) {
    for (int i = 0; i < some.num_rows(); ++i) {
      num_wide += static_cast<int>(some[i].size > narrow);
      widest = std::max(widest, some[i].size);
    }
  };
  count(rows);
  for (const auto& factor : hessian.factors) count(*factor);
  return num_wide < widest ? narrow : widest;
}

// In ranks, which ascend within each row.
SparseRows KktSystem::PermutedRows(const Hessian& hessian, const Vector& scales,
                                   const SparseRows& rows) {
  SparseRows permuted;
  permuted.Reserve(rows.num_rows(), rows.num_entries());
  std::vector<std::pair<int, double>> entries;
  std::vector<int> columns;
  std::vector<double> values;
  const auto append = [&](const SparseRows::Row& row, bool is_scaled) {
    entries.clear();
    for (int k = 0; k < row.size; ++k) {
      const int j = row.columns[k];
      entries.emplace_back(ranks_[j],
                           row.values[k] * (is_scaled ? 1.0 : scales[j]));
    }
    std::sort(entries.begin(), entries.end(),
              [](const auto& a, const auto& b) { return a.first < b.first; });
    columns.clear();
    values.clear();
    for (const auto& [column, value] : entries) {
      columns.push_back(column);
      values.push_back(value);
    }
    permuted.Append(columns.data(), values.data(), row.size);
  };
  for (int i = 0; i < rows.num_rows(); ++i) append(rows[i], true);
  for (const auto& factor : hessian.factors) {
    for (int i = 0; i < factor->num_rows(); ++i) {
      if ((*factor)[i].size > max_width_) append((*factor)[i], false);
    }
  }
  return permuted;
}

AssemblyTree KktSystem::Analyze() {
  const int n = num_variables_;
  first_row_.assign(n, -1);
  next_row_.assign(rows_.num_rows(), -1);
  row_nodes_.assign(rows_.num_rows(), -1);
  for (int i = 0; i < rows_.num_rows(); ++i) {
    if (rows_[i].size <= max_width_) continue;
    row_nodes_[i] = n + SizeOf(wide_rows_);
    wide_rows_.push_back(i);
  }
  const int num_tree_nodes = n + SizeOf(wide_rows_);
  for (int i = 0, node = num_tree_nodes; i < rows_.num_rows(); ++i) {
    if (row_nodes_[i] >= 0) continue;
    row_nodes_[i] = node++;
    if (rows_[i].size > 0)
      next_row_[i] = std::exchange(first_row_[rows_[i].columns[0]], i);
  }

  std::vector<int> next_entries(wide_rows_.size(), 0);
  std::vector<int> nodes;
  std::vector<double> values;
  for (int j = 0; j < n; ++j) {
    nodes.clear();
    values.clear();
    for (int w = 0; w < SizeOf(wide_rows_); ++w) {
      const SparseRows::Row row = rows_[wide_rows_[w]];
      int& k = next_entries[w];
      if (k == row.size || row.columns[k] != j) continue;
      nodes.push_back(n + w);
      values.push_back(row.values[k++]);
    }
    wide_columns_.Append(nodes.data(), values.data(), SizeOf(nodes));
  }

  return {num_tree_nodes, [&](int j, std::vector<int>* later) {
            if (j >= n) return;
            const auto append = [&](const SparseRows::Row& row) {
              later->insert(later->end(), row.columns, row.columns + row.size);
            };
            hessian_.ForEachBelow(j,
                                  [&](int i, double) { later->push_back(i); });
            for (int i = first_row_[j]; i >= 0; i = next_row_[i])
              append(rows_[i]);
            append(wide_columns_[j]);
          }};
}

// A row with one entry changes only the diagonal, which is stable at any
// weight.
void KktSystem::ClassifyRows(const Vector& d) {
  d_.setOnes(rows_.num_rows());
  d_.head(num_given_rows_) = d.cwiseMax(kMinDualRegularization);
  weights_.setZero(rows_.num_rows());
  sizes_.max_growth = kMaxGrowth;
  sizes_.diagonal.resize(SizeOf(positions_));
  sizes_.diagonal.head(num_variables_) = diagonal_.cwiseAbs();
  num_row_nodes_ = SizeOf(wide_rows_);
  for (int i = 0; i < rows_.num_rows(); ++i) {
    const SparseRows::Row row = rows_[i];
    const bool is_left_out = d_[i] == kInfinity;
    sizes_.diagonal[row_nodes_[i]] = is_left_out ? -1.0 : -d_[i];
    if (is_left_out || row.size > max_width_) continue;
    if (row.size > 1 && d_[i] * kMaxGrowth < 1.0) {
      ++num_row_nodes_;
      continue;
    }
    weights_[i] = 1.0 / d_[i];
    for (int k = 0; k < row.size; ++k) {
      sizes_.diagonal[row.columns[k]] +=
          weights_[i] * row.values[k] * row.values[k];
    }
  }
}

bool KktSystem::Factor(const Vector& d, const Vector& shifts) {
  if (tree_.num_entries() > kMaxFactorEntries) return false;
  diagonal_ = hessian_.diagonal();
  for (int j = 0; j < shifts.size(); ++j) diagonal_[ranks_[j]] += shifts[j];
  ClassifyRows(d);
  factor_.Clear();
  stack_.clear();
  for (int f = 0; f < SizeOf(tree_.fronts()); ++f) {
    const auto& [nodes, num_pivots, parent] = tree_.fronts()[f];
    FrontalMatrix matrix = Assemble(f);
    const int num_summed = matrix.size() - (SizeOf(nodes) - num_pivots);
    if (!matrix.Eliminate(num_summed,
                          parent < 0 ? 0 : kMaxDelayed + SizeOf(nodes), sizes_,
                          deadline_)) {
      return false;
    }
    factor_.Append(matrix);
    if (parent >= 0) PassOn(std::move(matrix), parent);
  }
  return true;
}

// Its nodes are those that its children have delayed, the rows that begin at
// its pivots and are not eliminated first, and then its own.
FrontalMatrix KktSystem::Assemble(int front) {
  const auto& [own, num_pivots, parent] = tree_.fronts()[front];
  auto children = stack_.end();
  while (children != stack_.begin() && children[-1].parent == front) --children;

  std::vector<int> nodes;
  nodes.reserve(2 * own.size());
  for (auto child = children; child != stack_.end(); ++child) {
    const FrontalMatrix& matrix = child->matrix;
    nodes.insert(nodes.end(), matrix.nodes().begin() + matrix.num_eliminated(),
                 matrix.nodes().begin() + matrix.num_summed());
  }
  for (int k = 0; k < num_pivots && own[k] < num_variables_; ++k) {
    for (int i = first_row_[own[k]]; i >= 0; i = next_row_[i]) {
      if (weights_[i] == 0.0 && d_[i] < kInfinity)
        nodes.push_back(row_nodes_[i]);
    }
  }
  nodes.insert(nodes.end(), own.begin(), own.end());
  for (int k = 0; k < SizeOf(nodes); ++k) positions_[nodes[k]] = k;

  FrontalMatrix matrix(std::move(nodes));
  for (auto child = children; child != stack_.end(); ++child) {
    matrix.ExtendAdd(
        child->matrix, [&](int node) { return positions_[node]; }, &places_);
  }
  stack_.erase(children, stack_.end());

  for (int k = 0; k < num_pivots; ++k) {
    const int j = own[k];
    const int column = positions_[j];
    if (j >= num_variables_) {
      matrix(column, column) += sizes_.diagonal[j];
      continue;
    }
    matrix(column, column) += diagonal_[j];
    hessian_.ForEachBelow(j, [&](int i, double value) {
      matrix(positions_[i], column) += value;
    });
    for (int i = first_row_[j]; i >= 0; i = next_row_[i]) AddRow(i, &matrix);
    const SparseRows::Row wide = wide_columns_[j];
    for (int w = 0; w < wide.size; ++w) {
      if (d_[wide_rows_[wide.columns[w] - num_variables_]] < kInfinity)
        matrix(positions_[wide.columns[w]], column) += wide.values[w];
    }
  }
  return matrix;
}

void KktSystem::AddRow(int row, FrontalMatrix* matrix) const {
  if (d_[row] == kInfinity) return;
  const auto [columns, values, size, is_dense] = rows_[row];
  if (weights_[row] == 0.0) {
    const int own = positions_[row_nodes_[row]];
    (*matrix)(own, own) = -d_[row];
    for (int k = 0; k < size; ++k)
      (*matrix)(positions_[columns[k]], own) = values[k];
    return;
  }
  for (int j = 0; j < size; ++j) {
    double* const to = &(*matrix)(0, positions_[columns[j]]);
    const double weighted = weights_[row] * values[j];
    for (int i = j; i < size; ++i)
      to[positions_[columns[i]]] += weighted * values[i];
  }
}

void KktSystem::PassOn(FrontalMatrix matrix, int parent) {
  const int count = SizeOf(stack_);
  const bool is_crowded = count >= kMaxWaitingSiblings &&
                          stack_[count - kMaxWaitingSiblings].parent == parent;
  if (!is_crowded || matrix.num_eliminated() < matrix.num_summed()) {
    stack_.push_back({std::move(matrix), parent, false});
    if (count > 0 && stack_[count - 1].is_sum &&
        stack_[count - 1].parent == parent) {
      std::swap(stack_[count - 1], stack_[count]);
    }
    return;
  }
  const std::vector<int>& nodes = tree_.fronts()[parent].nodes;
  if (!stack_.back().is_sum)
    stack_.push_back({FrontalMatrix(nodes), parent, true});
  stack_.back().matrix.ExtendAdd(
      matrix, [&](int node) { return RowAt(nodes, node); }, &places_);
}

// A row that was eliminated first has y = (a . x - s) / D.
void KktSystem::Solve(Vector* r, Vector* s) const {
  Vector x = Vector::Zero(SizeOf(positions_));
  for (int j = 0; j < num_variables_; ++j) x[ranks_[j]] = (*r)[j];
  for (int i = 0; i < num_given_rows_; ++i) {
    if (weights_[i] > 0.0) {
      rows_[i].AddTo(weights_[i] * (*s)[i], &x);
    } else if (d_[i] < kInfinity) {
      x[row_nodes_[i]] = (*s)[i];
    }
  }
  factor_.Solve(&x);
  for (int j = 0; j < num_variables_; ++j) (*r)[j] = x[ranks_[j]];
  for (int i = 0; i < num_given_rows_; ++i) {
    (*s)[i] = weights_[i] > 0.0 ? weights_[i] * (rows_[i].Dot(x) - (*s)[i])
                                : x[row_nodes_[i]];
  }
}

Vector KktSystem::MultiplyHessian(const Vector& x) const {
  Vector permuted(num_variables_);
  for (int j = 0; j < num_variables_; ++j) permuted[ranks_[j]] = x[j];
  Vector product = hessian_.Multiply(permuted);
  for (int i = num_given_rows_; i < rows_.num_rows(); ++i)
    rows_[i].AddTo(rows_[i].Dot(permuted), &product);
  for (int j = 0; j < num_variables_; ++j) permuted[j] = product[ranks_[j]];
  return permuted;
}

}  // namespace ceres_sip::internal
