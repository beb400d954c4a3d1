#ifndef CERES_SIP_HOST_RESIDUALS_H_
#define CERES_SIP_HOST_RESIDUALS_H_

#include <functional>
#include <optional>
#include <vector>

#include "host/variables.h"

namespace ceres {
class CostFunction;
class LossFunction;
}  // namespace ceres

namespace ceres_sip::internal {

// The user's residual blocks, evaluated at the current point as Ceres would.
class Residuals {
 public:
  struct Options {
    bool are_used = true;
    bool applies_losses = true;
    // Blocks are always summed in their order, so this changes no result.
    int num_threads = 1;
  };

  struct Block {
    const ceres::CostFunction* function;
    const ceres::LossFunction* loss;
    int first_parameter;
    int first_variable;
    int num_variables;
    int num_columns;  // The sizes of its variables, summed.
  };

  // One block at one point. Its cost is rho(|residuals|^2) / 2.
  struct Evaluation {
    Vector residuals;
    double rho[3] = {};  // The loss and its first two derivatives.
    RowMatrix jacobian;  // In the ambient coordinates of the block's support.
    std::vector<double> storage;
    std::vector<double*> pointers;
  };

  // Reads the blocks of the host and adds their parameters to the variables.
  void Read(const ceres::Problem& host, const Options& options,
            Variables* variables);

  const std::vector<Block>& blocks() const { return blocks_; }
  Support support(const Block& block) const {
    return {variables_.data() + block.first_variable, block.num_variables};
  }
  double* const* parameters(const Block& block) const {
    return parameters_.data() + block.first_parameter;
  }

  bool has_variables() const { return !variables_.empty(); }
  bool has_losses() const { return has_losses_; }
  // Whether some loss bends down along a large residual, as Cauchy's does.
  bool HasNonconvexLoss() const;

  // These fail where a cost function does, or yields what is not finite.

  bool Evaluate(const Block& block, Evaluation* result) const;
  // Of the blocks that have variables, or else of those that have none.
  std::optional<double> Cost(bool of_fixed_blocks = false) const;

  // Hands sqrt(rho') J of each block, in tangent coordinates, to the sink, and
  // adds the gradient of the cost to `gradient`. As in Ceres, J is corrected
  // for a loss with rho'' > 0. With rho'' < 0, rho' J'J suits far points, but
  // gives an outlier a curvature along its residual that it does not have. If
  // asked, that is corrected too, as far as it stays convex.
  using Sink = std::function<void(Support, const RowMatrix&)>;
  bool Linearize(const Variables& variables, bool counts_loss_curvature,
                 const Sink& sink, double* cost, Vector* gradient) const;
  // The multiple of (J'r) (J'r)' that the corrected matrix still lacks.
  static double LackingRadialCurvature(const Evaluation& evaluation);

 private:
  // As Evaluate, but the Jacobian may not be finite.
  bool Differentiate(const Block& block, Evaluation* result) const;
  // The end of the blocks from `first` on that threads evaluate at a time.
  int EndOfBatch(int first) const;

  int num_threads_ = 1;
  std::vector<Block> blocks_;
  std::vector<double*> parameters_;
  std::vector<char> is_variable_;  // By position in parameters_.
  std::vector<int> variables_;
  bool has_losses_ = false;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_HOST_RESIDUALS_H_
