// minimise e  subject to  r_i |v(x_i) - v_i| <= e  for every row i,
//
// where r_i is the root of its weight.
//
// Few rows decide the answer. So the problem is solved on a few, the worst of
// the rest are added, and so on until no row is left outside.

#include "fit/minimax.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>
#include <utility>

#include "fit/affine_cost.h"
#include "fit/lagrange_basis.h"
#include "fit/shape_problem.h"

namespace fit {
namespace {

// The error alternates about once for each coefficient, so with two stretches
// for each, most peaks have a stretch to themselves.
constexpr int kStretchesPerCoefficient = 2;
// The solver excuses round-off, however large the coefficients grow. With more
// of it than this in v, its verdict says too little of the curve.
constexpr double kMaxRoundOff = 1e3 * kTolerance;

// A row's index and the sign of its error.
using Cut = std::pair<size_t, double>;

// Adds both sides of the rows at Leja's points of each polynomial. A curve that
// is held there is held at every row. The worst rows alone can leave it all but
// free where the data are sparse, and the solver would drift far away.
void AddAnchors(const Data& data, const Basis& basis, std::set<Cut>* cuts) {
  for (size_t begin = 0; begin < data.rows.size();) {
    const Piece& piece = basis.PieceAt(data.rows[begin].x);
    std::vector<double> x;
    for (size_t i = begin; i < data.rows.size() &&
                           basis.PieceAt(data.rows[i].x).first == piece.first;
         ++i) {
      x.push_back(data.rows[i].x);
    }
    for (const size_t i : FindLejaPoints(x, piece.size())) {
      cuts->insert({{begin + i, 1.0}, {begin + i, -1.0}});
    }
    begin += x.size();
  }
}

// Adds the worst row on either side of each stretch, if its error exceeds the
// bound. Returns whether any was new.
bool AddWorstRows(const Data& data, const Curve& curve, size_t num_stretches,
                  double bound, std::set<Cut>* cuts) {
  const size_t num_cuts = cuts->size();
  std::vector<double> errors;
  for (size_t stretch = 0; stretch < num_stretches; ++stretch) {
    const size_t first = data.rows.size() * stretch / num_stretches;
    const size_t end = data.rows.size() * (stretch + 1) / num_stretches;
    if (first == end) continue;
    errors.clear();
    for (size_t i = first; i < end; ++i) {
      errors.push_back(curve.WeightedError(data.rows[i]));
    }
    const auto [low, high] = std::minmax_element(errors.begin(), errors.end());
    if (*high > bound) cuts->emplace(first + (high - errors.begin()), 1.0);
    if (-*low > bound) cuts->emplace(first + (low - errors.begin()), -1.0);
  }
  return cuts->size() > num_cuts;
}

// sign * r_i (v(x_i) - v_i) - e <= 0.
void AddCut(const Row& row, double sign, const Basis& basis, double* e,
            ShapeProblem* problem) {
  const auto [first, values] = basis.Evaluate(row.x);
  const double factor = sign * row.root_weight;
  Eigen::RowVectorXd a(values.size() + 1);
  a << factor * values, -1.0;
  std::vector<double*> blocks = problem->Blocks(first, values.size());
  blocks.push_back(e);
  problem->sip()->AddInequalityBlock(
      new AffineCost(a, Eigen::VectorXd::Constant(1, factor * row.v)), blocks);
}

}  // namespace

double LargestError(const Data& data, const Curve& curve) {
  double largest = 0.0;
  for (const Row& row : data.rows) {
    largest = std::max(largest, std::abs(curve.WeightedError(row)));
  }
  return largest;
}

Fit FitMinimax(const Data& data, const Model& model, const Curve& start) {
  const Basis& basis = *model.basis;
  Fit fit;
  fit.curve = start;
  std::set<Cut> cuts;
  const auto add_rows_beyond = [&](double bound) {
    return AddWorstRows(data, fit.curve,
                        kStretchesPerCoefficient * basis.size(), bound, &cuts);
  };
  AddAnchors(data, basis, &cuts);
  add_rows_beyond(-std::numeric_limits<double>::infinity());
  double e = 0.0;
  const auto add_cost = [&](ShapeProblem* problem) {
    e = LargestError(data, fit.curve);
    // The objective is e + 1. The solver's tolerance is relative to it, and
    // must not vanish on exact data when the rows' tolerance does not.
    problem->sip()->AddObjectiveBlock(
        new AffineCost(Eigen::MatrixXd::Ones(1, 1), -Eigen::VectorXd::Ones(1)),
        &e);
    for (const auto& [i, sign] : cuts) {
      AddCut(data.rows[i], sign, basis, &e, problem);
    }
  };
  // This ends, as every round adds a row and none is dropped.
  do {
    fit = SolveWithShape(model, fit.curve.c, add_cost);
  } while (fit.converged() && add_rows_beyond(e + kTolerance));

  const double round_off = std::numeric_limits<double>::epsilon() *
                           fit.curve.c.lpNorm<Eigen::Infinity>();
  if (fit.converged() && round_off > kMaxRoundOff) {
    fit.termination = ceres_sip::NO_CONVERGENCE;
    fit.message =
        "The coefficients are so large that round-off hides the errors.";
  }
  return fit;
}

}  // namespace fit
