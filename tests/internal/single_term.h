#ifndef CERES_SIP_TESTS_INTERNAL_SINGLE_TERM_H_
#define CERES_SIP_TESTS_INTERNAL_SINGLE_TERM_H_

#include <memory>
#include <utility>

#include "problem/problem_impl.h"
#include "problem/program.h"
#include "subproblem/cut_evaluator.h"
#include "support/formula.h"

namespace ceres_sip::test {

// One constraint as the solver sees it.
struct SingleTerm {
  SingleTerm(const Formula& g, const IndexSet& set, Eigen::VectorXd start)
      : x(std::move(start)) {
    problem.AddConstraintBlock(
        g.Constraint(set.dimension(), {static_cast<int>(x.size())}), set,
        x.data());
    program = std::make_unique<internal::Program>(
        &host, internal::Program::Of(&internal::ProblemImpl::Of(problem)),
        &count);
    estimates = internal::Estimates(*program);
    estimates[term()] = {false, {}, 1.0, 1.0, 1.0};
  }

  const internal::Term& term() const { return program->constraints()[0]; }
  internal::CutEvaluator evaluator() const { return {*program, estimates}; }

  Eigen::VectorXd x;
  ceres::Problem host;
  Problem problem{&host};
  internal::EvaluationCount count{0};
  std::unique_ptr<internal::Program> program;
  internal::Estimates estimates;
};

}  // namespace ceres_sip::test

#endif  // CERES_SIP_TESTS_INTERNAL_SINGLE_TERM_H_
