// Trajectories and optimal control from naive starts, in a form that any solver
// can take.

#ifndef CERES_SIP_TESTS_SUPPORT_MOTION_H_
#define CERES_SIP_TESTS_SUPPORT_MOTION_H_

#include <memory>
#include <vector>

#include "ceres/cost_function.h"
#include "ceres_sip/solver.h"

namespace ceres_sip::test {

class MotionProblem {
 public:
  enum Role { kResidual, kObjective, kEquality, kForAll };
  struct Block {
    int offset;  // In x.
    int size;
    bool is_constant;
  };
  // Either an ordinary function, or one of t in [0, 1].
  struct Term {
    int num_values() const {
      return role == kForAll ? indexed->num_values() : plain->num_residuals();
    }

    Role role;
    std::vector<int> blocks;
    std::shared_ptr<ceres::CostFunction> plain;
    std::shared_ptr<ConstraintFunction> indexed = nullptr;
  };

  // Returns the block's number. Missing bounds are infinite.
  int AddBlock(const std::vector<double>& start, bool is_constant = false,
               const std::vector<double>& lower_bounds = {},
               const std::vector<double>& upper_bounds = {});

  // A term's values at a point like x. The Jacobian, if wanted, has a column
  // for each coordinate of its blocks.
  Eigen::VectorXd Evaluate(const Term& term, const double* point,
                           double t = 0.0,
                           Eigen::MatrixXd* jacobian = nullptr) const;
  Solver::Summary Solve(const Solver::Options& options);
  // By brute force.
  double Cost() const;
  double Violation() const;

  std::vector<double> x;
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<Block> blocks;
  std::vector<Term> terms;
};

// The hanging chain and Goddard's rocket, after the COPS collection of Dolan,
// Moré and Munson, on n intervals of the trapezoidal rule.
MotionProblem Chain(int n);
MotionProblem Rocket(int n);
// A cart-pole's swing-up, whose cart has limits between the nodes.
MotionProblem CartPole(int n);
// A spline of n segments with a speed limit, which starts straight through a
// row of discs. Their centres lie up to `scatter` beside it.
MotionProblem Discs(int n, double scatter = 0.6);

}  // namespace ceres_sip::test

#endif  // CERES_SIP_TESTS_SUPPORT_MOTION_H_
