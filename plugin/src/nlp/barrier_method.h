#ifndef CERES_SIP_NLP_BARRIER_METHOD_H_
#define CERES_SIP_NLP_BARRIER_METHOD_H_

#include <optional>
#include <vector>

#include "nlp/filter.h"
#include "nlp/sqp.h"

namespace ceres_sip::internal {

// A primal-dual interior method with a filter line search (Wächter and Biegler
// 2006). Each inequality c <= 0, bounds included, gets a slack s and a
// multiplier z, and each step is Newton's for
//
//   minimise  cost - mu sum ln s   subject to  c + s = 0  and the equalities.
//
// A step takes one factor however many inequalities change sides, and no trust
// region bends it. That suits a start far from many curved equalities. It only
// prepares a start for SQP, whose elastic mode serves as its restoration phase.
class BarrierMethod {
 public:
  BarrierMethod(FiniteProblem* problem, const Context& context,
                NlpOptions options);

  // The iterate at which it has converged or got stuck. Nothing if the start is
  // near the equalities already, as the barrier would push it from its basin.
  std::optional<Iterate> Solve(const Vector& start);

 private:
  // The problem's own rows, and then those of the bounds.
  struct Rows {
    SparseRows normals;
    Vector values;
  };
  struct Direction {
    Vector p;
    Vector slacks;
    Vector multipliers;
    // sum |multiplier * row| + |p . the Lagrangian's gradient|
    double gap = kInfinity;
  };

  std::optional<Linearization> Begin(const Vector& start);
  void ListRows(const Linearization& point, const Vector& scales);
  void SetFirstMultipliers(const Linearization& point, const Rows& rows);
  Rows RowsAt(const Linearization& point) const;
  bool TakeStep(const QuadraticModel& model);
  void UpdateBarrier(double allowed_gap);
  std::optional<Direction> NewtonDirection(const QuadraticModel& model);
  double SearchLine(const QuadraticModel& model, const Direction& direction);
  double ShareToBoundary(const Vector& values, const Vector& change) const;
  Filter::Point Goals(const Evaluation& point, const Vector& slacks) const;
  Multipliers Unstack(const Vector& multipliers) const;
  double num_slacks() const { return static_cast<double>(has_slack_.count()); }

  FiniteProblem& problem_;
  const Context& context_;
  NlpOptions options_;

  std::vector<BoundRow> bounds_;
  Eigen::Array<bool, Eigen::Dynamic, 1> has_slack_;
  // Large changes of the cost and of each row, at the start.
  double cost_scale_ = 1.0;
  Vector row_scales_;

  Vector x_;
  Vector slacks_;  // 0 for an equality.
  Vector multipliers_;
  double mu_ = 0.0;  // As a share of the cost's scale.
  double last_shift_ = 0.0;
  std::optional<Filter> filter_;
  Vector travelled_;
  int num_short_steps_ = 0;
  bool is_stopped_ = false;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NLP_BARRIER_METHOD_H_
