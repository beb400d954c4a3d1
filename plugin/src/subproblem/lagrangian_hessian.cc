#include "subproblem/lagrangian_hessian.h"

#include <algorithm>
#include <iterator>
#include <utility>

namespace ceres_sip::internal {
namespace {

// A Hessian that predicts the change of the gradient this well is kept. It is
// about the accuracy of a fresh one, and a quadratic never needs a second.
constexpr double kSecantError = 1e-6;

// Gradients that are differences themselves need steps this many times as long,
// or their noise would pass for curvature.
constexpr double kLongerSteps = 100;

constexpr double kOne = 1.0;

bool IsCurved(const Variables& variables, const Term& term) {
  return !term.is_affine || variables.HasManifold(term.support());
}

}  // namespace

CurvedFunction LagrangianHessian::WeightedSum(const Cut* cuts,
                                              const double* weights,
                                              int count) {
  // The points are copied, as the probes pass over them many times, and cuts
  // are large and far apart in memory.
  const int first = static_cast<int>(points_.size());
  for (int i = 0; i < count; ++i) {
    if (weights[i] == 0.0) continue;
    const Cut& cut = cuts[i];
    points_.push_back({cut.term, cut.t, cut.channel.component,
                       weights[i] * cut.channel.sign});
  }
  const int last = static_cast<int>(points_.size());
  return {cuts->term->support(), [this, first, last](Vector* gradient) {
            const Term& term = *points_[first].term;
            evaluator_.Bind(term);
            gradient->setZero(term.size());
            for (int i = first; i < last; ++i) {
              const WeightedPoint& point = points_[i];
              if (!evaluator_.Evaluate(point.t, TermEvaluator::kJacobian)) {
                return false;
              }
              *gradient +=
                  point.weight * evaluator_.jacobian().row(point.component);
            }
            return true;
          }};
}

bool LagrangianHessian::StillHolds(const std::vector<Cut>& objectives) const {
  std::size_t k = 0;
  for (const Cut& objective : objectives) {
    if (!IsCurved(program_->variables(), *objective.term)) continue;
    if (k == known_.size() ||
        program_->variables().HasManifold(objective.term->support())) {
      return false;
    }
    const Expansion& now = objective.expansion;
    const Expansion& then = anchors_[k];
    const Matrix& hessian = known_[k++].hessian;
    const Vector move = now.at() - then.at();
    const Vector error = now.gradient() - then.gradient() - hessian * move;
    const Vector allowed =
        hessian.cwiseAbs() *
            (kSecantError * move.cwiseAbs() + kRounding * now.at().cwiseAbs()) +
        kRounding * now.gradient().cwiseAbs();
    if (!(error.array().abs() <= allowed.array()).all()) return false;
  }
  return true;
}

// The Hessian of rho(|r|^2) / 2 is
//
//   rho' J'J + rho' sum r_i hess r_i + 2 rho'' (J'r) (J'r)'.
void LagrangianHessian::AddResiduals(std::vector<CurvedFunction>* functions,
                                     std::vector<Patch>* patches) {
  const Residuals& residuals = program_->residuals();
  for (const Residuals::Block& block : residuals.blocks()) {
    if (block.num_variables == 0 || !residuals.Evaluate(block, &evaluation_)) {
      continue;
    }
    const Support support = residuals.support(block);
    if (evaluation_.rho[2] != 0.0) {
      const double factor = residuals.RadialFactor(evaluation_);
      const double counted = factor == 1.0
                                 ? 0.0
                                 : evaluation_.rho[1] * (factor - 1.0) /
                                       evaluation_.residuals.squaredNorm();
      const RowMatrix pull = program_->variables().ToTangent(
          support, evaluation_.residuals.transpose() * evaluation_.jacobian);
      patches->push_back({support, (2 * evaluation_.rho[2] - counted) *
                                       pull.transpose().lazyProduct(pull)});
    }
    const Vector weights = evaluation_.rho[1] * evaluation_.residuals;
    functions->push_back(
        {support, [this, &block, weights](Vector* gradient) {
           if (!program_->residuals().Evaluate(block, &evaluation_)) {
             return false;
           }
           *gradient = evaluation_.jacobian.transpose() * weights;
           return true;
         }});
  }
}

void LagrangianHessian::FindPatches(const std::vector<Cut>& objectives,
                                    const std::vector<Cut>& cuts,
                                    const Vector& multipliers,
                                    std::vector<CurvedFunction> others,
                                    const Vector& lengths,
                                    std::vector<Patch>* patches) {
  const Variables& variables = program_->variables();
  std::vector<CurvedFunction> functions;
  points_.clear();
  const bool is_known = StillHolds(objectives);
  if (!is_known) {
    anchors_.clear();
    for (const Cut& objective : objectives) {
      if (!IsCurved(variables, *objective.term)) continue;
      functions.push_back(WeightedSum(&objective, &kOne, 1));
      anchors_.push_back(objective.expansion);
    }
  }
  ForEachTerm(cuts, [&](int first, int count) {
    if (IsCurved(variables, *cuts[first].term) &&
        !multipliers.segment(first, count).isZero(0.0)) {
      functions.push_back(
          WeightedSum(&cuts[first], &multipliers[first], count));
    }
  });
  std::move(others.begin(), others.end(), std::back_inserter(functions));
  std::vector<Patch> loss_patches;
  if (includes_residuals_) AddResiduals(&functions, &loss_patches);

  const bool is_noisy =
      std::any_of(points_.begin(), points_.end(), [](const WeightedPoint& p) {
        return !p.term->function->has_exact_derivatives();
      });
  DifferenceHessians(program_, functions,
                     (is_noisy ? kLongerSteps : 1.0) * lengths,
                     is_known ? known_.size() : 0, patches);
  if (is_known) {
    std::copy(known_.begin(), known_.end(), patches->begin());
  } else {
    known_.assign(patches->begin(), patches->begin() + anchors_.size());
  }
  std::move(loss_patches.begin(), loss_patches.end(),
            std::back_inserter(*patches));
}

}  // namespace ceres_sip::internal
