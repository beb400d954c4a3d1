// Reruns the experiments of the paper that the method comes from.
//
// See docs/paper.md. A dash stands where no published figure is quoted.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <string>
#include <vector>

#include "ceres/normal_prior.h"
#include "ceres_sip/ceres_sip.h"
#include "support/paper_problems.h"
#include "support/plot/plot.h"
#include "support/text.h"

namespace {

using ceres_sip::Solver;
using paper::Chebyshev;
using paper::RandomProgram;

struct Method {
  ceres_sip::MethodType type;
  double lipschitz_constant;
  const char* published_cost;
  const char* published_iterations;

  std::string Name() const {
    if (type == ceres_sip::CLASSICAL_EXCHANGE) return "classical";
    if (type == ceres_sip::ADAPTIVE_REFINED_EXCHANGE) return "adaptive";
    return text::Concat("refined, L = ", lipschitz_constant);
  }

  Solver::Options Options(double gamma) const {
    Solver::Options options;
    options.method = type;
    options.lipschitz_constant = lipschitz_constant;
    options.feasibility_tolerance = gamma;
    options.num_initial_points = 21;  // As in the paper.
    return options;
  }
};

constexpr double kChebyshevGamma = 1e-6;
constexpr auto kClassical = ceres_sip::CLASSICAL_EXCHANGE;
constexpr auto kRefined = ceres_sip::REFINED_EXCHANGE;
constexpr Method kAdaptive = {ceres_sip::ADAPTIVE_REFINED_EXCHANGE, 0, "-",
                              "-"};

// The objective c . x.
ceres::CostFunction* Linear(const Eigen::VectorXd& c) {
  return new ceres::NormalPrior(c.transpose(), Eigen::VectorXd::Zero(c.size()));
}

// The largest g on a fine grid, to check the solver's own search.
template <typename Functor>
double Violation(const Functor& functor, const double* x, double end) {
  constexpr int kNumSamples = 20001;
  const auto g = [&](double t) {
    Eigen::Matrix<double, Functor::kNumValues, 1> values;
    functor(&t, x, values.data());
    return values.maxCoeff();
  };
  return std::max(0.0, plot::Max(plot::Sample(g, -end, end, kNumSamples)));
}

struct Outcome {
  Solver::Summary summary;
  double cost = 0.0;
  double violation = 0.0;
};

Outcome SolveChebyshev(const Method& method) {
  constexpr int kSize = Chebyshev::kSize;
  constexpr double kEnd = Chebyshev::kEnd;
  double x[kSize] = {};
  ceres::Problem problem;
  ceres_sip::Problem sip(&problem);
  sip.AddObjectiveBlock(Linear(Eigen::VectorXd::Unit(kSize, kSize - 1)), x);
  sip.AddConstraintBlock(
      new ceres_sip::AutoDiffConstraintFunction<Chebyshev, 2, 1, kSize>(
          new Chebyshev),
      ceres_sip::IndexSet::Interval(-kEnd, kEnd), x);
  Outcome outcome;
  ceres_sip::Solve(method.Options(kChebyshevGamma), &sip, &outcome.summary);
  outcome.cost = x[kSize - 1];
  outcome.violation = Violation(Chebyshev(), x, kEnd);
  return outcome;
}

Outcome SolveRandom(const RandomProgram& program,
                    const Solver::Options& options) {
  constexpr int kSize = RandomProgram::kSize;
  Eigen::VectorXd x = Eigen::VectorXd::Zero(kSize);
  ceres::Problem problem;
  problem.AddResidualBlock(new ceres::NormalPrior(program.N, x), nullptr,
                           x.data());
  ceres_sip::Problem sip(&problem);
  sip.AddObjectiveBlock(Linear(program.c), x.data());
  sip.AddConstraintBlock(
      new ceres_sip::AutoDiffConstraintFunction<RandomProgram, 1, 1, kSize>(
          new RandomProgram(program)),
      ceres_sip::IndexSet::Interval(-1.0, 1.0), x.data());
  Outcome outcome;
  ceres_sip::Solve(options, &sip, &outcome.summary);
  outcome.cost = (program.N * x).squaredNorm() / 2 + program.c.col(0).dot(x);
  outcome.violation = Violation(program, x.data(), 1.0);
  return outcome;
}

void PrintHeading(const char* title, const char* last_column) {
  std::printf("%s\n%-17s %12s %6s %11s %6s %10s  %s\n", title, "method", "cost",
              "paper", "iterations", "paper", "violation", last_column);
}

void PrintRow(const Method& method, double cost, double iterations,
              double violation, const std::string& last_column) {
  std::printf("%-17s %12.6f %6s %11g %6s %10.1e  %s\n", method.Name().c_str(),
              cost, method.published_cost, iterations,
              method.published_iterations, violation, last_column.c_str());
}

Solver::Summary PrintChebyshevRow(const Method& method) {
  const auto [summary, cost, violation] = SolveChebyshev(method);
  PrintRow(method, cost, summary.num_iterations, violation,
           ceres_sip::TerminationTypeToString(summary.termination_type));
  return summary;
}

void RunChebyshev() {
  // A violation of 0 has no place on a logarithmic axis.
  constexpr double kLeastDrawn = 1e-12;
  plot::Panel costs("Chebyshev approximation: the cost", {"iteration"},
                    {"bound on the error"});
  plot::Panel violations("Chebyshev approximation: the worst violation",
                         {"iteration"}, {"largest g (drawn from 1e-12 up)"});
  violations.y.is_logarithmic = true;
  const auto draw = [&](const Method& method, plot::Color color) {
    Solver::Summary summary = PrintChebyshevRow(method);
    plot::Points cost;
    plot::Points violation;
    for (const ceres_sip::IterationSummary& round : summary.iterations) {
      const double i = round.iteration;
      cost.push_back({i, round.cost});
      violation.push_back({i, std::max(round.max_violation, kLeastDrawn)});
    }
    for (const plot::Style style : {plot::kLine, plot::kDots}) {
      const std::string label = style == plot::kLine ? method.Name() : "";
      costs.Add(label, style, color, cost);
      violations.Add(label, style, color, violation);
    }
    return summary;
  };

  PrintHeading("Table 1. Chebyshev approximation, gamma = 1e-6", "ending");
  draw({kClassical, 0, "0.465", "16"}, plot::kOrange);
  draw({kRefined, 30, "0.465", "10"}, plot::kGreen);
  draw(kAdaptive, plot::kBlue);

  PrintHeading(
      "\nTable 2. The same problem as L varies; its curvature reaches 23",
      "ending");
  const Solver::Summary too_small =
      draw({kRefined, 10, "0.504", "7"}, plot::kPurple);
  PrintChebyshevRow({kRefined, 100, "-", "-"});
  PrintChebyshevRow({kRefined, 1000, "-", "-"});
  std::printf("With L = 10: %s\n", too_small.message.c_str());

  violations.Add("gamma", plot::kDashed, plot::kBlack,
                 plot::Horizontal(kChebyshevGamma));
  plot::Save("paper_cost.svg", {costs});
  plot::Save("paper_violation.svg", {violations});
}

void RunRandomPrograms() {
  constexpr int kNumPrograms = 50;
  constexpr double kGamma = 1e-5;
  // The classical method solves relaxations, so its cost is a lower bound.
  constexpr double kReferenceGamma = 1e-8;
  const Method classical = {kClassical, 0, "-", "5.24"};
  std::vector<double> optima;
  optima.reserve(kNumPrograms);
  for (int seed = 0; seed < kNumPrograms; ++seed) {
    optima.push_back(
        SolveRandom(RandomProgram(seed), classical.Options(kReferenceGamma))
            .cost);
  }

  PrintHeading("\nTable 3. Means over 50 random programs, gamma = 1e-5",
               "optimal");
  for (const Method& method : {classical, Method{kRefined, 30, "-", "1.04"},
                               Method{kRefined, 40, "-", "1.04"},
                               Method{kRefined, 100, "-", "1.24"}, kAdaptive}) {
    double cost = 0.0;
    double iterations = 0.0;
    double violation = 0.0;
    int num_optimal = 0;
    for (int seed = 0; seed < kNumPrograms; ++seed) {
      const Solver::Options options = method.Options(kGamma);
      const Outcome outcome = SolveRandom(RandomProgram(seed), options);
      cost += outcome.cost / kNumPrograms;
      iterations += outcome.summary.num_iterations;
      violation = std::max(violation, outcome.violation);
      num_optimal += outcome.violation <= kGamma &&
                     outcome.cost - optima[seed] <=
                         options.optimality_tolerance * std::abs(optima[seed]);
    }
    PrintRow(method, cost, iterations / kNumPrograms, violation,
             std::to_string(num_optimal));
  }
}

}  // namespace

int main() {
  RunChebyshev();
  RunRandomPrograms();
}
