#include "subproblem/dual_form.h"

#include <algorithm>
#include <deque>
#include <utility>

#include "model/cut_evaluator.h"

namespace ceres_sip::internal {
namespace {

Eigen::Index NumFacets(const Shape& shape) {
  return shape.kind == Shape::kBox ? 2 * shape.lower.size() : shape.b.size();
}

std::vector<int> WithEta(const Term& term) {
  std::vector<int> sizes = term.function->parameter_block_sizes();
  sizes.push_back(static_cast<int>(NumFacets(term.domain->shape())));
  return sizes;
}

// One refined cut as an ordinary constraint on the term's blocks and eta.
class DualCut final : public ConstraintFunction {
 public:
  DualCut(const Program& program, const Cut& cut)
      : ConstraintFunction(1, 0, WithEta(*cut.term)),
        cut_(cut),
        evaluator_(program),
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
    slack_ = (b - a_ * cut.t).cwiseMax(0.0);
  }

  double* eta() { return eta_.data(); }

  bool Evaluate(const double* /*t*/, double const* const* parameters,
                double* value, double* /*index_jacobian*/,
                double** jacobians) const override {
    const Term& term = *cut_.term;
    evaluator_.Bind(term, parameters, 0.0);
    if (!evaluator_.Expand(&cut_)) return false;
    const Expansion& g = cut_.expansion;
    const int last = term.parameters.size();
    const Eigen::Map<const Vector> eta(parameters[last], eta_.size());
    const Matrix& to_chart = term.domain->inverse_axes();
    const double lipschitz = cut_.model->lipschitz_constant();
    Vector step = -a_.transpose() * eta / lipschitz;
    if (g.slope.allFinite()) {
      step += to_chart.transpose().lazyProduct(g.slope) / lipschitz;
    }
    *value = g.value + lipschitz * step.squaredNorm() / 2 + eta.dot(slack_);
    if (jacobians == nullptr) return true;

    const Vector gradient =
        g.gradient() + g.slope_gradients() * (to_chart * step);
    for (int b = 0; b < last; ++b) {
      if (jacobians[b] == nullptr) continue;
      std::copy_n(&gradient[term.columns[b].first], term.columns[b].size,
                  jacobians[b]);
    }
    Eigen::Map<Vector>(jacobians[last], eta.size()) = slack_ - a_ * step;
    return true;
  }

 private:
  mutable Cut cut_;
  mutable CutEvaluator evaluator_;
  Vector eta_;
  Matrix a_;
  Vector slack_;
};

class DualForm final : public SubproblemSolver {
 public:
  DualForm(LocalModel* model, StepMonitor* monitor,
           SubproblemSolverFactory factory)
      : model_(*model), monitor_(monitor), factory_(factory) {}

  // Solves a larger program, in which each cut is a term of its own.
  Result Solve(std::vector<Cut>* cuts, const Limits& limits) override {
    Program& primal = model_.program();
    if (!model_.Prepare(cuts)) return {kRefused, kUndefinedDerivatives};
    Program::Statement statement;
    statement.objectives = primal.objectives();
    statement.num_levels = static_cast<int>(primal.levels().size());
    std::deque<DualCut> functions;
    std::vector<Cut> dual_cuts = *cuts;
    for (Cut& cut : dual_cuts) {
      Term& term = statement.constraints.emplace_back(*cut.term);
      if (!cut.model || term.domain->shape().kind == Shape::kBall) continue;
      term.function = &functions.emplace_back(primal, cut);
      term.domain = Domain::Empty().get();
      term.parameters.push_back(functions.back().eta());
      term.is_affine = false;
      const double multiplier = cut.multiplier;
      cut = Cut(nullptr, Channel(), Point(0));
      cut.multiplier = multiplier;
    }

    Program dual(primal.host(), std::move(statement), primal.count());
    for (DualCut& function : functions) {
      dual.variables().MakeNonnegative(dual.variables().Add(
          function.eta(), function.parameter_block_sizes().back()));
    }
    for (std::size_t i = 0; i < dual_cuts.size(); ++i) {
      dual_cuts[i].term = &dual.constraints()[i];
    }
    std::copy(primal.levels().begin(), primal.levels().end(),
              dual.levels().begin());
    dual.MoveTo(dual.variables().Get());
    LocalModel model(&dual, model_.is_sparse(), model_.optimality_tolerance());
    Result result = factory_(&model, monitor_)->Solve(&dual_cuts, limits);

    std::copy(dual.levels().begin(), dual.levels().end(),
              primal.levels().begin());
    primal.MoveTo(primal.variables().Get());
    for (std::size_t i = 0; i < dual_cuts.size(); ++i) {
      (*cuts)[i].multiplier = dual_cuts[i].multiplier;
    }
    return result;
  }

 private:
  LocalModel& model_;
  StepMonitor* monitor_;
  SubproblemSolverFactory factory_;
};

}  // namespace

std::unique_ptr<SubproblemSolver> MakeDualForm(
    LocalModel* model, StepMonitor* monitor, SubproblemSolverFactory factory) {
  return std::make_unique<DualForm>(model, monitor, factory);
}

}  // namespace ceres_sip::internal
