// The Solve that takes Ceres's options and fills Ceres's summary.

#include <algorithm>
#include <stdexcept>
#include <string>
#include <utility>

#include "base/format.h"
#include "ceres_sip/solver.h"
#include "exchange/inspection.h"
#include "exchange/starts.h"
#include "host/snapshot.h"
#include "solve_program.h"

namespace ceres_sip::internal {
namespace {

// A point is of no use until it is known to be feasible. So checking it, or
// moving it onto the constraints, may pass the time limit by this share of the
// time spent, and by this at least.
constexpr double kGraceShare = 0.1;
constexpr double kMinGraceInSeconds = 0.25;
// A function tolerance beyond this would accept any point.
constexpr double kMaxOptimalityTolerance = 0.1;

// The user has asked for an end, so the way back to the constraints may take no
// more steps than two of Ceres's default solves.
class StepLimit final : public ceres::IterationCallback {
 public:
  ceres::CallbackReturnType operator()(
      const ceres::IterationSummary& step) override {
    constexpr int kMaxSteps = 100;
    return step.iteration < kMaxSteps ? ceres::SOLVER_CONTINUE
                                      : ceres::SOLVER_TERMINATE_SUCCESSFULLY;
  }
};

// Plain Ceres solves the problem first. Only if its point violates a constraint
// does the exchange method go on from there, with the steps and the time that
// are left. A solve in which constraints were active is continued instead,
// unless they turn out not to bind any more.
class CeresTermsSolver {
 public:
  CeresTermsSolver(const ceres::Solver::Options& options, ProblemImpl* problem,
                   ceres::Solver::Summary* summary, Solver::Summary* own)
      : options_(options),
        problem_(*problem),
        summary_(*summary),
        own_(*own),
        deadline_(options.max_solver_time_in_seconds),
        constraints_(problem->host(), Program::ConstraintsOf(problem), &count_),
        start_(*problem->host(), constraints_.variables()) {}

  void Solve() {
    try {
      if (!IsCeresCost() || HasActivePoints()) {
        if (!Describe()) return;
        SolveWithConstraints(false);
        if (IsCeresCost() && summary_.termination_type == ceres::CONVERGENCE &&
            !HasActivePoints()) {
          start_.Restore();
          SolveFromCeresPoint();
        }
      } else {
        SolveFromCeresPoint();
      }
    } catch (...) {
      End(ceres::FAILURE, "An exception ended the solve.");
      throw;
    }
    summary_.minimizer_time_in_seconds +=
        deadline_.Elapsed() - summary_.total_time_in_seconds;
    summary_.total_time_in_seconds = deadline_.Elapsed();
  }

 private:
  // False if the cost has other parts or there are equalities.
  bool IsCeresCost() const {
    const auto& blocks = problem_.blocks();
    return std::all_of(blocks.begin(), blocks.end(), [](const auto& entry) {
      return entry.second.role == Block::kInequality ||
             entry.second.role == Block::kMatrix;
    });
  }

  bool HasActivePoints() const {
    const auto& blocks = problem_.blocks();
    return std::any_of(blocks.begin(), blocks.end(), [](const auto& entry) {
      return !entry.second.last_active_points.empty();
    });
  }

  // Ceres checks and describes the problem, and takes no step.
  bool Describe() {
    ceres::Solver::Options options = options_;
    options.max_num_iterations = std::min(options.max_num_iterations, 0);
    options.callbacks.clear();
    options.minimizer_progress_to_stdout = false;
    ceres::Solve(options, problem_.host(), &summary_);
    summary_.iterations.clear();
    return summary_.IsSolutionUsable();
  }

  void SolveFromCeresPoint() {
    ceres::Solver::Options options = options_;
    options.max_solver_time_in_seconds =
        std::min(options.max_solver_time_in_seconds,
                 std::max(deadline_.Remaining(), 0.0));
    ceres::Solve(options, problem_.host(), &summary_);
    if (!summary_.IsSolutionUsable()) return;
    const Inspection point = Inspect(constraints_);
    if (!point.is_feasible) return SolveWithConstraints(true);
    KeepForNextSolve({}, &problem_);
    if (point.lacks_proof)
      summary_.message += " Warning: A proof was asked for and not achieved.";
  }

  void SolveWithConstraints(bool has_ceres_point) {
    const Program program(
        problem_.host(), Program::Of(&problem_, options_.num_threads), &count_);
    Vector last = program.variables().Get();
    own_.is_feasible = false;
    own_.iterations.clear();
    own_.warnings.clear();
    own_.termination_type = USER_SUCCESS;
    own_.message = summary_.message;
    bool is_cut_short = true;
    if (summary_.termination_type != ceres::USER_SUCCESS) {
      start_.Restore();
      const Outcome outcome = TakeRounds(
          program, has_ceres_point ? std::optional(last) : std::nullopt);
      if (!own_.iterations.empty()) last = outcome.last_x;
      is_cut_short = outcome.ending == Ending::kStepLimit ||
                     outcome.ending == Ending::kIterationLimit ||
                     outcome.ending == Ending::kTimeLimit ||
                     outcome.ending == Ending::kUserSuccess;
    }
    if (is_cut_short) RegainFeasibility(program, last);
    if (is_cut_short && !own_.is_feasible) {
      start_.Restore();
      TakeIfBetter(program, program.variables().Get());
    }

    if (own_.termination_type == USER_FAILURE)
      return End(ceres::USER_FAILURE, own_.message);
    if (!own_.IsSolutionUsable())
      return End(ceres::FAILURE,
                 own_.message +
                     (is_cut_short ? " No feasible point was reached." : ""));
    summary_.final_cost = own_.final_cost;
    if (own_.termination_type == CONVERGENCE)
      own_.message =
          Format("Tolerance reached at a feasible point. Violation %.2e.",
                 own_.max_violation);
    // Ceres's summary has no other place for them.
    for (const std::string& warning : own_.warnings)
      own_.message += " Warning: " + warning;
    End(own_.termination_type == CONVERGENCE    ? ceres::CONVERGENCE
        : own_.termination_type == USER_SUCCESS ? ceres::USER_SUCCESS
                                                : ceres::NO_CONVERGENCE,
        own_.message);
  }

  Outcome TakeRounds(const Program& program,
                     std::optional<Vector> ceres_point) {
    Solver::Options options;
    options.ceres_options = options_;
    options.ceres_options.check_gradients = false;
    options.ceres_options.max_solver_time_in_seconds =
        std::max(deadline_.Remaining(), 0.0);
    options.optimality_tolerance =
        std::clamp(options_.function_tolerance, options.optimality_tolerance,
                   kMaxOptimalityTolerance);
    options.max_num_iterations =
        std::max(options.max_num_iterations, options_.max_num_iterations);
    if (summary_.iterations.empty())
      summary_.num_successful_steps = summary_.num_unsuccessful_steps = 0;
    const bool has_other_cost = !program.IsLeastSquares();
    Monitor monitor(options, &summary_);
    Findings findings;
    Outcome outcome = SolveProgram(program, &problem_, std::move(ceres_point),
                                   &monitor, &own_, &findings);
    if (has_other_cost) summary_.initial_cost = own_.initial_cost;
    return outcome;
  }

  // The rounds near a solution from outside. Where a limit has stopped them,
  // their last point is moved onto the constraints, with no regard to the cost,
  // and is taken if it beats the best feasible one.
  void RegainFeasibility(const Program& program, const Vector& last) {
    const Vector best = program.variables().Get();
    if (own_.is_feasible && best == last) return;
    program.variables().Set(last);
    Solver::Options options = OptionsWithGrace();
    StepLimit limit;
    options.ceres_options.callbacks = {&limit};
    Monitor monitor(options);
    Vector x = constraints_.variables().Get();
    if (constraints_.variables().MoveInside(&x))
      Minimize(constraints_, {x}, &monitor);
    TakeIfBetter(program, best);
  }

  // Keeps the host's point if it is feasible and beats `best`.
  void TakeIfBetter(const Program& program, const Vector& best) {
    const Inspection point = Inspect(program);
    const double cost = point.cost + program.host().fixed_cost();
    if (!point.is_feasible || (own_.is_feasible && own_.final_cost <= cost))
      return program.variables().Set(best);
    own_.is_feasible = true;
    own_.final_cost = cost;
  }

  Inspection Inspect(const Program& program) const {
    return internal::Inspect(program, OptionsWithGrace());
  }

  Solver::Options OptionsWithGrace() const {
    Solver::Options options;
    options.ceres_options.num_threads = options_.num_threads;
    options.max_solver_time_in_seconds =
        std::max({deadline_.Remaining(), kGraceShare * deadline_.Elapsed(),
                  kMinGraceInSeconds});
    return options;
  }

  // As in Ceres, a solve that has failed leaves the parameters as they were.
  void End(ceres::TerminationType type, std::string message) {
    summary_.termination_type = type;
    summary_.message = std::move(message);
    if (summary_.IsSolutionUsable()) return;
    start_.Restore();
    summary_.final_cost = summary_.initial_cost;
  }

  const ceres::Solver::Options& options_;
  ProblemImpl& problem_;
  ceres::Solver::Summary& summary_;
  Solver::Summary& own_;  // Of the exchange method.
  Deadline deadline_;
  EvaluationCount count_{0};
  Program constraints_;
  Snapshot start_;
};

}  // namespace

void SolveOnCeresTerms(const ceres::Solver::Options& options, Problem* problem,
                       ceres::Solver::Summary* summary, Solver::Summary* own) {
  if (problem == nullptr)
    throw std::invalid_argument("Solve: the problem is null.");
  if (summary == nullptr)
    throw std::invalid_argument("Solve: the summary is null.");
  ProblemImpl& impl = ProblemImpl::Of(*problem);
  impl.CheckSolvable("Solve");
  const ProblemImpl::Lock lock(&impl);
  CeresTermsSolver(options, &impl, summary, own).Solve();
}

}  // namespace ceres_sip::internal
