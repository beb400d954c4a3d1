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
  return !term.has_level() && !term.is_equality;
}

}  // namespace

Margins::Margins(Program* program, const Solver::Options& options)
    : terms_(program->constraints()), options_(options) {
  for (Term& term : terms_) {
    if (!term.has_level()) term.tolerance = options.feasibility_tolerance;
  }
}

void Margins::Set(Term* term, double margin) {
  term->margin = margin;
  term->tolerance =
      margin > 0.0 ? margin / 2 : options_.feasibility_tolerance + margin;
  is_tightened_ |= margin > 0.0;
}

bool Margins::IsFeasible(const Iterate& iterate) const {
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    if (options_.strictly_feasible && IsInequality(terms_[i]) &&
        iterate.Worst(i) > 0.0) {
      return false;
    }
  }
  return iterate.violation <= options_.feasibility_tolerance;
}

bool Margins::IsWithin(const Iterate& iterate) const {
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    const Term& term = terms_[i];
    if (!term.has_level() &&
        iterate.Excess(term, iterate.Worst(i)) > term.tolerance) {
      return false;
    }
  }
  return true;
}

bool Margins::TightenForStrictness(const Iterate& iterate,
                                   const Optimality& optimality) {
  double price = 0.0;
  for (const Cut& cut : optimality.active) {
    if (IsInequality(*cut.term)) price += cut.multiplier;
  }
  double affordable = options_.feasibility_tolerance;
  if (price * affordable > optimality.allowed)
    affordable = optimality.allowed / price;
  bool has_changed = false;
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    Term& term = terms_[i];
    if (!IsInequality(term) || term.margin > 0.0 ||
        iterate.Worst(i) <= -kBeyondDoubt * term.noise()) {
      continue;
    }
    Set(&term, std::max(kMarginShare * affordable, kMinMargin * term.noise()));
    has_changed = true;
  }
  return has_changed;
}

bool Margins::NarrowIfCostly(const Optimality& optimality) {
  double cost = 0.0;
  for (const Cut& cut : optimality.active) {
    cost += cut.multiplier * std::max(cut.term->margin, 0.0);
  }
  return cost > optimality.allowed && Narrow();
}

bool Margins::TightenAgainstNoise(const Iterate& iterate) {
  bool has_changed = false;
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    Term& term = terms_[i];
    const double worst = iterate.Worst(i);
    if (!options_.strictly_feasible &&
        term.margin > kMinMargin * term.noise()) {
      // The noise that called for it has gone.
      Set(&term, 0.0);
      has_changed = true;
    }
    if (!IsInequality(term) || term.margin > 0.0 ||
        worst + term.noise() <= options_.feasibility_tolerance ||
        term.noise() < kMarginShare * options_.feasibility_tolerance ||
        worst > kBeyondDoubt * term.noise()) {
      continue;
    }
    Set(&term, 2 * std::max(worst, 2 * term.noise()));
    has_changed = true;
  }
  return has_changed;
}

bool Margins::Narrow() {
  bool has_changed = false;
  for (Term& term : terms_) {
    const double least = std::max(kMinMargin * term.noise(),
                                  kEpsilon * options_.feasibility_tolerance);
    if (term.margin <= 2 * least) continue;
    Set(&term, std::max(kNarrowing * term.margin, least));
    has_changed = true;
  }
  return has_changed;
}

void Margins::Relax(double violation) {
  const double tolerance = options_.feasibility_tolerance;
  for (Term& term : terms_) {
    if (!IsInequality(term) || term.margin > 0.0) continue;
    Set(&term, std::min(term.margin,
                        -std::min(2 * violation, (violation + tolerance) / 2)));
  }
}

}  // namespace ceres_sip::internal
