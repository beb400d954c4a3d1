#include "model/cut_evaluator.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

namespace ceres_sip::internal {
namespace {

// An affine term's prediction is this good, relative to its summands, even
// with a differenced gradient.
constexpr double kAffineError = 1e-9;

// A peak that bends by less than this share of g's range over the whole set is
// flat: its model would be noise.
constexpr double kMinBend = 1e-7;

// A smooth peak rises by its model's gain to within this share. A kink falls.
constexpr double kGainError = 0.5;

// In widths of a peak. A longer secant would slow the convergence, and a
// shorter one would be noisier than a probe.
constexpr double kMaxSecant = 0.02;
constexpr double kMinSecant = 1e-5;

}  // namespace

void CutEvaluator::Bind(const Term& term, double const* const* parameters,
                        double level) {
  term_ = &term;
  level_ = level;
  evaluator_.Bind(term, parameters);
  x_.resize(term.size());
  if (term.has_level()) x_.data()[x_.rows() - 1] = 0.0;
  for (const auto [first, size] : term.columns) {
    const double* const block = *parameters++;
    for (int j = 0; j < size && first >= 0; ++j)
      x_.data()[first + j] = block[j];
  }
}

bool CutEvaluator::IsKnown(const Cut& cut) const {
  return !std::isnan(cut.expansion.value) &&
         (term_->is_affine || cut.expansion.at() == x_.map());
}

bool CutEvaluator::ValueAndSlope(const Cut& cut, double* value, Point* slope) {
  Select(*cut.term);
  if (IsKnown(cut)) {
    const Expansion& known = cut.expansion;
    *value = known.value + Follow(cut, 1).change;
    if (!cut.model) return true;
    slope->resize(known.slope.size());
    for (int j = 0; j < slope->size(); ++j) {
      (*slope)[j] = known.slope[j] + Follow(cut, 2 + j).change;
    }
    return std::isfinite(*value);
  }
  if (!evaluator_.Evaluate(
          cut.t, cut.model ? TermEvaluator::kSlopes : TermEvaluator::kValues)) {
    return false;
  }
  const auto [component, sign] = cut.channel;
  *value = sign * evaluator_.values()[component];
  if (cut.model) *slope = sign * evaluator_.slopes().row(component).transpose();
  return true;
}

bool CutEvaluator::Value(const Cut& cut, double* value) {
  Point slope;
  if (!ValueAndSlope(cut, value, &slope)) return false;
  if (cut.model) *value += cut.model->Maximize(slope).gain;
  *value += term_->margin - level_;
  return std::isfinite(*value);
}

bool CutEvaluator::Expand(Cut* cut, Square* hessian) {
  return ExpandAtPoint(cut) && (!cut->model || DifferenceSlope(cut, hessian));
}

// All but the slope's gradients.
bool CutEvaluator::ExpandAtPoint(Cut* cut) {
  Select(*cut->term);
  Expansion& result = cut->expansion;
  const int component = cut->channel.component;
  const double sign = cut->channel.sign;
  const auto wanted =
      cut->model ? TermEvaluator::kBoth : TermEvaluator::kJacobian;
  result.value = kNaN;
  if (!evaluator_.Evaluate(cut->t, wanted)) return false;
  const Eigen::Index k = cut->model ? term_->domain->dimension() : 0;
  const Eigen::Index n = x_.rows();
  result.columns.resize(n, 2 + k);
  double* const at = result.columns.data();
  double* const gradient = at + n;
  const double* row = evaluator_.jacobian().data() + component * n;
  for (Eigen::Index c = 0; c < n; ++c) {
    at[c] = x_.data()[c];
    gradient[c] = sign * row[c];
  }
  result.is_extrapolated = false;
  result.value = sign * evaluator_.values()[component];
  if (!cut->model) return true;
  result.slope.resize(k);
  ForEachAxis(k, [&](int i) {
    result.slope[i] = sign * evaluator_.slopes()(component, i);
  });
  return true;
}

// Jets do not nest, so grad_x d is a difference in y of grad_x g. Its error
// enters ghat's gradient multiplied by the step, which is 0 at a solution.
bool CutEvaluator::DifferenceSlope(Cut* cut, Square* hessian) {
  Expansion& result = cut->expansion;
  const int component = cut->channel.component;
  const double sign = cut->channel.sign;
  const Eigen::Index n = x_.rows();
  const Eigen::Index k = term_->domain->dimension();
  const auto slope = [&](int i) {
    return sign * evaluator_.slopes()(component, i);
  };
  if (hessian != nullptr) hessian->resize(k, k);
  const Probes probes(*term_, cut->model->y(), cut->model->width());
  const double* const gradient = result.gradient().data();
  for (int j = 0; j < k; ++j) {
    if (!evaluator_.Evaluate(probes.t.col(j), hessian != nullptr
                                                  ? TermEvaluator::kBoth
                                                  : TermEvaluator::kJacobian)) {
      result.value = kNaN;
      return false;
    }
    const double* const row = evaluator_.jacobian().data() + component * n;
    for (int i = 0; i < k; ++i) {
      const auto add = [&](double difference, double* sum) {
        *sum = (j > 0 ? *sum : 0.0) + probes.inverse(j, i) * difference;
      };
      double* const along = result.slope_gradients().col(i).data();
      for (Eigen::Index c = 0; c < n; ++c) {
        add(sign * row[c] - gradient[c], along + c);
      }
      if (hessian == nullptr) continue;
      ForEachAxis(k, [&](int l) {
        add(slope(l) - result.slope[l], &(*hessian)(i, l));
      });
    }
  }
  return true;
}

// For an affine term on a line, a model a step h away can stand in for the
// probe, which halves the Jacobians. With 0 marking its values, at this x,
//
//   grad_x d = 2 (grad_x g - grad_x g0) / h - grad_x d0 + O(h^2)
//   hessian  = (d - d0) / h + O(h).
//
// False if there is no such model.
bool CutEvaluator::InterpolateSlope(const Precursor& precursor, Cut* cut,
                                    Square* hessian) {
  const Point& y = cut->model->y();
  if (precursor.expansion == nullptr || y.size() != 1 || !term_->is_affine ||
      !term_->function->has_exact_derivatives()) {
    return false;
  }
  const double h = y[0] - precursor.y;
  const double width = cut->model->width();
  if (std::abs(h) > kMaxSecant * width ||
      std::abs(h) < std::max(kMinSecant * width,
                             std::sqrt(term_->domain->resolution()))) {
    return false;
  }
  const Expansion& before = *precursor.expansion;
  Expansion& result = cut->expansion;
  result.slope_gradients().col(0) =
      (2 / h) * (result.gradient() - before.gradient()) -
      before.slope_gradients().col(0);
  const double old_slope = before.slope[0] + Follow(before, 2).change;
  hessian->setConstant(1, 1, (result.slope[0] - old_slope) / h);
  return true;
}

bool CutEvaluator::LinearizeInto(Cut* cut, double* value, double* derivatives) {
  Select(*cut->term);
  Point slope;
  if (IsKnown(*cut)) {
    if (!ValueAndSlope(*cut, value, &slope)) return false;
  } else {
    if (!Expand(cut)) return false;
    *value = cut->expansion.value;
    slope = cut->expansion.slope;
  }
  *value += term_->margin - level_;
  const Expansion& known = cut->expansion;
  const Eigen::Index n = x_.rows();
  Eigen::Map<Vector> gradient(derivatives, n);
  if (cut->model) {
    const RefinedModel::Step best = cut->model->Maximize(slope);
    *value += best.gain;
    const double* const along = known.slope_gradients().data();
    const Eigen::Index k = slope.size();
    Multiply(along, n, k, best.step.data(), n, gradient.data());
    gradient += known.gradient();
    for (int j = 0; j < NumBends(*cut); ++j) {
      // A direction that is not free sums no columns, and so adds 0.
      Multiply(along, n, j < best.free.cols() ? k : 0, best.free.data() + j * k,
               n, derivatives + (1 + j) * n);
    }
  } else {
    gradient = known.gradient();
  }
  if (term_->has_level()) gradient[n - 1] = -1.0;
  return std::isfinite(*value);
}

void CutEvaluator::Reanchor(Cut* cut, bool test_gradient) {
  Select(*cut->term);
  Expansion& known = cut->expansion;
  if (!term_->is_affine || !IsKnown(*cut) ||
      (known.at() == x_.map() && !(test_gradient && known.is_extrapolated))) {
    return;
  }
  double predicted = 0.0;
  Point slope;
  ValueAndSlope(*cut, &predicted, &slope);
  const double size =
      std::abs(known.value) + known.gradient().cwiseAbs().dot(
                                  x_.map().cwiseAbs() + known.at().cwiseAbs());
  bool holds = true;
  if (test_gradient) {
    SmallMatrix<Vector> storage;
    const auto old = storage.resize(x_.rows()) = known.gradient();
    holds = Expand(cut) &&
            (known.gradient() - old).norm() <= kAffineError * old.norm();
  } else {
    known.value = ValueAt(*cut, cut->t);
    known.slope = slope;
    known.at() = x_.map();
    known.is_extrapolated = true;
  }
  if (holds && std::abs(known.value - predicted) <=
                   kAffineError * std::max(size, term_->scale)) {
    return;
  }
  cut->term->is_affine = false;
}

Cut CutEvaluator::Stepped(const Cut& cut) {
  double value = 0.0;
  Point slope;
  Cut stepped = cut.Bare();
  if (cut.model && ValueAndSlope(cut, &value, &slope)) {
    const Point step = cut.model->Maximize(slope).step;
    const Domain& domain = *term_->domain;
    if (!step.isZero(0.0)) {
      stepped.t = domain.ToIndex(domain.Project(cut.model->y() + step));
    }
  }
  return stepped;
}

void CutEvaluator::Refine(Cut* cut, double width, Precursor precursor) {
  const Term& term = *cut->term;
  if (term.domain->dimension() == 0) return;
  const auto model = std::make_shared<RefinedModel>(term, cut->t, width);
  cut->model = model;
  Square hessian;
  const Expansion& known = cut->expansion;
  if (ExpandAtPoint(cut) &&
      (InterpolateSlope(precursor, cut, &hessian) ||
       DifferenceSlope(cut, &hessian)) &&
      model->Measure(known.slope, hessian, kMinBend * term.range)) {
    const double gain = model->Maximize(known.slope).gain;
    if (gain <= term.noise()) return;
    const double rise = ValueAt(*cut, Stepped(*cut).t) - known.value;
    if (rise >= kGainError * gain - term.noise()) return;
  }
  cut->model = nullptr;
}

double CutEvaluator::ValueAt(const Cut& cut, const Point& t) {
  Select(*cut.term);
  return evaluator_.Evaluate(t, TermEvaluator::kValues)
             ? cut.channel.sign * evaluator_.values()[cut.channel.component]
             : kNaN;
}

}  // namespace ceres_sip::internal
