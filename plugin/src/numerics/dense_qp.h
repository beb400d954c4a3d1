#ifndef CERES_SIP_NUMERICS_DENSE_QP_H_
#define CERES_SIP_NUMERICS_DENSE_QP_H_

#include <vector>

#include "numerics/linear_algebra.h"
#include "numerics/small_vector.h"

namespace ceres_sip::internal {

// Row i reads normals.col(i) . p + offsets[i] <= 0, or = 0.
struct LinearConstraints {
  LinearConstraints() = default;
  // Inequalities that may be violated by the rounding error of their offsets.
  LinearConstraints(Matrix all_normals, Vector all_offsets);

  Matrix normals;
  Vector offsets;
  std::vector<char> is_equality;  // Bits would be slower to read.
  // A violation up to this counts as none.
  Vector tolerances;
  // A violation up to this is accepted if it cannot be removed.
  Vector leniencies;
};

// Minimises g . p + |R p|^2 / 2 under linear constraints by the dual active-set
// method of Goldfarb and Idnani (1983). It keeps a basis J with
//
//   J' R'R J = I,   J' [active normals] = [T; 0],   T upper triangular.
//
// Unlike the textbook it recomputes p and the multipliers from J and T after
// each change. A nearly linear program has its unconstrained minimum very far
// away, and updating p from there would cancel all its digits.
class DenseQp {
 public:
  enum Status { kOptimal, kInfeasible, kCycling };

  DenseQp() = default;
  explicit DenseQp(const Matrix& r) { SetFactor(r); }
  void SetFactor(const Matrix& r) { InvertUpper(r, &inverse_); }

  // On entry, nonzero multipliers are a guess of the active set. On return
  // they are dual feasible whatever the status.
  Status Solve(const Vector& gradient, const LinearConstraints& constraints,
               Vector* p, Vector* multipliers);

  // v' (R'R)^-1 v
  double InverseEnergy(const Vector& v);

 private:
  enum State : char { kInactive, kActive, kExcused };

  // With more rows than this, the arithmetic outweighs an allocation.
  static constexpr int kFewRows = 64;
  template <typename T>
  using ByRow = SmallVector<T, kFewRows>;

  int num_active() const { return static_cast<int>(active_.size()); }
  double Norm(int row);
  void WarmStart(const Vector& guess);
  int MostViolated(double* violation);
  bool Enforce(int row, double violation);
  void RestoreDualFeasibility();
  bool Append(int row);
  void Remove(int position);
  void SolveMultipliers();
  void SolvePoint();
  void Refine(const Vector& gradient);

  Matrix inverse_;
  const LinearConstraints* constraints_ = nullptr;
  Matrix basis_;     // J
  Matrix triangle_;  // T
  Vector h_;         // J' g
  Vector p_;
  Vector lambda_;       // By position in active_.
  Vector target_;       // The multipliers with all active rows as equalities.
  Vector u_;            // p = J u
  Vector d_;            // J' normal, of the row last offered to Append.
  int num_solved_ = 0;  // Leading entries of u that are current.
  ByRow<double> norms_;
  ByRow<double> patience_;  // By row: a factor on its tolerance.
  ByRow<double> values_;
  Vector workspace_;
  std::vector<int> active_;
  ByRow<State> states_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NUMERICS_DENSE_QP_H_
