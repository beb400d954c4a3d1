#include "ceres_sip/check_derivatives.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <sstream>
#include <vector>

#include "ceres_sip/internal/adapter_parts.h"
#include "ceres_sip/internal/finite_differences.h"

namespace ceres_sip {
namespace {

using internal::RequireArgument;

// The scale on which g varies is unknown, so a derivative passes if it agrees
// with the difference at any of these steps.
constexpr std::array<double, 8> kRelativeSteps = {1e-3, 1e-4, 1e-5, 1e-6,
                                                  1e-7, 1e-8, 1e-9, 1e-10};
// The assumed relative error of a value: some tens of roundings.
constexpr double kValueNoise = 64 * std::numeric_limits<double>::epsilon();
// A derivative near 0 has no relative accuracy. It is allowed the rounding
// error of this step, since that of the finest would excuse real faults.
constexpr double kNoiseStep = 1e-5;
constexpr int kPrintedDigits = 10;

// The outputs of one call, NaN until written. Input 0 is t, input b + 1 is
// parameter block b.
struct Outputs {
  Outputs(int num_values, const std::vector<int>& input_sizes)
      : values(num_values, std::numeric_limits<double>::quiet_NaN()) {
    for (const int size : input_sizes) {
      jacobians.emplace_back(values.size() * size, values[0]);
    }
  }

  // Pointers to the Jacobians of inputs first to last - 1, null for the rest.
  std::vector<double*> Request(std::size_t first, std::size_t last) {
    std::vector<double*> pointers(jacobians.size(), nullptr);
    for (std::size_t k = first; k < last; ++k) {
      pointers[k] = jacobians[k].data();
    }
    return pointers;
  }

  std::vector<double> values;
  std::vector<std::vector<double>> jacobians;
};

class Checker {
 public:
  Checker(const ConstraintFunction& function, const double* t,
          double const* const* parameters, double precision)
      : function_(function), inputs_{t}, precision_(precision) {
    sizes_.push_back(function.index_dimension());
    for (const int size : function.parameter_block_sizes()) {
      inputs_.push_back(parameters[sizes_.size() - 1]);
      sizes_.push_back(size);
    }
    RequireArgument(std::count(inputs_.begin(), inputs_.end(), nullptr) == 0,
                    "t or a parameter block is null.");
    RequireArgument(function.num_values() > 0 &&
                        *std::min_element(sizes_.begin(), sizes_.end()) > 0,
                    "The function's sizes must be positive.");
    faults_.precision(kPrintedDigits);
  }

  std::string FindFaults() {
    Outputs full = Blank();
    if (!Evaluate(0, sizes_.size(), &full)) {
      return "Evaluate returned false.\n";
    }
    for (std::size_t i = 0; i < full.values.size(); ++i) {
      if (!std::isfinite(full.values[i])) {
        return "g[" + std::to_string(i) + "] is not written or not finite.\n";
      }
    }
    CompareRequests(full);
    CompareDifferences(full);
    return faults_.str();
  }

 private:
  Outputs Blank() const { return {function_.num_values(), sizes_}; }

  static std::string Name(std::size_t input) {
    return input == 0 ? "t" : "x" + std::to_string(input - 1);
  }

  bool Evaluate(std::size_t first, std::size_t last, Outputs* outputs) const {
    std::vector<double*> request = outputs->Request(first, last);
    return function_.Evaluate(inputs_[0], inputs_.data() + 1,
                              outputs->values.data(), request[0],
                              last > 1 ? request.data() + 1 : nullptr);
  }

  bool Agree(const std::vector<double>& a, const std::vector<double>& b) const {
    return std::equal(a.begin(), a.end(), b.begin(), [&](double p, double q) {
      return !std::isfinite(p) ||  // Reported elsewhere.
             std::abs(p - q) <= precision_ * std::abs(p) + kValueNoise;
    });
  }

  void CompareRequests(const Outputs& full) {
    Outputs plain = Blank();
    if (!Evaluate(0, 0, &plain) || !Agree(full.values, plain.values)) {
      faults_ << "The values change when no derivative is asked for.\n";
    }
    for (std::size_t k = 0; k < sizes_.size(); ++k) {
      Outputs one = Blank();
      if (!Evaluate(k, k + 1, &one) || !Agree(full.values, one.values) ||
          !Agree(full.jacobians[k], one.jacobians[k])) {
        faults_ << "The results change when only the derivatives by " << Name(k)
                << " are asked for.\n";
      }
    }
  }

  void CompareDifferences(const Outputs& full) {
    std::vector<Outputs> estimates;
    for (const double step : kRelativeSteps) {
      Outputs estimate = Blank();
      std::vector<double*> request = estimate.Request(0, sizes_.size());
      if (internal::EvaluateByDifferences(
              function_, step, inputs_[0], inputs_.data() + 1,
              estimate.values.data(), request[0], request.data() + 1)) {
        estimates.push_back(estimate);
      }
    }
    if (estimates.empty()) {
      faults_ << "The function is undefined on both sides of the point.\n";
      return;
    }
    for (std::size_t k = 0; k < sizes_.size(); ++k) {
      for (std::size_t entry = 0; entry < full.jacobians[k].size(); ++entry) {
        CompareEntry(full, estimates, k, entry);
      }
    }
  }

  void CompareEntry(const Outputs& full, const std::vector<Outputs>& estimates,
                    std::size_t k, std::size_t entry) {
    const std::size_t i = entry / sizes_[k];
    const std::size_t j = entry % sizes_[k];
    const double given = full.jacobians[k][entry];
    const double noise = kValueNoise * std::max(1.0, std::abs(full.values[i])) /
                         (kNoiseStep * std::max(1.0, std::abs(inputs_[k][j])));
    // A fine step can round a small slope to 0, which confirms nothing: steps
    // are tried only while successive differences are still drawing together.
    double previous = std::numeric_limits<double>::infinity();
    double last_change = previous;
    for (const Outputs& estimate : estimates) {
      const double slope = estimate.jacobians[k][entry];
      const double change = std::abs(slope - previous);
      if (slope == 0.0 && change > last_change) break;
      if (std::abs(given - slope) <= precision_ * std::abs(slope) + noise) {
        return;
      }
      previous = slope;
      last_change = change;
    }
    faults_ << "d g[" << i << "] / d " << Name(k) << "[" << j << "] is "
            << given << ", but a finite difference gives "
            << estimates[estimates.size() / 2].jacobians[k][entry] << ".\n";
  }

  const ConstraintFunction& function_;
  std::vector<const double*> inputs_;
  std::vector<int> sizes_;
  double precision_;
  std::ostringstream faults_;
};

}  // namespace

bool CheckDerivatives(const ConstraintFunction& function, const double* t,
                      double const* const* parameters,
                      double relative_precision, std::string* error) {
  RequireArgument(parameters != nullptr, "parameters is null.");
  RequireArgument(relative_precision > 0.0,
                  "relative_precision must be positive.");
  const std::string faults =
      Checker(function, t, parameters, relative_precision).FindFaults();
  if (error != nullptr) *error = faults;
  return faults.empty();
}

}  // namespace ceres_sip
