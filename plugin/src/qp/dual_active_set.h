#ifndef CERES_SIP_QP_DUAL_ACTIVE_SET_H_
#define CERES_SIP_QP_DUAL_ACTIVE_SET_H_

#include <vector>

#include "base/deadline.h"
#include "qp/linear_constraints.h"

namespace ceres_sip::internal {

// The dual active-set method of Goldfarb and Idnani (1983), for H = R'R. It
// keeps a basis J with
//
//   J' H J = I,   J' [active normals] = [T; 0],   T upper triangular.
//
// A row that is not active has its multiplier at one of its limits, or at 0.
// Unlike the textbook, p and the multipliers are computed anew from J and T
// after each change. A nearly linear program has its unconstrained minimum very
// far away, and updating p from there would cancel all its digits.
class DualActiveSet final : public QpMethod {
 public:
  explicit DualActiveSet(const Matrix& r,
                         const Deadline& deadline = Deadline());

  Solution Solve(const Vector& gradient, const LinearConstraints& constraints,
                 const Vector& guess, double accuracy) override;

 private:
  enum State : char { kInactive, kActive, kExcused };
  // How far the active multipliers can move before one reaches a limit.
  struct Blocker {
    int position = -1;
    double length = kInfinity;
    double limit = 0.0;
  };

  int num_active() const { return SizeOf(active_); }
  void WarmStart(const Vector& guess);
  QpStatus Iterate(const Vector& gradient);
  int MostViolated();
  bool Enforce(int row);
  void RestoreDualFeasibility();
  Blocker RatioTest(const Vector& direction, double negligible,
                    bool is_elastic_only = false) const;
  bool Append(int row);
  void Remove(int position, double multiplier);
  void Project(int row);
  bool IsDependent(int row) const;
  void Fix(int row, double multiplier);
  void SolveMultipliers();
  void SolvePoint();
  void Refine(const Vector& gradient);
  double Gap(const Vector& gradient) const;

  Deadline deadline_;
  Matrix inverse_;      // R^-1
  double basis_error_;  // Of J' normal.
  const LinearConstraints* constraints_ = nullptr;
  Matrix basis_;     // J
  Matrix triangle_;  // T
  std::vector<int> active_;
  int num_solved_ = 0;  // Leading entries of u that are current.
  Vector h_;            // J' (gradient + the force of the inactive rows)
  Vector u_;            // p = J u
  Vector p_;
  Vector target_;  // The multipliers with all active rows as equalities.
  Vector d_;       // J' normal, of the row last projected.
  Vector workspace_;

  // By row.
  std::vector<State> states_;
  Vector multipliers_;
  Vector values_;
  Vector patience_;  // A factor on its noise.
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_QP_DUAL_ACTIVE_SET_H_
