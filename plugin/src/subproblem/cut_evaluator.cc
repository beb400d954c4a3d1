#include "subproblem/cut_evaluator.h"

#include <algorithm>
#include <cmath>
#include <memory>

namespace ceres_sip::internal {
namespace {

// A peak that bends by less than this share of g's range over the whole set is
// flat: its model would be noise.
constexpr double kMinBend = 1e-7;
// A smooth peak rises by its model's gain to within this share. A kink falls.
constexpr double kGainError = 0.5;

}  // namespace

void CutEvaluator::Bind(const Term& term, double const* const* parameters) {
  term_ = &term;
  evaluator_.Bind(term, estimates_[term].magnitude, parameters);
  is_x_known_ = false;
}

const Vector& CutEvaluator::LocalPoint() {
  if (std::exchange(is_x_known_, true)) return x_;
  x_.resize(term_->size());
  if (term_->has_level()) x_[x_.size() - 1] = 0.0;
  double const* const* block = evaluator_.parameters();
  for (const auto [first, size] : term_->columns) {
    for (int j = 0; j < size && first >= 0; ++j) x_[first + j] = (*block)[j];
    ++block;
  }
  return x_;
}

double CutEvaluator::ValueAt(const Cut& cut, const Point& t) {
  Select(*cut.term);
  return evaluator_.Evaluate(t, TermEvaluator::kValues)
             ? cut.channel.sign * evaluator_.value(cut.channel.component)
             : kNaN;
}

CutEvaluator::Prediction CutEvaluator::Predict(const Cut& cut) {
  Select(*cut.term);
  const Expansion& known = *cut.expansion;
  const auto gradient = known.gradients.col(0);
  return {known.value + gradient.dot(LocalPoint() - known.at),
          std::abs(known.value) +
              gradient.cwiseAbs().dot(x_.cwiseAbs() + known.at.cwiseAbs())};
}

double CutEvaluator::ValueAndSlope(const Cut& cut, Point* slope) {
  Select(*cut.term);
  if (cut.expansion) {
    const Expansion& known = *cut.expansion;
    const auto change = [&](int column) {
      return known.gradients.col(column).dot(LocalPoint() - known.at);
    };
    if (cut.model) *slope = known.slope;
    for (int j = 0; cut.model && j < slope->size(); ++j)
      (*slope)[j] += change(1 + j);
    return known.value + change(0) + cut.drift;
  }
  if (!cut.model) return ValueAt(cut, cut.t);
  if (!evaluator_.Evaluate(cut.t, TermEvaluator::kSlopes)) return kNaN;
  const auto [component, sign] = cut.channel;
  *slope = sign * evaluator_.slopes().row(component).transpose();
  return sign * evaluator_.value(component);
}

double CutEvaluator::Value(const Cut& cut) {
  Point slope;
  const double value = ValueAndSlope(cut, &slope);
  return cut.model && !std::isnan(value)
             ? value + cut.model->Maximize(slope).gain
             : value;
}

bool CutEvaluator::Expand(const Cut& cut, Expansion* expansion,
                          Square* hessian) {
  Select(*cut.term);
  if (!evaluator_.Evaluate(
          cut.t, cut.model ? TermEvaluator::kBoth : TermEvaluator::kJacobian))
    return false;
  const auto [component, sign] = cut.channel;
  expansion->at = LocalPoint();
  expansion->value = sign * evaluator_.value(component);
  expansion->gradients.resize(x_.size(),
                              1 + (cut.model ? term_->domain->dimension() : 0));
  expansion->gradients.col(0) = sign * evaluator_.jacobian().row(component);
  if (!cut.model) return true;
  expansion->slope = sign * evaluator_.slopes().row(component).transpose();
  return DifferenceSlope(cut, expansion, hessian);
}

// Jets do not nest, so grad_x d is a difference in y of grad_x g. Its error
// enters ghat's gradient multiplied by the step, which is 0 at a solution.
bool CutEvaluator::DifferenceSlope(const Cut& cut, Expansion* expansion,
                                   Square* hessian) {
  const auto [component, sign] = cut.channel;
  const int k = term_->domain->dimension();
  Matrix& gradients = expansion->gradients;
  gradients.rightCols(k).setZero();
  if (hessian != nullptr) hessian->setZero(k, k);
  const Probes probes(*term_, cut.model->y(), cut.model->width());
  for (int j = 0; j < k; ++j) {
    if (!evaluator_.Evaluate(probes.t.col(j), hessian != nullptr
                                                  ? TermEvaluator::kBoth
                                                  : TermEvaluator::kJacobian)) {
      return false;
    }
    for (int i = 0; i < k; ++i) {
      gradients.col(1 + i) +=
          probes.inverse(j, i) *
          (sign * evaluator_.jacobian().row(component).transpose() -
           gradients.col(0));
      for (int l = 0; hessian != nullptr && l < k; ++l) {
        (*hessian)(i, l) +=
            probes.inverse(j, i) *
            (sign * evaluator_.slopes()(component, l) - expansion->slope[l]);
      }
    }
  }
  return true;
}

bool CutEvaluator::Linearize(const Cut& cut, double* value,
                             Matrix* derivatives) {
  Point slope;
  if (cut.expansion) {
    *value = ValueAndSlope(cut, &slope);
  } else {
    if (!Expand(cut, &scratch_)) return false;
    *value = scratch_.value;
    if (cut.model) slope = scratch_.slope;
  }
  const Matrix& gradients =
      (cut.expansion ? *cut.expansion : scratch_).gradients;
  if (!cut.model) {
    *derivatives = gradients.col(0);
    return std::isfinite(*value);
  }
  const RefinedModel::Step best = cut.model->Maximize(slope);
  *value += best.gain;
  derivatives->setZero(gradients.rows(), 1 + best.free.cols());
  derivatives->col(0) = gradients.col(0);
  for (int i = 0; i < slope.size(); ++i) {
    derivatives->col(0) += best.step[i] * gradients.col(1 + i);
    for (int j = 0; j < best.free.cols(); ++j)
      derivatives->col(1 + j) += best.free(i, j) * gradients.col(1 + i);
  }
  return std::isfinite(*value);
}

Cut CutEvaluator::Stepped(const Cut& cut) {
  Cut stepped(cut.term, cut.channel, cut.t, cut.multiplier);
  Point slope;
  if (!cut.model || std::isnan(ValueAndSlope(cut, &slope))) return stepped;
  const Point step = cut.model->Maximize(slope).step;
  const Domain& domain = *cut.term->domain;
  if (!step.isZero(0.0))
    stepped.t = domain.ToIndex(domain.Project(cut.model->y() + step));
  return stepped;
}

void CutEvaluator::Refine(Cut* cut, double width) {
  const Term& term = *cut->term;
  const auto model = std::make_shared<RefinedModel>(term, cut->t, width);
  cut->model = model;
  cut->expansion = nullptr;
  Square hessian;
  if (!Expand(*cut, &scratch_, &hessian)) {
    cut->model = nullptr;
    return;
  }
  const double summands =
      scratch_.gradients.col(0).cwiseAbs().dot(scratch_.at.cwiseAbs());
  const double noise =
      std::max(estimates_.Noise(term),
               term.rounding() * (std::abs(scratch_.value) + summands));
  const auto predicts_g = [&] {
    const RefinedModel::Step best = model->Maximize(scratch_.slope);
    if (best.gain <= noise) return true;
    const Point top =
        term.domain->ToIndex(term.domain->Project(model->y() + best.step));
    return ValueAt(*cut, top) - scratch_.value >=
           kGainError * best.gain - noise;
  };
  if (!model->Measure(scratch_.slope, hessian,
                      kMinBend * estimates_[term].range) ||
      !predicts_g())
    cut->model = nullptr;
  if (estimates_[term].is_affine)
    cut->expansion = std::make_shared<const Expansion>(scratch_);
}

}  // namespace ceres_sip::internal
