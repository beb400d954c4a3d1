#include "exchange/margins.h"

#include <algorithm>
#include <cmath>

namespace ceres_sip::internal {
namespace {

// The margin costs this share of the allowed gap, or of the tolerance.
constexpr double kMarginShare = 0.1;

// In units of a term's noise: the least margin that the subproblem can honour
// and a proof can use, and the value below which g is negative beyond doubt.
constexpr double kMinMargin = 64;
constexpr double kBeyondDoubt = 16;

constexpr double kNarrowing = 0.01;

bool IsInequality(const Term& term) {
  return !term.has_level() && !term.is_equality && term.block != nullptr;
}

}  // namespace

Margins::Margins(const Program& program, const Solver::Options& options)
    : terms_(program.constraints()), options_(options), limits_(terms_.size()) {
  for (const Term& term : terms_) {
    if (!term.has_level()) Set(term, 0.0);
  }
}

void Margins::Set(const Term& term, double margin) {
  limits_[term.number] = {
      margin,
      margin > 0.0 ? margin / 2 : options_.feasibility_tolerance + margin};
  is_tightened_ |= margin > 0.0;
}

double Margins::LeastTolerance() const {
  double least = options_.feasibility_tolerance;
  for (const Limit& limit : limits_) {
    if (limit.margin > 0.0) least = std::min(least, limit.tolerance);
  }
  return least;
}

bool Margins::TightenForStrictness(const SearchedPoint& point,
                                   const Verdict& verdict,
                                   const Estimates& estimates) {
  double price = 0.0;
  for (const Cut& cut : verdict.active) {
    if (IsInequality(*cut.term)) price += cut.multiplier;
  }
  double affordable = options_.feasibility_tolerance;
  if (price * affordable > verdict.allowed)
    affordable = verdict.allowed / price;
  bool has_changed = false;
  for (const Term& term : terms_) {
    const double noise = estimates.Noise(term);
    if (!IsInequality(term) || margin(term) > 0.0 ||
        point.Worst(term) <= -kBeyondDoubt * noise)
      continue;
    Set(term, std::max(kMarginShare * affordable, kMinMargin * noise));
    has_changed = true;
  }
  return has_changed;
}

bool Margins::NarrowIfCostly(const Verdict& verdict,
                             const Estimates& estimates) {
  double cost = 0.0;
  for (const Cut& cut : verdict.active)
    cost += cut.multiplier * std::max(margin(*cut.term), 0.0);
  return cost > verdict.allowed && Narrow(estimates);
}

bool Margins::TightenAgainstNoise(const SearchedPoint& point,
                                  const Estimates& estimates) {
  bool has_changed = false;
  for (const Term& term : terms_) {
    const double worst = point.Worst(term);
    const double noise = estimates.Noise(term);
    if (!options_.strictly_feasible && margin(term) > kMinMargin * noise) {
      // The noise that called for it has gone.
      Set(term, 0.0);
      has_changed = true;
    }
    // The noise may have outgrown an earlier margin.
    if (!IsInequality(term) || margin(term) > 2 * noise ||
        worst + noise <= options_.feasibility_tolerance ||
        noise < kMarginShare * options_.feasibility_tolerance ||
        worst > kBeyondDoubt * noise) {
      continue;
    }
    Set(term, 2 * std::max(worst, 2 * noise));
    has_changed = true;
  }
  return has_changed;
}

bool Margins::Narrow(const Estimates& estimates) {
  bool has_changed = false;
  for (const Term& term : terms_) {
    const double least = std::max(kMinMargin * estimates.Noise(term),
                                  kEpsilon * options_.feasibility_tolerance);
    if (margin(term) <= 2 * least) continue;
    Set(term, std::max(kNarrowing * margin(term), least));
    has_changed = true;
  }
  return has_changed;
}

void Margins::Relax(double violation) {
  const double room =
      std::min(2 * violation, (violation + options_.feasibility_tolerance) / 2);
  for (const Term& term : terms_) {
    if (IsInequality(term) && margin(term) <= 0.0)
      Set(term, std::min(margin(term), -room));
  }
}

}  // namespace ceres_sip::internal
