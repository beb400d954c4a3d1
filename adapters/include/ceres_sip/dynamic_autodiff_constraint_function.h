#ifndef CERES_SIP_DYNAMIC_AUTODIFF_CONSTRAINT_FUNCTION_H_
#define CERES_SIP_DYNAMIC_AUTODIFF_CONSTRAINT_FUNCTION_H_

#include <algorithm>
#include <cstddef>
#include <limits>
#include <memory>
#include <utility>
#include <vector>

#include "ceres/jet.h"
#include "ceres/types.h"
#include "ceres_sip/constraint_function.h"
#include "ceres_sip/internal/adapter_parts.h"

namespace ceres_sip {

// AutoDiffConstraintFunction for sizes that are known only at run time:
//
//   template <typename T>
//   bool operator()(const T* t, T const* const* x, T* g) const;
template <typename Functor>
class DynamicAutoDiffConstraintFunction : public ConstraintFunction {
 public:
  DynamicAutoDiffConstraintFunction(
      Functor* functor, int num_values, int index_dimension,
      std::vector<int> block_sizes,
      ceres::Ownership ownership = ceres::TAKE_OWNERSHIP)
      : ConstraintFunction(num_values, index_dimension, std::move(block_sizes)),
        functor_(functor, ownership),
        num_inputs_(index_dimension) {
    internal::CheckNumValues(num_values);
    internal::RequireArgument(index_dimension > 0,
                              "index_dimension must be positive.");
    internal::RequireArgument(!parameter_block_sizes().empty(),
                              "block_sizes is empty.");
    for (const int size : parameter_block_sizes()) {
      internal::RequireArgument(size > 0,
                                "Every entry of block_sizes must be positive.");
      num_inputs_ += size;
    }
  }

  DynamicAutoDiffConstraintFunction(std::unique_ptr<Functor> functor,
                                    int num_values, int index_dimension,
                                    std::vector<int> block_sizes)
      : DynamicAutoDiffConstraintFunction(functor.release(), num_values,
                                          index_dimension,
                                          std::move(block_sizes)) {}

  // Makes the functor from the arguments after the sizes.
  template <typename... Args,
            typename = internal::IfMakesFunctor<Functor, Args...>>
  DynamicAutoDiffConstraintFunction(int num_values, int index_dimension,
                                    std::vector<int> block_sizes,
                                    Args&&... args)
      : DynamicAutoDiffConstraintFunction(
            internal::MakeFunctor<Functor>(std::forward<Args>(args)...),
            num_values, index_dimension, std::move(block_sizes)) {}

  bool Evaluate(const double* t, double const* const* parameters,
                double* values, double* index_jacobian,
                double** jacobians) const override {
    const std::vector<Column> columns = ListColumns(index_jacobian, jacobians);
    if (columns.empty()) return (*functor_)(t, parameters, values);
    // The search asks for the few derivatives in t alone, and asks often.
    if (columns.size() <= kWideStride / 2) {
      return Differentiate<kNarrowStride>(t, parameters, columns, values);
    }
    return Differentiate<kWideStride>(t, parameters, columns, values);
  }

 private:
  // Derivatives per call of the functor. Each call repeats the scalar work,
  // such as a cosine per filter tap, which the wide stride spreads thin.
  static constexpr int kNarrowStride = 4;
  static constexpr int kWideStride = 32;

  // The derivatives by one input go to entries[i * row_size], i a value.
  struct Column {
    int input;
    int row_size;
    double* entries;
  };

  std::vector<Column> ListColumns(double* index_jacobian,
                                  double** jacobians) const {
    std::vector<Column> columns;
    if (jacobians != nullptr) columns.reserve(num_inputs_);
    int first = 0;
    const auto add = [&](double* jacobian, int size) {
      for (int j = 0; jacobian != nullptr && j < size; ++j) {
        columns.push_back({first + j, size, jacobian + j});
      }
      first += size;
    };
    add(index_jacobian, index_dimension());
    const std::vector<int>& sizes = parameter_block_sizes();
    for (std::size_t b = 0; jacobians != nullptr && b < sizes.size(); ++b) {
      add(jacobians[b], sizes[b]);
    }
    return columns;
  }

  template <int kStride>
  bool Differentiate(const double* t, double const* const* parameters,
                     const std::vector<Column>& columns, double* values) const {
    using Jet = ceres::Jet<double, kStride>;
    std::vector<Jet> jets(num_inputs_ + num_values());
    Jet* next = jets.data();
    const auto load = [&](const double* source, int size) {
      for (int j = 0; j < size; ++j, ++next) next->a = source[j];
      return next - size;
    };
    const Jet* index = load(t, index_dimension());
    const std::vector<int>& sizes = parameter_block_sizes();
    std::vector<const Jet*> blocks(sizes.size());
    for (std::size_t b = 0; b < sizes.size(); ++b) {
      blocks[b] = load(parameters[b], sizes[b]);
    }
    Jet* outputs = next;

    const int num_columns = static_cast<int>(columns.size());
    for (int first = 0; first < num_columns; first += kStride) {
      const Column* pass = &columns[first];
      const int width = std::min(kStride, num_columns - first);
      for (int k = 0; k < width; ++k) jets[pass[k].input].v[k] = 1.0;
      // An output that the functor forgets must not read as satisfied.
      std::fill_n(outputs, num_values(),
                  Jet(std::numeric_limits<double>::quiet_NaN()));
      if (!(*functor_)(index, blocks.data(), outputs)) return false;
      for (int k = 0; k < width; ++k) {
        jets[pass[k].input].v[k] = 0.0;
        for (std::ptrdiff_t i = 0; i < num_values(); ++i) {
          pass[k].entries[i * pass[k].row_size] = outputs[i].v[k];
        }
      }
    }
    for (int i = 0; i < num_values(); ++i) values[i] = outputs[i].a;
    return true;
  }

  internal::Held<Functor> functor_;
  int num_inputs_;
};

}  // namespace ceres_sip

#endif  // CERES_SIP_DYNAMIC_AUTODIFF_CONSTRAINT_FUNCTION_H_
