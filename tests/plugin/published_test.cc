// The methods of Gomoto, Yamashita, Okuno and Hayashi, and their claims.

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "Eigen/LU"
#include "plugin/pipeline.h"
#include "support/chebyshev.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(published)

namespace tt = boost::test_tools;

// It bounds the curvature of the Chebyshev problem's error, which is 23.
constexpr double kValidL = 30;

Solver::Options Published(MethodType method, double lipschitz_constant = 0.0) {
  Solver::Options options = TightOptions();
  options.method = method;
  options.lipschitz_constant = lipschitz_constant;
  options.num_initial_points = 21;
  options.feasibility_tolerance = options.optimality_tolerance = 1e-6;
  return options;
}

Solver::Summary SolveChebyshev(const Solver::Options& options) {
  GeneralProblem problem = ChebyshevProblem();
  Solver::Summary summary = problem.Solve(options);
  BOOST_TEST(summary.termination_type == CONVERGENCE, summary.message);
  BOOST_TEST(problem.Violation() <= options.feasibility_tolerance);
  BOOST_TEST(std::abs(problem.Cost() - kChebyshevOptimum) <= 1e-6);
  return summary;
}

BOOST_AUTO_TEST_CASE(RefinementSavesIterations) {
  BOOST_TEST(
      SolveChebyshev(Published(REFINED_EXCHANGE, kValidL)).num_iterations <
      SolveChebyshev(Published(CLASSICAL_EXCHANGE)).num_iterations);
}

BOOST_AUTO_TEST_CASE(TooSmallAnLIsExposed) {
  GeneralProblem problem = ChebyshevProblem();
  const Solver::Summary summary =
      problem.Solve(Published(REFINED_EXCHANGE, 10));
  BOOST_TEST(summary.termination_type == NO_CONVERGENCE);
  BOOST_TEST(problem.Violation() <= 1e-6);
  BOOST_TEST(std::abs(problem.Cost() - 0.504) < 1e-3);
  BOOST_TEST(summary.message.find("L is too small") != std::string::npos);

  const std::string advice = "Try lipschitz_constant = ";
  const auto place = summary.message.find(advice);
  BOOST_TEST_REQUIRE(place != std::string::npos);
  SolveChebyshev(Published(REFINED_EXCHANGE, std::stod(summary.message.substr(
                                                 place + advice.size()))));
}

BOOST_AUTO_TEST_CASE(DiscretizationNeverDropsAPoint) {
  int before = 0;
  for (const auto& round :
       SolveChebyshev(Published(DISCRETIZATION)).iterations) {
    BOOST_TEST(round.num_working_points > before);
    before = round.num_working_points;
  }
}

BOOST_AUTO_TEST_CASE(ShrinkingSchedule) {
  for (Solver::Options options :
       {Published(CLASSICAL_EXCHANGE), Published(REFINED_EXCHANGE, kValidL),
        Published(ADAPTIVE_REFINED_EXCHANGE)}) {
    options.initial_feasibility_tolerance = 1.0;
    options.tolerance_reduction = 0.5;
    SolveChebyshev(options);
  }
}

BOOST_AUTO_TEST_CASE(EveryMethodWithEverySolver) {
  for (const MethodType method :
       {REFINED_EXCHANGE, CLASSICAL_EXCHANGE, DISCRETIZATION}) {
    BOOST_TEST_INFO_SCOPE(MethodTypeToString(method));
    ForEachRoute([&](Pipeline& p) {
      Values x = {0.0, 0.0};
      p.Pull(&x, {3.0, 4.0});
      p.AddDisc(&x);
      p.options.method = method;
      p.options.lipschitz_constant = 6.0;
      p.SolveTo(CONVERGENCE);
      CheckOnDisc(x);
    });
  }
}

// Both forms state the same subproblem, so each round costs the same.
BOOST_AUTO_TEST_CASE(DualFormAgreesWithProjection) {
  GeneralProblem interval{{0.0, 0.0}};
  interval.residuals = {FORMULA(x[0] - 3.0), FORMULA(x[1] - 4.0)};
  GeneralProblem polytope = interval;
  interval.constraints = {
      {FORMULA(x[0] * t[0] + x[1] - t[0] * t[0] - 1.0), {0.0}, {1.2}}};
  polytope.constraints = {
      {FORMULA(x[0] * t[0] + x[1] * t[1] - t[0] * t[0] - t[1] * t[1] - 1.0),
       {0.0, 0.0},
       {1.0, 1.0},
       {{1.0, 1.0, 1.1}}}};
  for (const GeneralProblem& problem : {interval, polytope}) {
    for (const SubproblemSolverType solver : kAllSolvers) {
      BOOST_TEST_INFO_SCOPE(SubproblemSolverTypeToString(solver)
                            << " " << problem.constraints[0].lower.size());
      Solver::Options options = TightOptions(solver);
      options.method = REFINED_EXCHANGE;
      options.lipschitz_constant = 3.0;
      options.num_initial_points = 2;
      GeneralProblem forms[] = {problem, problem};
      double first_costs[2];
      for (const int dual : {0, 1}) {
        options.use_dual_form = dual == 1;
        const Solver::Summary summary = forms[dual].Solve(options);
        BOOST_TEST(summary.termination_type == CONVERGENCE, summary.message);
        BOOST_TEST(forms[dual].Violation() <= 1e-8);
        first_costs[dual] = summary.iterations.at(0).cost;
      }
      // The sparse solver may fall back on plain cuts for a round.
      if (solver != SPARSE_SQP)
        BOOST_TEST(first_costs[0] == first_costs[1], tt::tolerance(1e-6));
      BOOST_TEST(forms[0].Cost() == forms[1].Cost(), tt::tolerance(2e-8));
    }
  }
}

BOOST_AUTO_TEST_CASE(CostRisesTowardsTheOptimum) {
  for (const Solver::Options& options :
       {Published(CLASSICAL_EXCHANGE), Published(REFINED_EXCHANGE, kValidL)}) {
    double before = 0.0;
    for (const auto& round : SolveChebyshev(options).iterations) {
      BOOST_TEST(round.cost >= before - 1e-7);
      BOOST_TEST(round.cost <= kChebyshevOptimum + 1e-7);
      before = round.cost;
    }
  }
}

// Raising the bound by the violation gives a feasible point, so the cost is
// within gamma of the optimum.
BOOST_AUTO_TEST_CASE(SolutionApproachesTheOptimumWithGamma) {
  GeneralProblem exact = ChebyshevProblem();
  exact.Solve(TightOptions());
  for (const double gamma : {1e-1, 1e-3, 1e-5, 1e-7}) {
    BOOST_TEST_INFO_SCOPE(gamma);
    Solver::Options options = Published(REFINED_EXCHANGE, kValidL);
    options.feasibility_tolerance = options.optimality_tolerance = gamma;
    GeneralProblem problem = ChebyshevProblem();
    BOOST_TEST(problem.Solve(options).termination_type == CONVERGENCE);
    BOOST_TEST(problem.Violation() <= gamma);
    BOOST_TEST(std::abs(problem.Cost() - exact.Cost()) <= gamma);
    BOOST_TEST(Distance(problem.x, exact.x) <= std::sqrt(gamma));
  }
}

// Any multipliers >= 0 give a lower bound, by weak duality, so a feasible point
// that meets it is optimal.
BOOST_AUTO_TEST_CASE(RandomProgramsReachTheOptimum) {
  using paper::RandomProgram;
  constexpr int kSize = RandomProgram::kSize;
  for (unsigned seed = 0; seed < 50; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    const RandomProgram program(seed);
    const auto dot = [](const Eigen::VectorXd& a) {
      return Formula([a](const auto* x, const auto*) {
        auto sum = 0.0 * x[0];
        for (int j = 0; j < kSize; ++j) sum += a[j] * x[j];
        return sum;
      });
    };
    const Formula g([program](const auto* x, const auto* t) {
      auto value = *t;
      program(t, x, &value);
      return value;
    });
    GeneralProblem problem{
        Values(kSize, 0.0), {dot(program.c)}, {{g, {-1.0}, {1.0}}}};
    for (const auto row : program.N.rowwise())
      problem.residuals.push_back(dot(row.transpose()));
    const Solver::Summary summary = problem.Solve(TightOptions());
    BOOST_TEST(summary.termination_type == CONVERGENCE, summary.message);
    BOOST_TEST(problem.Violation() <= 1e-8);

    Eigen::VectorXd slope = program.c;
    double bound = 0.0;
    for (const ActivePoint& point : summary.active_points) {
      BOOST_TEST((point.multiplier >= 0.0 && std::abs(point.t[0]) <= 1.0));
      const auto at_t = [&](const double* c) {
        return point.multiplier *
               Horner(c, RandomProgram::kNumTerms, point.t[0]);
      };
      bound -= at_t(program.beta.data());
      for (int j = 0; j < kSize; ++j) slope[j] += at_t(&program.alpha(0, j));
    }
    bound -=
        program.N.transpose().partialPivLu().solve(slope).squaredNorm() / 2;
    BOOST_TEST(problem.Cost() == bound, tt::tolerance(1e-6));
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
