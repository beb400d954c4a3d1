#include "support/formula.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

namespace ceres_sip::test {
namespace {

// Evaluates with the index and the blocks laid end to end, the index first.
// `jacobians` may be null, and has an entry for each input.
void Evaluate(const Formula& formula, const std::vector<const double*>& inputs,
              const std::vector<int>& sizes, double* value,
              double* const* jacobians) {
  std::vector<double> flat;
  std::vector<double*> targets;
  for (std::size_t b = 0; b < sizes.size(); ++b) {
    for (int j = 0; j < sizes[b]; ++j) {
      flat.push_back(inputs[b][j]);
      if (jacobians == nullptr) continue;
      targets.push_back(jacobians[b] == nullptr ? nullptr : jacobians[b] + j);
    }
  }
  if (jacobians == nullptr)
    *value = formula(flat.data() + sizes[0], flat.data());
  const int size = static_cast<int>(targets.size());
  for (int first = 0; first < size; first += Formula::kStride) {
    const int last = std::min(first + Formula::kStride, size);
    std::vector<Formula::Jet> jets(flat.begin(), flat.end());
    for (int i = first; i < last; ++i) jets[i].v[i - first] = 1.0;
    const Formula::Jet result = formula(jets.data() + sizes[0], jets.data());
    *value = result.a;
    for (int i = first; i < last; ++i) {
      if (targets[i] != nullptr) *targets[i] = result.v[i - first];
    }
  }
}

class FormulaConstraint final : public ConstraintFunction {
 public:
  FormulaConstraint(Formula formula, int index_dimension,
                    std::vector<int> sizes)
      : ConstraintFunction(1, index_dimension, sizes),
        formula_(std::move(formula)),
        sizes_(std::move(sizes)) {
    sizes_.insert(sizes_.begin(), index_dimension);
  }

  bool Evaluate(const double* t, double const* const* parameters, double* value,
                double* index_jacobian, double** jacobians) const override {
    const bool is_plain = index_jacobian == nullptr && jacobians == nullptr;
    if (is_plain && sizes_.size() == 2) {
      *value = formula_(parameters[0], t);
      return true;
    }
    std::vector<const double*> inputs = {t};
    std::vector<double*> outputs = {index_jacobian};
    for (std::size_t b = 0; b + 1 < sizes_.size(); ++b) {
      inputs.push_back(parameters[b]);
      outputs.push_back(jacobians == nullptr ? nullptr : jacobians[b]);
    }
    test::Evaluate(formula_, inputs, sizes_, value,
                   is_plain ? nullptr : outputs.data());
    return true;
  }

 private:
  Formula formula_;
  std::vector<int> sizes_;
};

class FormulaCost final : public ceres::CostFunction {
 public:
  FormulaCost(const Formula& formula, std::vector<int> sizes)
      : function_(formula, 0, sizes) {
    set_num_residuals(1);
    *mutable_parameter_block_sizes() = std::move(sizes);
  }

  bool Evaluate(double const* const* parameters, double* value,
                double** jacobians) const override {
    return function_.Evaluate(nullptr, parameters, value, nullptr, jacobians);
  }

 private:
  FormulaConstraint function_;
};

class FormulaMatrix final : public ConstraintFunction {
 public:
  FormulaMatrix(const std::vector<Formula>& upper, int order,
                int index_dimension, int size)
      : ConstraintFunction(order * order, index_dimension, {size}),
        order_(order) {
    for (const Formula& entry : upper)
      entries_.emplace_back(entry, index_dimension, std::vector{size});
  }

  bool Evaluate(const double* t, double const* const* x, double* values,
                double* slopes, double** jacobians) const override {
    for (int k = 0; k < num_values(); ++k) {
      const auto [i, j] = std::minmax({k / order_, k % order_});
      double* row = jacobians != nullptr
                        ? jacobians[0] + k * parameter_block_sizes()[0]
                        : nullptr;
      entries_[i * order_ - i * (i + 1) / 2 + j].Evaluate(
          t, x, values + k,
          slopes != nullptr ? slopes + k * index_dimension() : nullptr,
          row != nullptr ? &row : nullptr);
    }
    return true;
  }

 private:
  int order_;
  std::deque<FormulaConstraint> entries_;
};

}  // namespace

ConstraintFunction* SymmetricMatrix(const std::vector<Formula>& upper,
                                    int index_dimension, int size) {
  const int order = static_cast<int>(std::sqrt(2 * upper.size()));
  return new FormulaMatrix(upper, order, index_dimension, size);
}

ConstraintFunction* Formula::Constraint(int index_dimension,
                                        std::vector<int> sizes) const {
  return new FormulaConstraint(*this, index_dimension, std::move(sizes));
}

ceres::CostFunction* Formula::Cost(std::vector<int> sizes) const {
  return new FormulaCost(*this, std::move(sizes));
}

}  // namespace ceres_sip::test
