#ifndef CERES_SIP_TESTS_INTERNAL_SINGLE_TERM_H_
#define CERES_SIP_TESTS_INTERNAL_SINGLE_TERM_H_

#include <memory>
#include <utility>

#include "model/problem_impl.h"
#include "model/program.h"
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
    term().tolerance = 1e-8;
    term().magnitude = 1.0;
  }

  internal::Term& term() { return program->constraints()[0]; }

  Eigen::VectorXd x;
  ceres::Problem host;
  Problem problem{&host};
  internal::EvaluationCount count{0};
  std::unique_ptr<internal::Program> program;
};

}  // namespace ceres_sip::test

#endif  // CERES_SIP_TESTS_INTERNAL_SINGLE_TERM_H_
