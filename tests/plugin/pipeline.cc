#include "plugin/pipeline.h"

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <stdexcept>

namespace ceres_sip::test {
namespace {

constexpr int kNumPaddingBlocks = 160;

std::vector<int> Sizes(const Blocks& blocks) {
  std::vector<int> sizes;
  for (const Values* block : blocks)
    sizes.push_back(static_cast<int>(block->size()));
  return sizes;
}

std::vector<double*> Pointers(const Blocks& blocks) {
  std::vector<double*> pointers;
  for (Values* block : blocks) pointers.push_back(block->data());
  return pointers;
}

}  // namespace

Pipeline::Pipeline(SubproblemSolverType route,
                   const ceres::Problem::Options& host_options)
    : padding(route == AUTOMATIC ? kNumPaddingBlocks : 0, 0.0),
      host(host_options),
      options(TightOptions(route)) {
  for (double& value : padding)
    host.AddResidualBlock(FORMULA(x[0]).Cost({1}), nullptr, &value);
}

void Pipeline::AddResidual(const Formula& r, const Blocks& blocks,
                           ceres::LossFunction* loss) {
  host.AddResidualBlock(r.Cost(Sizes(blocks)), loss, Pointers(blocks));
}

void Pipeline::Pull(Values* x, const Values& target) {
  for (std::size_t j = 0; j < target.size(); ++j)
    AddResidual(FORMULA(x[j] - target[j]), {x});
}

void Pipeline::AddObjective(const Formula& f, const Blocks& blocks) {
  problem.AddObjectiveBlock(f.Cost(Sizes(blocks)), Pointers(blocks));
}

BlockId Pipeline::AddConstraint(const Formula& g, double from, double to,
                                const Blocks& blocks) {
  return problem.AddConstraintBlock(g.Constraint(1, Sizes(blocks)),
                                    IndexSet::Interval(from, to),
                                    Pointers(blocks));
}

BlockId Pipeline::AddDisc(Values* x, double radius) {
  return AddConstraint(FORMULA(x[0] * cos(t[0]) + x[1] * sin(t[0]) - radius),
                       -M_PI, M_PI, {x});
}

void Pipeline::SolveTo(TerminationType expected) {
  Solve();
  BOOST_TEST(summary.termination_type == expected,
             summary.BriefReport() << " " << summary.message);
}

bool Pipeline::Says(const std::string& words) const {
  return summary.message.find(words) != std::string::npos;
}

void ForEachRoute(const std::function<void(Pipeline&)>& test) {
  for (const SubproblemSolverType route : kAllRoutes) {
    BOOST_TEST_INFO_SCOPE(SubproblemSolverTypeToString(route));
    Pipeline pipeline(route);
    test(pipeline);
  }
}

double Distance(const Values& a, const Values& b) {
  double square = 0.0;
  for (std::size_t j = 0; j < a.size(); ++j) square += Square(a[j] - b.at(j));
  return std::sqrt(square);
}

void CheckOnDisc(const Values& x) {
  BOOST_TEST(std::hypot(x[0], x[1]) <= 1.0 + 1e-8);
  BOOST_TEST(Square(Distance(x, {3.0, 4.0})) / 2 == 8.0,
             boost::test_tools::tolerance(1e-8));
}

void CheckOptimum(const GeneralProblem& problem, double cost) {
  for (const SubproblemSolverType solver : kAllSolvers) {
    GeneralProblem copy = problem;
    const Solver::Summary summary = copy.Solve(TightOptions(solver));
    BOOST_TEST_INFO_SCOPE(SubproblemSolverTypeToString(solver)
                          << ", expecting " << cost << ": "
                          << summary.BriefReport() << " " << summary.message);
    BOOST_TEST(summary.termination_type == CONVERGENCE);
    BOOST_TEST(copy.Violation() <= 1e-8);
    // A relative tolerance means nothing at a cost of 0.
    BOOST_TEST(std::abs(copy.Cost() - cost) <=
               (cost == 0.0 ? 1e-8 : 2e-8 * std::abs(cost)));
  }
}

void CheckRefused(const std::function<void()>& call, const std::string& words) {
  std::string message = "nothing was thrown";
  try {
    call();
  } catch (const std::invalid_argument& error) {
    message = error.what();
  }
  BOOST_TEST(message.find(words) != std::string::npos,
             "expected \"" << words << "\", but " << message);
}

}  // namespace ceres_sip::test
