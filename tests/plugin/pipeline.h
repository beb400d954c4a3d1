// A user's Ceres program with the plugin added, on each route through Solve.

#ifndef CERES_SIP_TESTS_PLUGIN_PIPELINE_H_
#define CERES_SIP_TESTS_PLUGIN_PIPELINE_H_

#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "ceres/loss_function.h"
#include "ceres_sip/solver.h"
#include "support/general_problem.h"

namespace ceres_sip::test {

using Values = std::vector<double>;
using Blocks = std::vector<Values*>;

inline constexpr SubproblemSolverType kAllRoutes[] = {
    DENSE_SQP, SPARSE_SQP, AUGMENTED_LAGRANGIAN, AUTOMATIC};

struct Pipeline {
  // AUTOMATIC adds enough unknowns, at no cost, to start with plain Ceres.
  explicit Pipeline(SubproblemSolverType route,
                    const ceres::Problem::Options& host_options = {});

  void AddResidual(const Formula& r, const Blocks& blocks,
                   ceres::LossFunction* loss = nullptr);
  // |x - target|^2 / 2
  void Pull(Values* x, const Values& target);
  void AddObjective(const Formula& f, const Blocks& blocks);
  BlockId AddConstraint(const Formula& g, double from, double to,
                        const Blocks& blocks);
  // |x| <= radius for a point of the plane, as all the circle's tangents.
  BlockId AddDisc(Values* x, double radius = 1.0);

  void Solve() { ceres_sip::Solve(options, &problem, &summary); }
  void SolveTo(TerminationType expected);
  bool Says(const std::string& words) const;

  Values padding;
  ceres::Problem host;
  Problem problem{&host};
  Solver::Options options;
  Solver::Summary summary;
};

void ForEachRoute(const std::function<void(Pipeline&)>& test);

// The Euclidean distance.
double Distance(const Values& a, const Values& b);

// The point of the unit disc nearest to (3, 4), which costs 8.
void CheckOnDisc(const Values& x);

// Solves with each subproblem solver, and expects the given least cost.
void CheckOptimum(const GeneralProblem& problem, double cost);

// The call throws std::invalid_argument, with these words in its message.
void CheckRefused(const std::function<void()>& call, const std::string& words);

class Callback final : public ceres::IterationCallback {
 public:
  using Body =
      std::function<ceres::CallbackReturnType(const ceres::IterationSummary&)>;
  explicit Callback(Body body) : body_(std::move(body)) {}
  ceres::CallbackReturnType operator()(
      const ceres::IterationSummary& summary) override {
    return body_(summary);
  }

 private:
  Body body_;
};

// For formulas that watch where they are evaluated.
inline double Plain(double value) { return value; }
inline double Plain(const Formula::Jet& value) { return value.a; }

}  // namespace ceres_sip::test

#endif  // CERES_SIP_TESTS_PLUGIN_PIPELINE_H_
