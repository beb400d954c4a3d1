#include "subproblem/dense_gram.h"

#include <algorithm>
#include <utility>

#include "ceres/cost_function.h"
#include "numerics/kernels.h"

namespace ceres_sip::internal {
namespace {

// A Cholesky pivot below this share of its diagonal entry has under six good
// digits, and the factor is made by QR instead.
constexpr double kMinPivot = 1e-10;

// Enough rows for long inner loops, and few enough to stay in the cache.
constexpr int kMaxBatchSize = 256;
// A block that spans this share of the unknowns is quicker as a dense row.
constexpr double kWideShare = 0.5;

}  // namespace

bool WellConditionedCholesky(const Matrix& a, Matrix* r) {
  return Cholesky(a, r) &&
         (r->diagonal().array().square() >= kMinPivot * a.diagonal().array())
             .all();
}

void AddLocal(const Variables& variables, Support support, const Matrix& local,
              Matrix* sum) {
  variables.ForEachColumn(support, [&](int j, int column) {
    variables.ForEachColumn(
        support, [&](int i, int row) { (*sum)(row, column) += local(i, j); });
  });
}

DenseGram::DenseGram(const Program& program)
    : program_(program),
      variables_(program.variables()),
      n_(variables_.tangent_size()) {
  int num_rows = 0;
  for (const Residuals::Block& block : program.residuals().blocks()) {
    num_rows =
        std::min(num_rows + block.function->num_residuals(), kMaxBatchSize);
  }
  batch_.resize(num_rows, n_);
}

// Appends rows to the batch, and calls flush whenever it has no room.
template <typename Flush>
void DenseGram::Gather(Support support, const RowMatrix& jacobian,
                       Flush flush) {
  for (int row = 0; row < jacobian.rows(); ++row, ++batch_size_) {
    if (batch_size_ == batch_.rows()) {
      flush();
      batch_.setZero();
      batch_size_ = 0;
      batch_has_all_rows_ = false;
    }
    variables_.ForEachColumn(support, [&](int local, int global) {
      batch_(batch_size_, global) = jacobian(row, local);
    });
  }
}

bool DenseGram::Linearize(double* cost, Vector* gradient) {
  Matrix before;
  if (std::exchange(has_root_, false)) before.swap(gram_);
  gram_.setZero(n_, n_);
  batch_.setZero();
  batch_size_ = 0;
  batch_has_all_rows_ = true;
  const auto add = [&](Support support, const RowMatrix& jacobian) {
    if (jacobian.cols() >= kWideShare * n_) {
      Gather(support, jacobian, [&] { AddBatch(); });
    } else {
      AddNarrow(support, jacobian);
    }
  };
  if (!program_.residuals().Linearize(variables_, add, cost, gradient)) {
    return false;
  }
  if (batch_size_ > 0) AddBatch();
  gram_.triangularView<Eigen::StrictlyLower>() = gram_.transpose();
  has_root_ = before.size() > 0 && gram_ == before;
  return true;
}

// To the upper triangle only.
void DenseGram::AddBatch() {
  SmallMatrix<Vector> storage;
  auto products = storage.resize(n_);
  for (int j = 0; j < n_; ++j) {
    MultiplyTransposed(batch_.data(), batch_.rows(), j + 1, &batch_(0, j),
                       products.data());
    gram_.col(j).head(j + 1) += products.head(j + 1);
  }
}

void DenseGram::AddNarrow(Support support, const RowMatrix& jacobian) {
  batch_has_all_rows_ = false;
  if (jacobian.rows() > Eigen::Index{EIGEN_GEMM_TO_COEFFBASED_THRESHOLD}) {
    AddLocal(variables_, support, jacobian.transpose() * jacobian, &gram_);
    return;
  }
  for (int row = 0; row < jacobian.rows(); ++row) {
    variables_.ForEachColumn(support, [&](int j, int column) {
      const double factor = jacobian(row, j);
      variables_.ForEachColumn(support, [&](int i, int global) {
        gram_(global, column) += factor * jacobian(row, i);
      });
    });
  }
}

const Matrix* DenseGram::Root() {
  if (std::exchange(has_root_, true)) return &root_;
  const Vector unused = (gram_.diagonal().array() == 0.0).cast<double>();
  if (WellConditionedCholesky(gram_ + Matrix(unused.asDiagonal()), &root_)) {
    root_.diagonal() -= unused;
    return &root_;
  }
  root_.setZero(n_, n_);
  const auto fold = [&] { FoldRows(&batch_, &root_); };
  if (!batch_has_all_rows_) {
    batch_.setZero();
    batch_size_ = 0;
    double cost = 0.0;
    Vector gradient = Vector::Zero(n_);
    has_root_ = program_.residuals().Linearize(
        variables_,
        [&](Support support, const RowMatrix& jacobian) {
          Gather(support, jacobian, fold);
        },
        &cost, &gradient);
  }
  fold();
  return has_root_ ? &root_ : nullptr;
}

}  // namespace ceres_sip::internal
