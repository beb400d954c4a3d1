#ifndef CERES_SIP_SUBPROBLEM_ESTIMATES_H_
#define CERES_SIP_SUBPROBLEM_ESTIMATES_H_

#include <memory>
#include <vector>

#include "problem/program.h"
#include "subproblem/residual_expansion.h"

namespace ceres_sip::internal {

// What is asked of a constraint term: g + margin - level <= tolerance. A term
// with a level may also exceed it by the optimality tolerance's share of it.
struct Limit {
  double margin = 0.0;
  double tolerance = 0.0;
};
using Limits = std::vector<Limit>;  // By term.

// What a solve has learnt of a program's functions.
struct Estimates {
  struct OfTerm {
    // It is affine in x, as far as has been seen. It then needs no Hessian, and
    // each of its cuts is differentiated once.
    bool is_affine = true;
    Vector gradient = {};  // Of an affine objective.
    double range = 0.0;    // The largest |g| that the last search saw.
    double scale = 0.0;    // A large change of g at the start.
    double magnitude =
        0.0;  // The size of g's summands where it is near its limit.
  };

  Estimates() = default;
  explicit Estimates(const Program& program) : terms(program.num_terms()) {}

  OfTerm& operator[](const Term& term) { return terms[term.number]; }
  const OfTerm& operator[](const Term& term) const {
    return terms[term.number];
  }
  // The rounding error of g where it matters. Elsewhere g may be far larger.
  double Noise(const Term& term) const {
    return term.rounding() * (*this)[term].magnitude;
  }

  std::vector<OfTerm> terms;
  Vector units;  // Of the variables, once they are known.
  bool are_residuals_linear = false;
  std::shared_ptr<const ResidualExpansion> residuals;  // The last, if any.
};

// Whether a Jacobian has stayed the same, as far as differences could tell.
bool IsUnchanged(const Eigen::Ref<const RowMatrix>& before,
                 const Eigen::Ref<const RowMatrix>& after);

// Finds out which functions are affine, by evaluating them beside x. The
// residuals must have been expanded at x. Later evaluations may revoke the
// finding.
void ProbeLinearity(const Program& program, const Vector& x,
                    const Vector& lengths, Estimates* estimates);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_ESTIMATES_H_
