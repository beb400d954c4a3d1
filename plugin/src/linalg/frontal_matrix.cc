#include "linalg/frontal_matrix.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "linalg/dense.h"

namespace ceres_sip::internal {
namespace {

// Columns that are eliminated before the rest is updated by one product.
constexpr int kPanelWidth = 24;
// From this many rows and pivots on, Eigen's blocked product repays its set-up.
constexpr int kMinBlockedSize = 64;
constexpr int kMinBlockedDepth = 5;
// In a definite matrix no elimination changes an entry by more than the
// diagonal. This factor leaves room for that, so such pivots always pass.
constexpr double kDefiniteGrowth = 4;
// Where too many pivots fail, the limits on growth rise by this factor.
constexpr double kRelaxation = 100;
constexpr int kMaxRelaxations = 150;  // Enough for any finite entries.

}  // namespace

FrontalMatrix::FrontalMatrix(std::vector<int> nodes)
    : nodes_(std::move(nodes)), values_(Matrix::Zero(size(), size())) {}

bool FrontalMatrix::Eliminate(int count, int max_delayed,
                              const NodeSizes& sizes,
                              const Deadline& deadline) {
  subdiagonal_.setZero(count);
  inverse_limits_.resize(size());
  for (int i = 0; i < size(); ++i) {
    const double diagonal =
        std::max(std::abs(sizes.diagonal[nodes_[i]]), std::abs(values_(i, i)));
    inverse_limits_[i] =
        1.0 / std::max(sizes.max_growth, kDefiniteGrowth * diagonal);
  }
  int end = 0;
  for (int relaxations = 0;
       relaxations < kMaxRelaxations && !deadline.HasPassed();) {
    const int first = num_eliminated_;
    end = std::min(end + kPanelWidth, count);
    for (int before = -1; before < num_eliminated_;) {
      before = num_eliminated_;
      for (int j = before; j < end; j = std::max(j + 1, num_eliminated_))
        TryPivot(j, end, sizes);
    }
    UpdateColumns(first, end, size());
    if (end < count) continue;
    if (count - num_eliminated_ <= max_delayed) return true;
    inverse_limits_ /= kRelaxation;
    ++relaxations;
  }
  return false;
}

// The threshold tests of Duff and Reid, stated as limits on the growth of the
// entries. With m_j^2 = max_i a_ij^2 / limit_i, a pivot a_jj is stable if
//
//   m_j^2 <= |a_jj|,
//
// and a pivot P on the nodes j and r if (m_j, m_r) |P^-1| (m_j, m_r)' <= 1.
void FrontalMatrix::TryPivot(int j, int end, const NodeSizes& sizes) {
  const int k = num_eliminated_;
  double pivot = values_(j, j);
  const double noise = kRounding * sizes.diagonal[nodes_[j]];
  if (std::abs(pivot) <= std::abs(noise)) pivot = noise;
  if (LargestSquare(j, j) <= std::abs(pivot) && pivot != 0.0) {
    Swap(k, j);
    PivotOnOne(pivot, end);
    return;
  }

  int r = j;
  double coupling = 0.0;
  for (int i = k; i < end; ++i) {
    if (i == j || std::abs(At(i, j)) <= coupling) continue;
    coupling = std::abs(At(i, j));
    r = i;
  }
  if (r == j) return;
  const double square_j = LargestSquare(j, r);
  const double square_r = LargestSquare(r, j);
  const double growth = std::abs(values_(r, r)) * square_j +
                        2 * coupling * std::sqrt(square_j * square_r) +
                        std::abs(values_(j, j)) * square_r;
  const double determinant =
      std::abs(values_(j, j) * values_(r, r) - coupling * coupling);
  // A determinant that has cancelled has few digits.
  if (!(growth <= determinant && 2 * determinant >= coupling * coupling))
    return;
  Swap(k, std::min(j, r));
  Swap(k + 1, std::max(j, r));
  PivotOnTwo(end);
}

double FrontalMatrix::LargestSquare(int j, int skipped) const {
  double largest = 0.0;
  const auto visit = [&](int i, double entry) {
    if (i != skipped)
      largest = std::max(largest, entry * entry * inverse_limits_[i]);
  };
  for (int i = num_eliminated_; i < j; ++i) visit(i, values_(j, i));
  for (int i = j + 1; i < size(); ++i) visit(i, values_(i, j));
  return largest;
}

// For i <= j.
void FrontalMatrix::Swap(int i, int j) {
  if (i == j) return;
  std::swap(nodes_[i], nodes_[j]);
  std::swap(inverse_limits_[i], inverse_limits_[j]);
  std::swap(values_(i, i), values_(j, j));
  for (int k = 0; k < i; ++k) std::swap(values_(i, k), values_(j, k));
  for (int k = i + 1; k < j; ++k) std::swap(values_(k, i), values_(j, k));
  for (int k = j + 1; k < size(); ++k) std::swap(values_(k, i), values_(k, j));
}

void FrontalMatrix::PivotOnOne(double pivot, int end) {
  const int k = num_eliminated_++;
  const double inverse = values_(k, k) = 1.0 / pivot;
  for (int i = k + 1; i < size(); ++i) {
    values_(k, i) = values_(i, k);
    values_(i, k) *= inverse;
  }
  num_negative_ += static_cast<int>(pivot < 0.0);
  UpdateColumns(k, k + 1, end);
}

void FrontalMatrix::PivotOnTwo(int end) {
  const int k = num_eliminated_;
  num_eliminated_ += 2;
  const double a = values_(k, k);
  const double b = std::exchange(values_(k + 1, k), 0.0);
  const double c = values_(k + 1, k + 1);
  const double determinant = a * c - b * b;
  const double first = values_(k, k) = c / determinant;
  const double mixed = subdiagonal_[k] = -b / determinant;
  const double second = values_(k + 1, k + 1) = a / determinant;
  for (int i = k + 2; i < size(); ++i) {
    const double u = values_(k, i) = values_(i, k);
    const double v = values_(k + 1, i) = values_(i, k + 1);
    values_(i, k) = first * u + mixed * v;
    values_(i, k + 1) = mixed * u + second * v;
  }
  num_negative_ += determinant < 0.0 ? 1 : a < 0.0 ? 2 : 0;
  UpdateColumns(k, k + 2, end);
}

// Subtracts L (D L'), over the pivots from first_pivot on.
void FrontalMatrix::UpdateColumns(int first_pivot, int first_column, int end) {
  const int n = size();
  const int depth = num_eliminated_ - first_pivot;
  const int rest = n - first_column;
  if (end == n && rest >= kMinBlockedSize && depth >= kMinBlockedDepth) {
    AddLowerProduct(-1.0, values_.block(first_column, first_pivot, rest, depth),
                    values_.block(first_pivot, first_column, depth, rest),
                    values_.bottomRightCorner(rest, rest));
    return;
  }
  for (int j = first_column; j < end; ++j) {
    double* __restrict const to = &values_(0, j);
    int k = first_pivot;
    // Two pivots at a time halve the loads and stores of the column.
    for (; k + 1 < num_eliminated_; k += 2) {
      const double* const l = &values_(0, k);
      const double u = to[k];
      const double v = to[k + 1];
      for (int i = j; i < n; ++i) to[i] -= u * l[i] + v * l[n + i];
    }
    if (k == num_eliminated_) continue;
    const double* const l = &values_(0, k);
    const double u = to[k];
    for (int i = j; i < n; ++i) to[i] -= u * l[i];
  }
}

}  // namespace ceres_sip::internal
