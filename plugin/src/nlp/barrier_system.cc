#include "nlp/barrier_system.h"

#include <utility>

#include "nlp/tuning.h"

namespace ceres_sip::internal {

BarrierSystem::BarrierSystem(const Hessian& hessian, const Vector& metric,
                             const SparseRows& rows, Vector d,
                             const Context& context)
    : rows_(rows),
      d_(std::move(d)),
      diagonal_(Vector::Zero(metric.size())),
      kept_rows_(SplitRows()),
      scales_((metric.cwiseAbs2() + diagonal_).cwiseSqrt().cwiseInverse()),
      lengths_(kept_rows_.Normalize(scales_)),
      kept_d_(d_(kept_).cwiseQuotient(lengths_.cwiseAbs2())),
      kkt_(hessian, scales_, nlp_tuning::kLeastSparseDamping, kept_rows_,
           context.algebra.ranks, context.deadline) {}

SparseRows BarrierSystem::SplitRows() {
  SparseRows kept;
  kept.Reserve(rows_.num_rows(), rows_.num_entries());
  for (int i = 0; i < rows_.num_rows(); ++i) {
    const SparseRows::Row row = rows_[i];
    if (row.size == 1 && d_[i] > 0.0) {
      row.AddTo(row.values[0] / d_[i], &diagonal_);
      eliminated_.push_back(i);
    } else {
      kept.Append(row);
      kept_.push_back(i);
    }
  }
  return kept;
}

bool BarrierSystem::Factor(const Vector& shifts) {
  shifts_ = (shifts + diagonal_).cwiseProduct(scales_.cwiseAbs2());
  return kkt_.Factor(kept_d_, shifts_);
}

// An eliminated row has y = (a . p - s) / D. One step of iterative refinement
// undoes the factor's regularisation of the equalities.
void BarrierSystem::Solve(Vector* r, Vector* s) const {
  for (const int i : eliminated_) rows_[i].AddTo((*s)[i] / d_[i], r);
  Vector top = r->cwiseProduct(scales_);
  Vector bottom = (*s)(kept_).cwiseQuotient(lengths_);
  Vector p = top;
  Vector y = bottom;
  kkt_.Solve(&p, &y);
  top -= kkt_.MultiplyHessian(p) + shifts_.cwiseProduct(p);
  kept_rows_.AddTransposed(-y, &top);
  bottom -= kept_rows_.Multiply(p) - kept_d_.cwiseProduct(y);
  kkt_.Solve(&top, &bottom);

  *r = (p + top).cwiseProduct(scales_);
  (*s)(kept_) = (y + bottom).cwiseQuotient(lengths_);
  for (const int i : eliminated_)
    (*s)[i] = (rows_[i].Dot(*r) - (*s)[i]) / d_[i];
}

}  // namespace ceres_sip::internal
