#include "subproblem/active_penalties.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ceres_sip::internal {

ActivePenalties::ActivePenalties(const Program& program, const Limits& limits,
                                 Estimates* estimates)
    : program_(program),
      limits_(limits),
      estimates_(*estimates),
      functions_(program.constraints().size()) {}

double ActivePenalties::Tolerance(const Term& term) const {
  return std::max(limits_[term.number].tolerance / 2, estimates_.Noise(term));
}

// Of the cuts on one peak only the highest may enter, as the others could not
// hold as equalities beside it. The mirror enforces bounds itself.
bool ActivePenalties::Choose(const Cuts& cuts) {
  rows_.clear();
  CutEvaluator evaluator(program_, estimates_);
  for (int i = 0; i < SizeOf(cuts); ++i) {
    const Cut& cut = cuts[i];
    const Term& term = *cut.term;
    const bool stays = term.is_equality || cut.multiplier > 0.0;
    if (term.block == nullptr || !(stays || cut.is_peak || !term.is_searched()))
      continue;
    const double value = evaluator.Value(cut) + limits_[term.number].margin;
    if (std::isnan(value)) return false;
    if (stays || value > Tolerance(term)) rows_.push_back({i, value});
  }
  return true;
}

double ActivePenalties::LargestError(const Cuts& cuts) const {
  double error = 0.0;
  for (const Row& row : rows_)
    error =
        std::max(error, std::abs(row.value) / Tolerance(*cuts[row.cut].term));
  return error;
}

bool ActivePenalties::Apply(const Cuts& cuts, double cost,
                            const Vector& diagonal, MirrorProblem* mirror,
                            Vector* gradient) {
  for (const auto& function : functions_) {
    if (function) function->Set({});
  }
  for (int first = 0, end = 0; first < SizeOf(rows_); first = end) {
    while (end < SizeOf(rows_) &&
           cuts[rows_[end].cut].term == cuts[rows_[first].cut].term)
      ++end;
    if (!Penalize(cuts, first, end - first, cost, diagonal, mirror, gradient))
      return false;
  }
  return true;
}

// For the rows of one term, with gradients a and the diagonal D,
//
//   rho = stiffness / (a' D^-1 a).
//
// A term that moves no residual is weighed by its range.
bool ActivePenalties::Penalize(const Cuts& cuts, int first, int count,
                               double cost, const Vector& diagonal,
                               MirrorProblem* mirror, Vector* gradient) {
  const Term& term = *cuts[rows_[first].cut].term;
  const Vector own = diagonal(term.tangents);
  const Vector inverse = (own.array() > 0.0).select(own.cwiseInverse(), 0.0);
  CutEvaluator evaluator(program_, estimates_);
  Matrix gradients(own.size(), count);
  Expansion expansion;
  double size = estimates_[term].range;
  estimates_[term].magnitude = 0.0;
  for (int k = 0; k < count; ++k) {
    const Cut& cut = cuts[rows_[first + k].cut];
    if (!evaluator.Expand(Cut(&term, cut.channel, cut.t), &expansion))
      return false;
    gradients.col(k) =
        program_.variables()
            .ToTangent(term.support(), expansion.gradients.transpose())
            .transpose();
    estimates_[term].magnitude = std::max(
        estimates_[term].magnitude,
        expansion.gradients.col(0).cwiseAbs().dot(expansion.at.cwiseAbs()));
    size = std::max(size, std::abs(expansion.value));
  }
  const Vector compliances = gradients.cwiseAbs2().transpose() * inverse;
  const double least =
      compliances.maxCoeff() > 0.0
          ? std::pow(hosted_tuning::kMinSlopeShare, 2) * compliances.maxCoeff()
          : std::pow(std::max(size, Tolerance(term)), 2) / std::max(cost, 1.0);

  PenaltyFunction::Penalty penalty;
  penalty.shift = limits_[term.number].margin;
  for (int k = 0; k < count; ++k) {
    Row& row = rows_[first + k];
    row.rho = stiffness_ / std::max(compliances[k], least);
    penalty.cuts.push_back(cuts[row.cut]);
    penalty.rhos.push_back(row.rho);
    if (gradient != nullptr)
      (*gradient)(term.tangents) +=
          (cuts[row.cut].multiplier + row.rho * row.value) * gradients.col(k);
  }
  std::unique_ptr<PenaltyFunction>& function = functions_[term.number];
  if (!function) {
    function = std::make_unique<PenaltyFunction>(program_, estimates_, term);
    mirror->Add(function.get(), function->blocks());
  }
  function->Set(std::move(penalty));
  return true;
}

double ActivePenalties::Cost() const {
  double sum = 0.0;
  for (const auto& function : functions_)
    sum += function ? function->state().cost : 0.0;
  return sum;
}

bool ActivePenalties::IsSettled() const {
  return std::all_of(program_.constraints().begin(),
                     program_.constraints().end(), [&](const Term& term) {
                       const auto& function = functions_[term.number];
                       return !function ||
                              (!function->state().is_pulled &&
                               function->state().error <= Tolerance(term));
                     });
}

ActivePenalties::Update ActivePenalties::UpdateMultipliers(double last_gain,
                                                           Cuts* cuts) {
  CutEvaluator evaluator(program_, estimates_);
  Update update;
  // The rows' largest errors, in tolerances.
  double error_before = 0.0;
  double error = 0.0;
  double dual_gain = 0.0;
  for (const Row& row : rows_) {
    Cut& cut = (*cuts)[row.cut];
    const Term& term = *cut.term;
    const double value = evaluator.Value(cut) + limits_[term.number].margin;
    cut.multiplier += row.rho * value;
    if (!term.is_equality && !(cut.multiplier > 0.0)) {
      cut.multiplier = 0.0;
      update.gap = kInfinity;
      continue;
    }
    update.gap += std::abs(cut.multiplier * value);
    dual_gain += row.rho * value * value;
    error_before =
        std::max(error_before, std::abs(row.value) / Tolerance(term));
    error = std::max(error, std::abs(value) / Tolerance(term));
  }
  // While x still drifts the errors are not the penalties' fault, and stiffer
  // ones would only slow it.
  if (error <= std::max(1.0, hosted_tuning::kGoodProgress * error_before) ||
      last_gain > hosted_tuning::kDriftShare * dual_gain)
    return update;
  update.is_conflict = stiffness_ == hosted_tuning::kMaxStiffness &&
                       error > hosted_tuning::kNoProgress * error_before;
  stiffness_ = std::min(hosted_tuning::kStiffening * stiffness_,
                        hosted_tuning::kMaxStiffness);
  return update;
}

}  // namespace ceres_sip::internal
