#ifndef CERES_SIP_PROBLEM_TERM_EVALUATOR_H_
#define CERES_SIP_PROBLEM_TERM_EVALUATOR_H_

#include <cstdint>
#include <vector>

#include "problem/program.h"

namespace ceres_sip::internal {

// Values are cut off at this size, which keeps their differences and squares
// finite. Its negative stands for minus infinity, as in log(t) at 0.
inline constexpr double kHugeValue = 1e100;

// Evaluates one term at a time into buffers of its own: one for each thread.
// Derivatives that the function does not supply, or that are not finite, are
// differenced, inside the index set and the bounds.
class TermEvaluator {
 public:
  TermEvaluator(const Variables* variables, EvaluationCount* total)
      : variables_(variables), total_(total) {}
  explicit TermEvaluator(const Program& program)
      : TermEvaluator(&program.variables(), program.count()) {}
  TermEvaluator(const TermEvaluator&) = delete;
  TermEvaluator& operator=(const TermEvaluator&) = delete;
  ~TermEvaluator() { *total_ += count_; }

  // `magnitude` is the size of g's summands, if known, which tells differences
  // their noise. Evaluations are at the host's point unless parameters are
  // given. Bind again whenever their values change.
  void Bind(const Term& term, double magnitude = 0.0,
            double const* const* parameters = nullptr) {
    term_ = &term;
    magnitude_ = magnitude;
    parameters_ = parameters != nullptr ? parameters : term.parameters.data();
    known_ = -1;
  }

  const Term& term() const { return *term_; }
  double magnitude() const { return magnitude_; }
  double const* const* parameters() const { return parameters_; }
  // For a second evaluator of the same function, on another thread.
  const Variables* variables() const { return variables_; }
  EvaluationCount* total() const { return total_; }

  // The term's num_values(), for a search. False where g is undefined: the
  // function fails, or yields NaN or an infinity that is not on the safe side.
  // On a wide set, a place that is out of range reads as far from the limit.
  bool Values(const double* t, double* values) {
    return IsPlain() ? Call(t, parameters_, values, nullptr, nullptr)
                     : ReducedValues(t, values);
  }
  // The same at `count` points, both stored point after point. Returns the
  // number of points before the first where g is undefined.
  int Values(const double* t, int count, double* values);

  // Whether overflow, or underflow, leaves g without meaning at t.
  bool IsOutOfRange(const Point& t);
  // That, or an overflow on the way to a finite g.
  bool Overflows(const Point& t);
  // Whether g and its gradient at t are small enough for a subproblem.
  bool SuitsCut(const Point& t);

  enum Wanted { kValues = 0, kSlopes = 1, kJacobian = 2, kBoth = 3 };
  // Does nothing if the last call gave the same.
  bool Evaluate(const Point& t, Wanted wanted);
  // The rounding error of a channel at t, from the size of its summands
  // |x_j dg / dx_j|. It is 0 where they are not defined.
  double Noise(const Point& t, const Channel& channel);

  // Scales the steps of differences in x, by up to 8, so that their error can
  // be measured.
  void ScaleSteps(double factor) { step_factor_ = factor; }

  // The results of the last Evaluate: for a channel, with its sign,
  double value(const Channel& channel) const {
    return term_->is_matrix() ? Weights(channel).dot(outputs())
                              : channel.sign * values_[channel.component];
  }
  Point slope(const Channel& channel) const;
  void GetGradient(const Channel& channel, Eigen::Ref<Vector> gradient) const;
  // The channel, and for a matrix that of the largest eigenvalue's vector.
  Channel Highest(const Channel& channel) const;

  // and for all of the function's outputs.
  Eigen::Map<const Vector> outputs() const {
    return {values_.data(), SizeOf(values_)};
  }
  Matrix matrix() const;
  // d g / d y in the domain's chart. Entries may be infinite or NaN.
  Eigen::Map<const RowMatrix> slopes() const {
    return {slopes_.data(), SizeOf(values_), term_->domain->dimension()};
  }
  // d g / d x in local coordinates. The level's column is 0.
  Eigen::Map<const RowMatrix> jacobian() const {
    return {jacobian_.data(), SizeOf(values_), term_->size()};
  }

 private:
  bool Call(const double* t, double const* const* parameters, double* values,
            double* index_jacobian, double** jacobians) {
    const int count = term_->function->num_values();
    values[0] = kNaN;
    if (count > 1) std::fill_n(values, count, kNaN);
    ++count_;
    return term_->function->Evaluate(t, parameters, values, index_jacobian,
                                     jacobians) &&
           ((count == 1 && std::isfinite(values[0])) || AreUsable(values));
  }
  bool IsPlain() const {
    return !term_->is_matrix() && !term_->domain->is_wide();
  }
  enum class Reading { kDefined, kUndefined, kOutOfRange, kTiny };
  Reading Read(const double* t);
  bool ReducedValues(const double* t, double* values);
  void CheckSymmetry(const double* t);
  Vector Weights(const Channel& channel) const;
  bool AreUsable(double* values) const;
  bool Differentiate(const Point& t, Wanted wanted);
  void DifferenceSlopes(const Point& t);
  bool DifferenceJacobian(const Point& t);

  const Variables* variables_;
  EvaluationCount* total_;
  std::int64_t count_ = 0;
  double step_factor_ = 1.0;
  const Term* term_ = nullptr;
  double magnitude_ = 0.0;
  double const* const* parameters_ = nullptr;

  int known_ = -1;  // The Wanted of the last call, at last_t_.
  Point last_t_;
  // These keep their memory as terms of other sizes follow.
  std::vector<double> values_;
  std::vector<double> raw_;  // The outputs behind Values.
  std::vector<double> slopes_;
  std::vector<double> jacobian_;
  std::vector<double> index_jacobian_;
  std::vector<double> storage_;
  std::vector<double*> pointers_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_PROBLEM_TERM_EVALUATOR_H_
