#ifndef CERES_SIP_PROBLEM_PROGRAM_H_
#define CERES_SIP_PROBLEM_PROGRAM_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "host/host.h"
#include "problem/term.h"

namespace ceres_sip::internal {

class ProblemImpl;

// Calls of ConstraintFunction::Evaluate, from any thread.
using EvaluationCount = std::atomic<std::int64_t>;

// A problem as the solver sees it, which no solve changes:
//
//   minimise    residual cost + objective terms + levels
//   subject to  the constraint terms, levels >= 0, and the bounds.
//
// A point x holds the ambient coordinates of all variables, the levels last.
class Program {
 public:
  struct Statement {
    Residuals::Options residuals;
    std::vector<Term> objectives;
    std::vector<Term> constraints;
    int num_levels = 0;
    // Parameter blocks of the solver's own, which must not be negative.
    std::vector<std::pair<double*, int>> nonnegative_blocks;
  };

  // The user's problem.
  static Statement Of(ProblemImpl* problem, int num_threads = 1);
  // Its constraints alone, with no cost.
  static Statement ConstraintsOf(ProblemImpl* problem);
  // The least violation of this program's constraints: one level above all.
  Statement LeastViolation() const;

  Program(ceres::Problem* problem, Statement statement, EvaluationCount* count);

  // Evaluations take place in the user's arrays.
  Host& host() const { return *host_; }
  const Variables& variables() const { return host_->variables(); }
  EvaluationCount* count() const { return count_; }

  const std::vector<Term>& objectives() const { return objectives_; }
  const std::vector<Term>& constraints() const { return constraints_; }
  int num_terms() const { return SizeOf(constraints_) + SizeOf(objectives_); }
  int num_searched_terms() const { return num_searched_terms_; }
  int num_levels() const { return SizeOf(levels_); }
  bool has_residuals() const { return host_->residuals().has_variables(); }
  bool has_equalities() const;
  // The cost is the user's sum of squares and nothing else.
  bool IsLeastSquares() const { return objectives_.empty() && levels_.empty(); }

  // Moves the host to x, for values only. Residual blocks without variables do
  // not count.
  std::optional<double> Cost(const Vector& x) const;

 private:
  void Attach(Term* term);
  void AddManifoldBounds();
  void ChooseCharts();

  std::unique_ptr<Host> host_;
  EvaluationCount* count_;
  std::vector<Term> objectives_;
  std::vector<Term> constraints_;
  std::vector<std::unique_ptr<ConstraintFunction>> bound_functions_;
  std::vector<std::unique_ptr<const Domain>> log_domains_;
  std::vector<double> levels_;  // The host's array for them.
  int num_searched_terms_ = 0;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_PROBLEM_PROGRAM_H_
