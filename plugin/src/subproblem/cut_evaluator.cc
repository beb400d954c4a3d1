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
  prober_.Bind(term, estimates_[term].magnitude, parameters);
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
             ? evaluator_.value(cut.channel)
             : kNaN;
}

std::optional<Matrix> CutEvaluator::MatrixAt(const Cut& cut) {
  Select(*cut.term);
  if (!evaluator_.Evaluate(cut.t, TermEvaluator::kBoth)) return std::nullopt;
  return evaluator_.matrix();
}

CutEvaluator::Prediction CutEvaluator::Predict(const Cut& cut) {
  Select(*cut.term);
  const Expansion& known = *cut.expansion;
  const auto gradient = known.gradients.col(0);
  return {known.value + gradient.dot(LocalPoint() - known.at),
          std::abs(known.value) +
              gradient.cwiseAbs().dot(x_.cwiseAbs() + known.at.cwiseAbs())};
}

// The value includes the rotation's gain.
double CutEvaluator::ValueAndSlope(const Cut& cut, Point* slope,
                                   Vector* torque) {
  Select(*cut.term);
  if (cut.expansion) {
    const Expansion& known = *cut.expansion;
    const auto change = [&](int column) {
      return known.gradients.col(column).dot(LocalPoint() - known.at);
    };
    if (cut.model) *slope = known.slope;
    for (int j = 0; cut.model && j < slope->size(); ++j)
      (*slope)[j] += change(1 + j);
    if (cut.rotation)
      *torque = known.torque +
                known.torque_gradients.transpose() * (LocalPoint() - known.at);
    return known.value + change(0) + cut.drift + torque->squaredNorm();
  }
  if (!evaluator_.Evaluate(
          cut.t, cut.model ? TermEvaluator::kSlopes : TermEvaluator::kValues))
    return kNaN;
  if (cut.model) *slope = evaluator_.slope(cut.channel);
  if (cut.rotation) *torque = cut.rotation->Torque(evaluator_);
  if (cut.model && cut.rotation)
    *slope += 2 * cut.rotation->coupling().transpose().lazyProduct(*torque);
  return evaluator_.value(cut.channel) + torque->squaredNorm();
}

double CutEvaluator::Value(const Cut& cut) {
  Point slope;
  Vector torque;
  const double value = ValueAndSlope(cut, &slope, &torque);
  return cut.model && !std::isnan(value)
             ? value + cut.model->Maximize(slope).gain
             : value;
}

bool CutEvaluator::Expand(const Cut& cut, Expansion* expansion,
                          Square* hessian) {
  Select(*cut.term);
  if (!evaluator_.Evaluate(cut.t, cut.is_refined() ? TermEvaluator::kBoth
                                                   : TermEvaluator::kJacobian))
    return false;
  const int k = cut.model ? term_->domain->dimension() : 0;
  expansion->at = LocalPoint();
  expansion->value = evaluator_.value(cut.channel);
  expansion->gradients.resize(x_.size(), 1 + k);
  evaluator_.GetGradient(cut.channel, expansion->gradients.col(0));
  if (cut.rotation) {
    expansion->torque = cut.rotation->Torque(evaluator_);
    expansion->torque_gradients = cut.rotation->TorqueGradients(evaluator_);
  }
  if (!cut.model) return true;
  expansion->slope = evaluator_.slope(cut.channel);
  if (!DifferenceSlope(cut, expansion, hessian)) return false;
  if (!cut.rotation) return true;
  // The direction turns with y too: |r + C step|^2 takes the place of |r|^2.
  const Matrix& coupling = cut.rotation->coupling();
  expansion->slope += 2 * coupling.transpose().lazyProduct(expansion->torque);
  expansion->gradients.rightCols(k) +=
      2 * expansion->torque_gradients * coupling;
  if (hessian != nullptr)
    *hessian += 2 * coupling.transpose().lazyProduct(coupling);
  return true;
}

// Jets do not nest, so grad_x d is a difference in y of grad_x g. Its error
// enters ghat's gradient multiplied by the step, which is 0 at a solution.
bool CutEvaluator::DifferenceSlope(const Cut& cut, Expansion* expansion,
                                   Square* hessian) {
  const int k = term_->domain->dimension();
  Matrix& gradients = expansion->gradients;
  gradients.rightCols(k).setZero();
  if (hessian != nullptr) hessian->setZero(k, k);
  const Probes probes(*term_, cut.model->y(), cut.model->width());
  change_.resize(gradients.rows());
  for (int j = 0; j < k; ++j) {
    if (!prober_.Evaluate(probes.t.col(j), hessian != nullptr
                                               ? TermEvaluator::kBoth
                                               : TermEvaluator::kJacobian)) {
      return false;
    }
    prober_.GetGradient(cut.channel, change_);
    change_ -= gradients.col(0);
    for (int i = 0; i < k; ++i) {
      gradients.col(1 + i) += probes.inverse(j, i) * change_;
      if (hessian != nullptr)
        hessian->row(i) +=
            probes.inverse(j, i) *
            (prober_.slope(cut.channel) - expansion->slope).transpose();
    }
  }
  return true;
}

bool CutEvaluator::Linearize(const Cut& cut, double* value,
                             Matrix* derivatives) {
  Point slope;
  Vector torque;
  if (cut.expansion) {
    *value = ValueAndSlope(cut, &slope, &torque);
  } else {
    if (!Expand(cut, &scratch_)) return false;
    if (cut.model) slope = scratch_.slope;
    if (cut.rotation) torque = scratch_.torque;
    *value = scratch_.value + torque.squaredNorm();
  }
  const Expansion& known = cut.expansion ? *cut.expansion : scratch_;
  const Matrix& gradients = known.gradients;
  const RefinedModel::Step best =
      cut.model ? cut.model->Maximize(slope) : RefinedModel::Step();
  *value += best.gain;
  derivatives->setZero(gradients.rows(), 1 + best.free.cols() + torque.size());
  derivatives->col(0) = gradients.col(0);
  for (int i = 0; i < slope.size(); ++i) {
    derivatives->col(0) += best.step[i] * gradients.col(1 + i);
    for (int j = 0; j < best.free.cols(); ++j)
      derivatives->col(1 + j) += best.free(i, j) * gradients.col(1 + i);
  }
  if (cut.rotation) {
    derivatives->col(0) += 2 * known.torque_gradients * torque;
    derivatives->rightCols(torque.size()) =
        std::sqrt(2.0) * known.torque_gradients;
  }
  return std::isfinite(*value);
}

Cut CutEvaluator::Stepped(const Cut& cut) {
  Cut stepped(cut.term, cut.channel, cut.t, cut.multiplier);
  Point slope;
  Vector torque;
  if (!cut.is_refined() || std::isnan(ValueAndSlope(cut, &slope, &torque)))
    return stepped;
  const Point step = cut.model ? cut.model->Maximize(slope).step : Point();
  const Domain& domain = *cut.term->domain;
  if (cut.model && !step.isZero(0.0)) {
    stepped.t = domain.ToIndex(domain.Project(cut.model->y() + step));
    if (cut.rotation) torque += cut.rotation->coupling().lazyProduct(step);
  }
  if (cut.rotation) {
    stepped.channel = Channel::Along(cut.rotation->Turned(torque));
  }
  return stepped;
}

void CutEvaluator::AllowRotation(Cut* cut, Matrix others) {
  Select(*cut->term);
  if (others.cols() == 0 || !evaluator_.Evaluate(cut->t, TermEvaluator::kBoth))
    return;
  cut->rotation = std::make_shared<const Rotation>(
      *cut->channel.direction, std::move(others), evaluator_);
  cut->expansion = nullptr;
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
    const double reached = ValueAt(cut->rotation ? Stepped(*cut) : *cut, top);
    return reached - scratch_.value >= kGainError * best.gain - noise;
  };
  if (estimates_[term].is_affine)
    cut->expansion = std::make_shared<const Expansion>(scratch_);
  if (!model->Measure(scratch_.slope, hessian,
                      kMinBend * estimates_[term].range) ||
      !predicts_g())
    cut->model = nullptr;
}

}  // namespace ceres_sip::internal
