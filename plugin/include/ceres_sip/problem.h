#ifndef CERES_SIP_PROBLEM_H_
#define CERES_SIP_PROBLEM_H_

#include <memory>
#include <string>
#include <vector>

#include "ceres/cost_function.h"
#include "ceres/problem.h"
#include "ceres/types.h"
#include "ceres_sip/constraint_function.h"
#include "ceres_sip/index_set.h"
#include "ceres_sip/internal/export.h"
#include "ceres_sip/types.h"

namespace ceres_sip {

// One part of a maximum that spans several functions or sets.
struct MinimaxPiece {
  ConstraintFunction* function;
  IndexSet index_set;
  std::vector<double*> parameter_blocks;
};

// What is added to a ceres::Problem:
//
//   minimise    Ceres's cost + objective blocks + minimax blocks
//   subject to  g(x, t) <= 0 for every t in T,  c(x) <= 0,  h(x) = 0
//
// Bounds, manifolds and constant blocks are set on the ceres::Problem, which
// is borrowed, is never edited, and may change between solves. A parameter
// block that it does not know is free.
//
// The Add methods take ownership of their function, also when they throw
// std::invalid_argument. One function may be added many times.
class CERES_SIP_EXPORT Problem {
 public:
  struct Options {
    // Applies to every ConstraintFunction and CostFunction added here.
    ceres::Ownership function_ownership = ceres::TAKE_OWNERSHIP;
  };

  explicit Problem(ceres::Problem* problem);
  Problem(ceres::Problem* problem, const Options& options);
  Problem(Problem&&) noexcept;
  Problem& operator=(Problem&&) noexcept;
  ~Problem();

  // Every value of the function is <= 0 on all of the set.
  BlockId AddConstraintBlock(ConstraintFunction* function,
                             const IndexSet& index_set,
                             const std::vector<double*>& parameter_blocks);
  template <typename... Ts>
  BlockId AddConstraintBlock(ConstraintFunction* function,
                             const IndexSet& index_set, double* x0, Ts*... xs) {
    return AddConstraintBlock(function, index_set, Blocks{x0, xs...});
  }

  // The function's n * n values are a symmetric matrix, none of whose
  // eigenvalues is above 0 on all of the set. Solve throws
  // std::invalid_argument if it meets one that is not symmetric.
  BlockId AddMatrixConstraintBlock(
      ConstraintFunction* function, const IndexSet& index_set,
      const std::vector<double*>& parameter_blocks);
  template <typename... Ts>
  BlockId AddMatrixConstraintBlock(ConstraintFunction* function,
                                   const IndexSet& index_set, double* x0,
                                   Ts*... xs) {
    return AddMatrixConstraintBlock(function, index_set, Blocks{x0, xs...});
  }

  // Adds the largest absolute value of the function over the set to the cost.
  BlockId AddMinimaxBlock(ConstraintFunction* function,
                          const IndexSet& index_set,
                          const std::vector<double*>& parameter_blocks);
  template <typename... Ts>
  BlockId AddMinimaxBlock(ConstraintFunction* function,
                          const IndexSet& index_set, double* x0, Ts*... xs) {
    return AddMinimaxBlock(function, index_set, Blocks{x0, xs...});
  }
  // Adds one maximum, taken over all the pieces.
  BlockId AddMinimaxBlock(const std::vector<MinimaxPiece>& pieces);

  // Adds the function's one output, not its square, to the cost.
  BlockId AddObjectiveBlock(ceres::CostFunction* function,
                            const std::vector<double*>& parameter_blocks);
  template <typename... Ts>
  BlockId AddObjectiveBlock(ceres::CostFunction* function, double* x0,
                            Ts*... xs) {
    return AddObjectiveBlock(function, Blocks{x0, xs...});
  }

  // Every output is <= 0.
  BlockId AddInequalityBlock(ceres::CostFunction* function,
                             const std::vector<double*>& parameter_blocks);
  template <typename... Ts>
  BlockId AddInequalityBlock(ceres::CostFunction* function, double* x0,
                             Ts*... xs) {
    return AddInequalityBlock(function, Blocks{x0, xs...});
  }

  // Every output is 0.
  BlockId AddEqualityBlock(ceres::CostFunction* function,
                           const std::vector<double*>& parameter_blocks);
  template <typename... Ts>
  BlockId AddEqualityBlock(ceres::CostFunction* function, double* x0,
                           Ts*... xs) {
    return AddEqualityBlock(function, Blocks{x0, xs...});
  }

  // Deletes an owned function when no other block uses it.
  void RemoveBlock(BlockId id);

  // The name that messages and reports use in place of "block N".
  void SetBlockName(BlockId id, const std::string& name);

  int NumBlocks() const;

 private:
  friend class internal::ProblemImpl;
  using Blocks = std::vector<double*>;

  std::unique_ptr<internal::ProblemImpl> impl_;
};

}  // namespace ceres_sip

#endif  // CERES_SIP_PROBLEM_H_
