// minimise e  subject to  |v(x_i) - v_i| <= e  for every row i.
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

// Adds both sides of as many rows as a piece has coefficients, each the
// farthest from those before in the product of the distances (Leja's points). A
// curve that is held there is held at every row. The worst rows alone can leave
// it all but free where the data are sparse, and the solver would drift far
// away.
void AddAnchors(const Data& data, const Basis& basis, std::set<Cut>* cuts) {
  size_t first = 0;
  for (const Piece& piece : basis.pieces) {
    size_t end = first;
    while (end < data.rows.size() && data.rows[end].x <= piece.domain.upper) {
      ++end;
    }
    std::vector<double> products(end - first, 1.0);
    for (int k = 0; k < piece.size() && first < end; ++k) {
      const size_t anchor =
          first + (std::max_element(products.begin(), products.end()) -
                   products.begin());
      cuts->insert({{anchor, 1.0}, {anchor, -1.0}});
      for (size_t i = first; i < end; ++i) {
        products[i - first] *=
            std::abs(data.rows[i].x - data.rows[anchor].x) / piece.half_width;
      }
    }
    first = end;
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
      errors.push_back(curve(data.rows[i].x) - data.rows[i].v);
    }
    const auto [low, high] = std::minmax_element(errors.begin(), errors.end());
    if (*high > bound) cuts->emplace(first + (high - errors.begin()), 1.0);
    if (-*low > bound) cuts->emplace(first + (low - errors.begin()), -1.0);
  }
  return cuts->size() > num_cuts;
}

// sign * (v(x_i) - v_i) - e <= 0.
void AddCut(const Row& row, double sign, const Basis& basis, Eigen::VectorXd* c,
            double* e, ceres_sip::Problem* sip) {
  const Piece& piece = basis.pieces[basis.PieceAt(row.x)];
  Eigen::RowVectorXd terms(piece.size());
  piece.EvaluateTerms(row.x, terms.data());
  Eigen::RowVectorXd a(piece.size() + 1);
  a << sign * terms * piece.to_series, -1.0;
  std::vector<double*> blocks = piece.Blocks(c);
  blocks.push_back(e);
  sip->AddInequalityBlock(
      new AffineCost(a, Eigen::VectorXd::Constant(1, sign * row.v)), blocks);
}

}  // namespace

double LargestError(const Data& data, const Curve& curve) {
  double largest = 0.0;
  for (const Row& row : data.rows) {
    largest = std::max(largest, std::abs(curve(row.x) - row.v));
  }
  return largest;
}

Fit FitMinimax(const Data& data, const Basis& basis,
               const std::vector<Condition>& conditions,
               const Eigen::VectorXd& start) {
  Fit fit;
  fit.c = start;
  std::set<Cut> cuts;
  const auto add_rows_beyond = [&](double bound) {
    return AddWorstRows(data, Curve(basis, fit.c),
                        kStretchesPerCoefficient * basis.size(), bound, &cuts);
  };
  AddAnchors(data, basis, &cuts);
  add_rows_beyond(-std::numeric_limits<double>::infinity());
  double e = 0.0;
  // This ends, as every round adds a row and none is dropped.
  do {
    e = LargestError(data, Curve(basis, fit.c));
    const auto add_cost = [&](Eigen::VectorXd* c, ceres::Problem* /*problem*/,
                              ceres_sip::Problem* sip) {
      // The objective is e + 1. The solver's tolerance is relative to it, and
      // must not vanish on exact data when the rows' tolerance does not.
      sip->AddObjectiveBlock(new AffineCost(Eigen::MatrixXd::Ones(1, 1),
                                            -Eigen::VectorXd::Ones(1)),
                             &e);
      for (const auto& [i, sign] : cuts) {
        AddCut(data.rows[i], sign, basis, c, &e, sip);
      }
    };
    fit = SolveWithShape(basis, conditions, fit.c, add_cost);
  } while (fit.converged() && add_rows_beyond(e + kTolerance));

  const double round_off =
      std::numeric_limits<double>::epsilon() * fit.c.lpNorm<Eigen::Infinity>();
  if (fit.converged() && round_off > kMaxRoundOff) {
    fit.termination = ceres_sip::NO_CONVERGENCE;
    fit.message =
        "The coefficients are so large that round-off hides the errors.";
  }
  return fit;
}

}  // namespace fit
