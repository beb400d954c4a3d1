#include "subproblem/dual_form.h"

#include <algorithm>
#include <deque>
#include <utility>
#include <vector>

namespace ceres_sip::internal {
namespace {

std::vector<int> SizesWithEta(const Term& term) {
  const Shape& shape = term.domain->shape();
  std::vector<int> sizes = term.function->parameter_block_sizes();
  sizes.push_back(shape.kind == Shape::kBox ? 2 * SizeOf(shape.lower)
                                            : SizeOf(shape.b));
  return sizes;
}

// One refined cut as an ordinary constraint on the term's blocks and eta.
class DualCut final : public ConstraintFunction {
 public:
  DualCut(const Program& program, const Estimates& estimates, const Cut& cut)
      : ConstraintFunction(1, 0, SizesWithEta(*cut.term)),
        cut_(cut),
        evaluator_(program, estimates),
        eta_(Vector::Zero(parameter_block_sizes().back())) {
    const Shape& shape = cut.term->domain->shape();
    a_ = shape.A;
    Vector b = shape.b;
    if (shape.kind == Shape::kBox) {
      const Eigen::Index n = shape.lower.size();
      a_.resize(2 * n, n);
      b.resize(2 * n);
      a_ << Matrix::Identity(n, n), -Matrix::Identity(n, n);
      b << shape.upper, -shape.lower;
    }
    slack_ = (b - a_.lazyProduct(cut.t)).cwiseMax(0.0);
  }

  Vector& eta() { return eta_; }

  bool Evaluate(const double* /*t*/, double const* const* parameters,
                double* value, double* /*index_jacobian*/,
                double** jacobians) const override {
    const Term& term = *cut_.term;
    Expansion g;
    evaluator_.Bind(term, parameters);
    if (!evaluator_.Expand(cut_, &g)) return false;
    const int last = SizeOf(term.parameters);
    const Eigen::Map<const Vector> eta(parameters[last], eta_.size());
    const Matrix& to_chart = term.domain->inverse_axes();
    const double lipschitz = cut_.model->lipschitz_constant();
    Vector step = -a_.transpose().lazyProduct(eta) / lipschitz;
    if (g.slope.allFinite())
      step += to_chart.transpose().lazyProduct(g.slope) / lipschitz;
    *value = g.value + lipschitz * step.squaredNorm() / 2 + eta.dot(slack_);
    if (jacobians == nullptr) return true;

    Vector gradient = g.gradients.col(0);
    for (int i = 0; i < g.slope.size(); ++i)
      gradient += to_chart.row(i).dot(step) * g.gradients.col(1 + i);
    for (int b = 0; b < last; ++b) {
      if (jacobians[b] == nullptr) continue;
      std::copy_n(&gradient[term.columns[b].first], term.columns[b].size,
                  jacobians[b]);
    }
    Vector::Map(jacobians[last], eta.size()) = slack_ - a_.lazyProduct(step);
    return true;
  }

 private:
  Cut cut_;
  mutable CutEvaluator evaluator_;
  Vector eta_;
  Matrix a_;
  Vector slack_;
};

}  // namespace

// A larger program, in which each cut is a term of its own.
SubproblemResult SolveDualForm(const SubproblemSolver& primal, const Vector& x,
                               Cuts* cuts, const NlpOptions& options,
                               Monitor* monitor) {
  const Program& program = primal.program();
  Program::Statement statement;
  statement.residuals.num_threads =
      monitor->options().ceres_options.num_threads;
  statement.objectives = program.objectives();
  statement.num_levels = program.num_levels();
  Limits dual_limits;
  std::deque<DualCut> functions;
  Cuts dual_cuts;
  for (const Cut& cut : *cuts) {
    Term& term = statement.constraints.emplace_back(*cut.term);
    dual_limits.push_back(primal.limits()[term.number]);
    if (!cut.model || term.domain->shape().kind == Shape::kBall) {
      dual_cuts.emplace_back(cut).expansion = nullptr;
      continue;
    }
    DualCut& function =
        functions.emplace_back(program, primal.estimates(), cut);
    term.function = &function;
    term.order = 0;
    term.domain = Domain::Empty().get();
    term.parameters.push_back(function.eta().data());
    statement.nonnegative_blocks.emplace_back(function.eta().data(),
                                              SizeOf(function.eta()));
    dual_cuts.emplace_back(nullptr, Channel(), Point(), cut.multiplier);
  }

  program.host().MoveTo(x);
  const Program dual(program.host().problem(), std::move(statement),
                     program.count());
  for (int i = 0; i < SizeOf(dual_cuts); ++i)
    dual_cuts[i].term = &dual.constraints()[i];
  Vector start = dual.variables().Get();
  start.tail(dual.num_levels()) = x.tail(dual.num_levels());
  SubproblemSolver solver(dual, dual_limits, primal.type(), monitor);
  if (!solver.Calibrate(start, primal.context().reference_cost, &dual_cuts))
    return {NlpResult::kUndefined, x};
  SubproblemResult result = solver.Solve(start, &dual_cuts, options);

  dual.host().MoveTo(result.x);
  Vector end = program.variables().Get();
  end.tail(dual.num_levels()) = result.x.tail(dual.num_levels());
  for (int i = 0; i < SizeOf(dual_cuts); ++i)
    (*cuts)[i].multiplier = dual_cuts[i].multiplier;
  result.x = std::move(end);
  return result;
}

}  // namespace ceres_sip::internal
