#ifndef CERES_SIP_MODEL_TERM_EVALUATOR_H_
#define CERES_SIP_MODEL_TERM_EVALUATOR_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "model/term.h"
#include "numerics/small_matrix.h"

namespace ceres_sip::internal {

// Most functions have no more outputs than this, and no more parameter blocks.
inline constexpr int kFewValues = 8;

// Evaluates one term at a time into buffers of its own: one for each thread.
// Derivatives that the function does not supply, or that are not finite, are
// differenced, inside the index set and the bounds.
class TermEvaluator {
 public:
  TermEvaluator(const Variables* variables, EvaluationCount* total)
      : variables_(variables), total_(total) {}
  TermEvaluator(const TermEvaluator&) = delete;
  TermEvaluator& operator=(const TermEvaluator&) = delete;
  ~TermEvaluator() { *total_ += count_; }

  // Evaluations are at the current point unless parameters are given. Bind
  // again whenever their values change.
  void Bind(const Term& term, double const* const* parameters = nullptr) {
    term_ = &term;
    parameters_ = parameters != nullptr ? parameters : term.parameters.data();
    known_ = -1;
  }
  const Term& term() const { return *term_; }
  // For a second evaluator of the same function, on another thread.
  const Variables* variables() const { return variables_; }
  EvaluationCount* total() const { return total_; }

  // False where g is undefined: the function fails, or yields NaN or an
  // infinity that is not on the safe side.
  bool Values(const double* t, double* values) {
    return Call(t, values, nullptr, nullptr);
  }

  // The same at `count` points, both stored point after point. Returns the
  // number of points before the first where g is undefined.
  int Values(const double* t, int count, double* values);

  enum Wanted { kValues = 0, kSlopes = 1, kJacobian = 2, kBoth = 3 };
  // Does nothing if the last call gave the same.
  bool Evaluate(const Point& t, Wanted wanted);

  // The rounding error of an output at t, from the size of its summands
  // |x_j dg / dx_j|. It is 0 where they are not defined.
  double Noise(const Point& t, int component);

  // Scales the steps of differences in x, by up to 8, so that their error can
  // be measured.
  void ScaleSteps(double factor) { step_factor_ = factor; }

  Eigen::Map<const Vector> values() const { return values_.map(); }
  // d g / d y in the domain's chart. Entries may be infinite or NaN.
  Eigen::Map<const RowMatrix> slopes() const { return slopes_.map(); }
  // d g / d x in local coordinates. The level's column is 0.
  Eigen::Map<const RowMatrix> jacobian() const { return jacobian_.map(); }

 private:
  struct Rung;
  struct Estimate;

  bool Call(const double* t, double* values, double* index_jacobian,
            double** jacobians) {
    const int count = term_->function->num_values();
    values[0] = kNaN;
    if (count > 1) std::fill_n(values, count, kNaN);
    ++count_;
    return term_->function->Evaluate(t, parameters_, values, index_jacobian,
                                     jacobians) &&
           ((count == 1 && std::isfinite(values[0])) || AreUsable(values));
  }
  bool AreUsable(double* values) const;
  bool Differentiate(const Point& t, Wanted wanted);
  // In differences.cc. The variables that they move lie in storage_.
  void DifferenceSlopes(const Point& t);
  bool DifferenceJacobian(const Point& t);
  bool TakeDifferences(const Point& t, int column, double* step);
  double StepOf(int column, double share) const;
  bool Descend(const Point& t, int column, Estimate* estimates);
  void Ascend(const Point& t, int column, const Vector& sizes,
              Estimate* estimates);

  const Variables* variables_;
  EvaluationCount* total_;
  std::int64_t count_ = 0;
  double step_factor_ = 1.0;
  const Term* term_ = nullptr;
  double const* const* parameters_ = nullptr;

  int known_ = -1;  // The Wanted of the last call, at last_t_.
  Point last_t_;
  SmallMatrix<Vector, kFewValues> values_;
  SmallMatrix<RowMatrix, kFewValues> slopes_;
  SmallMatrix<RowMatrix> jacobian_;
  SmallMatrix<RowMatrix, kFewValues> index_jacobian_;
  std::vector<double> storage_;
  SmallVector<double*, kFewValues> pointers_;
  Vector near_;
  Vector far_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_MODEL_TERM_EVALUATOR_H_
