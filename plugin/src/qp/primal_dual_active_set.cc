#include "qp/primal_dual_active_set.h"

#include <algorithm>
#include <cmath>

namespace ceres_sip::internal {
namespace {

// An interior method takes about twice as many factors as this.
constexpr int kMaxGuesses = 8;
// A guess is worth following if no more rows change than this, or than this
// share of the last changes, which at first are all the rows.
constexpr int kFewChanges = 4;
constexpr double kChangesShare = 0.5;

constexpr int kMaxRefinements = 6;

// Iterative refinement of p and of the active rows' multipliers. False if it
// does not meet those rows, as when they conflict.
bool SolveOnActiveRows(const Vector& gradient, const LinearConstraints& rows,
                       const Vector& d, double accuracy, const KktSystem& kkt,
                       QpMethod::Solution* solution, Vector* values) {
  const auto is_active = d.array() == 0.0;
  Vector& p = solution->p;
  for (int i = 0; i < kMaxRefinements; ++i) {
    Vector dp = -gradient - kkt.MultiplyHessian(p);
    rows.normals.AddTransposed(-solution->multipliers, &dp);
    const Vector residual = dp;
    Vector change = -*values;
    kkt.Solve(&dp, &change);
    p += dp;
    solution->multipliers += change;
    *values = rows.offsets + rows.normals.Multiply(p);
    const Vector misses = is_active.select(values->cwiseAbs(), 0.0);
    if (i > 0 && (misses.array() <= rows.tolerances.array()).all() &&
        solution->multipliers.cwiseAbs().dot(misses) +
                std::abs(residual.dot(dp)) <=
            accuracy) {
      return true;
    }
  }
  return false;
}

}  // namespace

std::optional<QpMethod::Solution> CorrectActiveSet(
    const Vector& gradient, const LinearConstraints& constraints,
    const Vector& guess, double accuracy, KktSystem* kkt) {
  const int m = constraints.size();
  const Vector& lower = constraints.lower;
  const Vector& upper = constraints.upper;
  QpMethod::Solution solution{QpStatus::kSolved, Vector(), Vector::Zero(m)};
  Vector& multipliers = solution.multipliers;
  Vector d = Vector::Constant(m, kInfinity);  // 0 for an active row.
  for (int i = 0; i < m; ++i) {
    const double clamped = std::clamp(guess[i], lower[i], upper[i]);
    if (clamped == lower[i] || clamped == upper[i]) {
      multipliers[i] = clamped;
    } else if (constraints.normals[i].size > 0) {
      d[i] = 0.0;
    }
  }

  for (int count = 0, last_changes = m; count < kMaxGuesses; ++count) {
    if (!kkt->Factor(d)) break;
    solution.p.setZero(gradient.size());
    multipliers = (d.array() == 0.0).select(0.0, multipliers);
    Vector values = constraints.offsets;
    const bool is_settled = SolveOnActiveRows(
        gradient, constraints, d, accuracy, *kkt, &solution, &values);
    int num_changes = 0;
    for (int i = 0; i < m; ++i) {
      const double clamped = std::clamp(multipliers[i], lower[i], upper[i]);
      const bool is_wrong =
          d[i] == 0.0 ? clamped != multipliers[i]
                      : std::abs(values[i]) > constraints.tolerances[i] &&
                            clamped != (values[i] > 0.0 ? upper[i] : lower[i]);
      if (!is_wrong) continue;
      multipliers[i] = clamped;
      d[i] = d[i] == 0.0 ? kInfinity : 0.0;
      ++num_changes;
    }
    if (num_changes == 0 && is_settled) return solution;
    if (num_changes == 0 ||
        num_changes >
            std::max<double>(kFewChanges, kChangesShare * last_changes)) {
      break;
    }
    last_changes = num_changes;
  }
  return std::nullopt;
}

}  // namespace ceres_sip::internal
