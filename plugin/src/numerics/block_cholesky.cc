#include "numerics/block_cholesky.h"

#include <algorithm>
#include <cmath>
#include <type_traits>
#include <vector>

#include "numerics/block_kernels.h"

namespace ceres_sip::internal {
namespace {

using Column = BlockPattern::Column;
using Entry = BlockPattern::Entry;

// A pivot's error as a share of its diagonal entry, and the share by which it
// must be negative for the matrix to count as indefinite.
constexpr double kPivotError = 4 * kRounding;
constexpr double kNegativePivot = 1e-6;

// The work on one block column, of width kWidth, in a matrix whose blocks all
// have the size kCommon. In a factor L the diagonal holds the pivots' inverses.
template <int kWidth, int kCommon>
class Panel {
 public:
  Panel(const BlockPattern& pattern, const Column& column)
      : pattern_(pattern), column_(column) {}

  // Turns the panel into the factor's, and updates the columns after it.
  bool Eliminate(const Vector& diagonal, double* matrix,
                 std::vector<double>* transposed) const {
    const std::size_t size = std::int64_t{column_.height} * width();
    if (transposed->size() < size) transposed->resize(size);
    double* panel = matrix + column_.panel;
    if (!FactorDiagonal(&diagonal[column_.offset], panel)) return false;
    FactorBelow(panel, transposed->data());
    UpdateRest(transposed->data(), matrix);
    return true;
  }

  // The solves go entry by entry: each step waits for the last one's results,
  // which reach a scalar load sooner than a vector load.

  // One step of x = L^-1 x.
  void SolveLower(const double* factor, double* x) const {
    const double* l = factor + column_.panel;
    double* own = x + column_.offset;
    for (int i = 0; i < width(); ++i) {
      own[i] = Remainder(l, own, i) * l[i * width() + i];
    }
    ForEachBlockBelow(l, [&](const auto& block, int first) {
      for (int i = 0; i < block.rows(); ++i) {
        double sum = 0.0;
        for (int j = 0; j < width(); ++j) sum += block(i, j) * own[j];
        x[first + i] -= sum;
      }
    });
  }

  // One step of x = L'^-1 x.
  void SolveUpper(const double* factor, double* x) const {
    const double* l = factor + column_.panel;
    double* own = x + column_.offset;
    ForEachBlockBelow(l, [&](const auto& block, int first) {
      for (int i = 0; i < block.rows(); ++i) {
        const double known = x[first + i];
        for (int j = 0; j < width(); ++j) own[j] -= block(i, j) * known;
      }
    });
    for (int i = width() - 1; i >= 0; --i) {
      own[i] *= l[i * width() + i];
      for (int j = 0; j < i; ++j) own[j] -= l[i * width() + j] * own[i];
    }
  }

  // y += the share of this panel and its mirror image in matrix * x.
  void AddProductWith(const double* matrix, const double* x, double* y) const {
    const double* panel = matrix + column_.panel;
    const auto own = Own(x);
    Local sum = Own(y);
    for (int i = 0; i < width(); ++i) sum[i] += Row(panel, i).dot(own);
    ForEachBlockBelow(panel, [&](const auto& block, int i) {
      Part(y + i, block) += block.lazyProduct(own);
      sum += block.transpose().lazyProduct(Part(x + i, block));
    });
    Own(y) = sum;
  }

  // y += P P' x, for the factor's panel P.
  void AddSquareWith(const double* factor, const double* x, double* y) const {
    const double* l = factor + column_.panel;
    Line half = Line::Zero(width());
    ForEachBlockBelow(l, [&](const auto& block, int i) {
      half += block.transpose().lazyProduct(Part(x + i, block));
    });
    const auto entry = [&](int i, int j) {
      return i == j ? 1.0 / l[i * width() + j] : l[i * width() + j];
    };
    for (int i = 0; i < width(); ++i) {
      for (int j = 0; j <= i; ++j) half[j] += entry(i, j) * Own(x)[i];
    }
    for (int i = 0; i < width(); ++i) {
      for (int j = 0; j <= i; ++j) Own(y)[i] += entry(i, j) * half[j];
    }
    ForEachBlockBelow(l, [&](const auto& block, int i) {
      Part(y + i, block) += block.lazyProduct(half);
    });
  }

 private:
  using Line = Eigen::Matrix<double, EigenSize(kWidth), 1>;
  using Block = Eigen::Matrix<double, EigenSize(kCommon), EigenSize(kWidth),
                              kWidth == 1 ? Eigen::ColMajor : Eigen::RowMajor>;
  // A part of a vector: in registers if it can be, and never on the heap.
  using Local = std::conditional_t<kWidth == 0, Eigen::Map<Line>, Line>;

  int width() const { return SizeOr<kWidth>(column_.width); }
  const Column& ColumnOf(const Entry& entry) const {
    return pattern_.columns()[entry.block];
  }
  Eigen::Map<Line> Own(double* x) const {
    return Eigen::Map<Line>(x + column_.offset, width());
  }
  Eigen::Map<const Line> Own(const double* x) const {
    return Row(x + column_.offset, 0);
  }
  Eigen::Map<const Line> Row(const double* panel, int i) const {
    return Eigen::Map<const Line>(panel + i * width(), width());
  }

  // visit(a block of the panel, the place of its unknowns in a vector)
  template <typename Visit>
  void ForEachBlockBelow(const double* panel, Visit visit) const {
    const Entry* entries = pattern_.below(column_);
    for (int k = 0; k < column_.num_below; ++k) {
      const Column& other = ColumnOf(entries[k]);
      visit(Eigen::Map<const Block>(panel + entries[k].row * width(),
                                    SizeOr<kCommon>(other.width), width()),
            other.offset);
    }
  }
  // The part of a vector that goes with a block's rows.
  template <typename Scalar>
  static auto Part(Scalar* first, const Eigen::Map<const Block>& block) {
    using Plain = Eigen::Matrix<double, EigenSize(kCommon), 1>;
    return Eigen::Map<
        std::conditional_t<std::is_const_v<Scalar>, const Plain, Plain>>(
        first, block.rows());
  }

  // row[j] less what the columns before j account for.
  double Remainder(const double* panel, const double* row, int j) const {
    double sum = row[j];
    for (int k = 0; k < j; ++k) sum -= row[k] * panel[j * width() + k];
    return sum;
  }

  bool FactorDiagonal(const double* diagonal, double* panel) const {
    for (int i = 0; i < width(); ++i) {
      double* row = panel + i * width();
      for (int j = 0; j < i; ++j) {
        row[j] = Remainder(panel, row, j) * panel[j * width() + j];
      }
      const double pivot = Remainder(panel, row, i);
      if (!(diagonal[i] > 0.0 && pivot > -kNegativePivot * diagonal[i])) {
        return false;
      }
      row[i] =
          1.0 / std::sqrt(std::max(std::abs(pivot), kPivotError * diagonal[i]));
    }
    return true;
  }

  void FactorBelow(double* panel, double* transposed) const {
    const int height = column_.height;
    for (int i = width(); i < height; ++i) {
      double* row = panel + i * width();
      for (int j = 0; j < width(); ++j) {
        row[j] = Remainder(panel, row, j) * panel[j * width() + j];
        transposed[j * height + i] = row[j];
      }
    }
  }

  // Block (b, a) loses L_b L_a', for each pair of blocks below the diagonal.
  void UpdateRest(const double* transposed, double* matrix) const {
    const Entry* end = pattern_.below(column_) + column_.num_below;
    for (const Entry* a = pattern_.below(column_); a != end; ++a) {
      if constexpr (kCommon > 0) {
        UpdateColumn<kCommon>(a, end, transposed, matrix);
      } else {
        WithBlockSize(ColumnOf(*a).width, [&](auto constant) {
          UpdateColumn<constant>(a, end, transposed, matrix);
        });
      }
    }
  }

  template <int kTargetWidth>
  void UpdateColumn(const Entry* a, const Entry* end, const double* transposed,
                    double* matrix) const {
    const Column& target = ColumnOf(*a);
    const Entry* next = pattern_.below(target);
    const Entry* last = next + target.num_below;
    for (const Entry* b = a; b != end; ++b) {
      std::int64_t row = 0;
      if (b != a) {
        if (next->block != b->block) {
          next = BlockPattern::Seek(next, last, b->block);
        }
        row = next++->row;
      }
      AddProduct<kTargetWidth, kWidth>(
          transposed + b->row, transposed + a->row, column_.height,
          SizeOr<kCommon>(ColumnOf(*b).width), target.width, width(), -1.0,
          matrix + target.panel + row * target.width);
    }
  }

  const BlockPattern& pattern_;
  const Column& column_;
};

// Calls visit(Panel) for the columns from `first` up to `end`, in that order or
// the reverse.
template <bool kIsReverse = false, typename Visit>
void ForEachPanel(const BlockPattern& pattern, int first, int end,
                  Visit visit) {
  WithBlockSize(pattern.common_size(), [&](auto common) {
    for (int k = first; k < end; ++k) {
      const Column& column =
          pattern.columns()[kIsReverse ? first + end - 1 - k : k];
      if constexpr (common > 0) {
        visit(Panel<common, common>(pattern, column));
      } else {
        WithBlockSize(column.width, [&](auto width) {
          visit(Panel<width, 0>(pattern, column));
        });
      }
    }
  });
}

bool Eliminate(const BlockPattern& pattern, int first, int end,
               const Vector& diagonal, Vector* matrix) {
  std::vector<double> transposed;
  bool is_definite = true;
  ForEachPanel(pattern, first, end, [&](const auto& panel) {
    is_definite =
        is_definite && panel.Eliminate(diagonal, matrix->data(), &transposed);
  });
  return is_definite;
}

// H is the sum of the eliminated panels' squares and what is left.
Vector Product(const BlockPattern& pattern, const Vector& matrix,
               int num_eliminated, const Vector& x) {
  Vector y = Vector::Zero(pattern.size());
  ForEachPanel(pattern, 0, num_eliminated, [&](const auto& panel) {
    panel.AddSquareWith(matrix.data(), x.data(), y.data());
  });
  ForEachPanel(pattern, num_eliminated,
               static_cast<int>(pattern.columns().size()),
               [&](const auto& panel) {
                 panel.AddProductWith(matrix.data(), x.data(), y.data());
               });
  return y;
}

}  // namespace

Vector MultiplySymmetric(const BlockPattern& pattern, const Vector& matrix,
                         const Vector& x) {
  return Product(pattern, matrix, 0, x);
}

void BlockCholesky::Assign(Vector* matrix) {
  matrix_ = matrix;
  num_eliminated_ = 0;
}

bool BlockCholesky::EliminateSteadyColumns() {
  num_eliminated_ = pattern_.num_steady_columns();
  if (num_eliminated_ == 0) return true;
  eliminated_diagonal_ = pattern_.Diagonal(*matrix_);
  if (!Eliminate(pattern_, 0, num_eliminated_, eliminated_diagonal_, matrix_)) {
    return false;
  }
  eliminated_diagonal_ -= pattern_.Diagonal(*matrix_, num_eliminated_);
  return true;
}

Vector BlockCholesky::Multiply(const Vector& x) const {
  return Product(pattern_, *matrix_, num_eliminated_, x);
}

Vector* BlockCholesky::StartChange() {
  factor_.resize(num_eliminated_ > 0 ? pattern_.head_size()
                                     : pattern_.num_values());
  factor_ = matrix_->head(factor_.size());
  return &factor_;
}

bool BlockCholesky::Factorize() {
  Vector diagonal = pattern_.Diagonal(factor_, num_eliminated_);
  if (num_eliminated_ > 0) diagonal += eliminated_diagonal_;
  return Eliminate(pattern_, num_eliminated_, num_columns(), diagonal,
                   &factor_);
}

void BlockCholesky::Solve(Vector* x) const {
  const auto lower = [&](const Vector& factor, int first, int end) {
    ForEachPanel(pattern_, first, end, [&](const auto& panel) {
      panel.SolveLower(factor.data(), x->data());
    });
  };
  const auto upper = [&](const Vector& factor, int first, int end) {
    ForEachPanel</*kIsReverse=*/true>(
        pattern_, first, end,
        [&](const auto& panel) { panel.SolveUpper(factor.data(), x->data()); });
  };
  lower(*matrix_, 0, num_eliminated_);
  lower(factor_, num_eliminated_, num_columns());
  upper(factor_, num_eliminated_, num_columns());
  upper(*matrix_, 0, num_eliminated_);
}

}  // namespace ceres_sip::internal
