#include "fit/spline_basis.h"

#include <limits>

#include "fit/chebyshev.h"

namespace fit {
namespace {

constexpr int kCubic = 3;

}  // namespace

SplineBasis::SplineBasis(const std::vector<double>& knots) : knots_(knots) {
  knots_.insert(knots_.begin(), kCubic, knots.front());
  knots_.insert(knots_.end(), kCubic, knots.back());
  for (size_t i = 0; i + 1 < knots.size(); ++i) {
    Piece piece({knots[i], knots[i + 1]}, i, kCubic + 1);
    piece.to_series = InterpolateChebyshev(
        piece.size(), [&](double s) { return BSplines(piece, s); });
    pieces_.push_back(piece);
  }
  pieces_.front().domain.lower = -std::numeric_limits<double>::infinity();
  pieces_.back().domain.upper = std::numeric_limits<double>::infinity();
}

// The four B-splines of a piece at s, by de Boor's recurrence on unit vectors.
Eigen::RowVector4d SplineBasis::BSplines(const Piece& piece, double s) const {
  Eigen::Matrix4d d = Eigen::Matrix4d::Identity();
  for (int level = 1; level <= kCubic; ++level) {
    for (int j = kCubic; j >= level; --j) {
      const double left = piece.ToS(knots_[piece.first + j]);
      const double right =
          piece.ToS(knots_[piece.first + j + kCubic + 1 - level]);
      const double share = (s - left) / (right - left);
      d.row(j) = (1.0 - share) * d.row(j - 1) + share * d.row(j);
    }
  }
  return d.row(kCubic);
}

BasisValues SplineBasis::Evaluate(double x) const {
  const Piece& piece = PieceAt(x);
  Eigen::RowVector4d terms;
  EvaluateChebyshev(piece.ToS(x), kCubic + 1, terms.data());
  return {piece.first, terms * Eigen::Matrix4d::Map(piece.to_series.data())};
}

std::vector<double> QuantileKnots(const std::vector<double>& distinct,
                                  int num_knots) {
  std::vector<double> knots;
  for (int i = 0; i + 1 < num_knots; ++i) {
    const double rank = (distinct.size() - 1.0) * i / (num_knots - 1);
    const size_t below = rank;
    knots.push_back(distinct[below] +
                    (rank - below) * (distinct[below + 1] - distinct[below]));
  }
  knots.push_back(distinct.back());
  return knots;
}

}  // namespace fit
