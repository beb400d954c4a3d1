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

// On a wide set, curvature may show at some magnitudes only. This many places
// are a few decades apart.
constexpr int kWideProbes = 15;

// Places t that are nothing special, so that no curvature vanishes there by
// design.
std::vector<Point> GenericIndices(const Domain& domain) {
  Random random(1);
  Point u(domain.dimension());
  for (double& entry : u) entry = random.Symmetric();
  std::vector<Point> places = {domain.ToIndex(domain.FromCube(u))};
  if (!domain.is_wide()) return places;
  const LogScale& scale = *domain.log_scale();
  const int count = static_cast<int>(kWideProbes * scale.length());
  for (int i = 1; i < count; ++i)
    places.emplace_back(
        Point::Constant(1, scale.ToIndex(2.0 * (i + u[0] / 4) / count - 1.0)));
  return places;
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
        const std::vector<Point> places = GenericIndices(*term.domain);
        for (int i = 0; i < SizeOf(places) && is_affine; ++i) {
          if (term.domain->is_wide() && !evaluator.SuitsCut(places[i]))
            continue;
          is_affine = evaluator.Evaluate(places[i], TermEvaluator::kJacobian) &&
                      visit(term.number, i, evaluator.jacobian());
        }
      }
    }
  };

  program.host().MoveTo(x);
  std::vector<std::vector<RowMatrix>> before(program.num_terms());
  for_each_jacobian([&](int number, int place, const auto& jacobian) {
    before[number].resize(place);
    before[number].emplace_back(jacobian);
    return true;
  });
  Vector moved;
  if (!program.variables().Plus(x, ProbingStep(program.variables(), x, lengths),
                                &moved) ||
      !program.host().MoveTo(moved)) {
    for (Estimates::OfTerm& term : estimates->terms) term.is_affine = false;
    return;
  }
  for_each_jacobian([&](int number, int place, const auto& jacobian) {
    return place >= SizeOf(before[number]) ||
           before[number][place].size() == 0 ||
           IsUnchanged(before[number][place], jacobian);
  });
  estimates->are_residuals_linear =
      !program.has_residuals() ||
      (estimates->residuals &&
       Extrapolate(*estimates->residuals, moved, &program.host()));
}

}  // namespace ceres_sip::internal
