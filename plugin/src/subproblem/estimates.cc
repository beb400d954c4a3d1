#include "subproblem/estimates.h"

#include <algorithm>
#include <cmath>

#include "base/random.h"
#include "problem/term_evaluator.h"

namespace ceres_sip::internal {
namespace {

// A term is taken for affine if a move of about this share of each variable's
// length changes its Jacobian by less than the share below, which allows for
// differenced gradients.
constexpr double kAffineProbe = 1e-2;
constexpr double kAffineChange = 1e-9;

// A t that is nothing special, so that no curvature vanishes there by design.
Point GenericIndex(const Domain& domain) {
  Random random(1);
  Point u(domain.dimension());
  for (double& entry : u) entry = random.Symmetric();
  return domain.ToIndex(domain.FromCube(u));
}

// A random step that leads away from the nearer bound.
Vector ProbingStep(const Variables& variables, const Vector& x,
                   const Vector& lengths) {
  Vector step = kAffineProbe * lengths;
  Random random(0);
  for (double& entry : step) entry *= 1.0 + random.Symmetric() / 2;
  for (const VariableBlock& block : variables.blocks()) {
    for (int j = 0; block.manifold == nullptr && j < block.size; ++j) {
      const int i = block.ambient_offset + j;
      if (variables.upper()[i] - x[i] < x[i] - variables.lower()[i])
        step[block.offset + j] *= -1.0;
    }
  }
  return step;
}

}  // namespace

bool IsUnchanged(const Eigen::Ref<const RowMatrix>& before,
                 const Eigen::Ref<const RowMatrix>& after) {
  return ((after - before).array().abs() <=
          kAffineChange * before.array().abs())
      .all();
}

void ProbeLinearity(const Program& program, const Vector& x,
                    const Vector& lengths, Estimates* estimates) {
  TermEvaluator evaluator(program);
  const auto for_each_jacobian = [&](auto visit) {
    for (const auto* terms : {&program.constraints(), &program.objectives()}) {
      for (const Term& term : *terms) {
        bool& is_affine = (*estimates)[term].is_affine;
        if (!is_affine) continue;
        evaluator.Bind(term, (*estimates)[term].magnitude);
        is_affine = evaluator.Evaluate(GenericIndex(*term.domain),
                                       TermEvaluator::kJacobian) &&
                    visit(term.number, evaluator.jacobian());
      }
    }
  };

  program.host().MoveTo(x);
  std::vector<RowMatrix> before(program.num_terms());
  for_each_jacobian([&](int number, const auto& jacobian) {
    before[number] = jacobian;
    return true;
  });
  Vector moved;
  if (!program.variables().Plus(x, ProbingStep(program.variables(), x, lengths),
                                &moved) ||
      !program.host().MoveTo(moved)) {
    for (Estimates::OfTerm& term : estimates->terms) term.is_affine = false;
    return;
  }
  for_each_jacobian([&](int number, const auto& jacobian) {
    return IsUnchanged(before[number], jacobian);
  });
  estimates->are_residuals_linear =
      !program.has_residuals() ||
      (estimates->residuals &&
       Extrapolate(*estimates->residuals, moved, &program.host()));
}

}  // namespace ceres_sip::internal
