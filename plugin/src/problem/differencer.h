#ifndef CERES_SIP_PROBLEM_DIFFERENCER_H_
#define CERES_SIP_PROBLEM_DIFFERENCER_H_

#include <functional>
#include <optional>
#include <utility>

#include "base/numerics.h"

namespace ceres_sip::internal {

// The Jacobian of a function from its values alone. Neither the units of the
// variables nor the noise of the function is known, so the step of each entry
// is found by trial.
class Differencer {
 public:
  struct Setting {
    Vector x;
    Vector lower;  // The function is called only within these.
    Vector upper;
    Vector values;           // At x.
    double rounding = 0.0;   // The relative error of a value's summands,
    double magnitude = 0.0;  // and their size, if known.
    double step_factor = 1.0;
  };
  // Returns false where it is undefined.
  using Function = std::function<bool(const Vector& x, Vector* values)>;

  Differencer(Setting setting, Function function)
      : at_(std::move(setting)), function_(std::move(function)) {}

  // Nothing if the function is undefined on both sides of x.
  std::optional<Matrix> Jacobian();

 private:
  struct Rung;
  struct Estimate;

  bool TakeDifferences(int column, double* step);
  double StepOf(int column, double share) const;
  bool Descend(int column, Estimate* estimates);
  void Ascend(int column, const Vector& sizes, Estimate* estimates);

  Setting at_;
  Function function_;
  Matrix jacobian_;
  Vector near_;
  Vector far_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_PROBLEM_DIFFERENCER_H_
