#include "fit/basis.h"

#include <algorithm>
#include <array>
#include <limits>
#include <numeric>
#include <stdexcept>

#include "Eigen/LU"
#include "fit/chebyshev.h"

namespace fit {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr int kCubic = 3;

Piece MakePiece(Range span, int first, int size) {
  const double half_width = (span.upper - span.lower) / 2;
  return {span, span.lower + half_width, half_width > 0.0 ? half_width : 1.0,
          first, Eigen::MatrixXd::Identity(size, size)};
}

// The four B-splines of a piece at s, by de Boor's recurrence on unit vectors.
Eigen::RowVector4d BSplines(const std::vector<double>& knots,
                            const Piece& piece, double s) {
  Eigen::Matrix4d d = Eigen::Matrix4d::Identity();
  for (int level = 1; level <= kCubic; ++level) {
    for (int j = kCubic; j >= level; --j) {
      const double left = piece.ToS(knots[piece.first + j]);
      const double right =
          piece.ToS(knots[piece.first + j + kCubic + 1 - level]);
      const double share = (s - left) / (right - left);
      d.row(j) = (1.0 - share) * d.row(j - 1) + share * d.row(j);
    }
  }
  return d.row(kCubic);
}

// Knots at quantiles of the distinct x leave no piece without data.
Basis MakeSpline(int num_knots, const std::vector<double>& distinct) {
  Basis basis;
  basis.knots.assign(kCubic + 1, distinct.front());
  for (int i = 1; i + 1 < num_knots; ++i) {
    const double rank = (distinct.size() - 1.0) * i / (num_knots - 1);
    const size_t below = rank;
    basis.knots.push_back(distinct[below] +
                          (rank - below) *
                              (distinct[below + 1] - distinct[below]));
  }
  basis.knots.insert(basis.knots.end(), kCubic + 1, distinct.back());

  // A cubic is fixed by its values at the four extrema of T_3.
  const Eigen::Vector4d nodes(-1.0, -0.5, 0.5, 1.0);
  for (int i = 0; i + 1 < num_knots; ++i) {
    Piece piece = MakePiece(
        {basis.knots[i + kCubic], basis.knots[i + kCubic + 1]}, i, kCubic + 1);
    Eigen::Matrix<double, 4, 4, Eigen::RowMajor> terms;
    Eigen::Matrix4d splines;
    for (int j = 0; j < nodes.size(); ++j) {
      EvaluateChebyshev(nodes[j], piece.size(), terms.row(j).data());
      splines.row(j) = BSplines(basis.knots, piece, nodes[j]);
    }
    piece.to_series = terms.inverse() * splines;
    basis.pieces.push_back(piece);
  }
  return basis;
}

}  // namespace

void Piece::EvaluateTerms(double x, double* terms) const {
  EvaluateChebyshev(ToS(x), size(), terms);
}

std::vector<double*> Piece::Blocks(Eigen::VectorXd* c) const {
  std::vector<double*> blocks(size());
  std::iota(blocks.begin(), blocks.end(), c->data() + first);
  return blocks;
}

int Basis::PieceAt(double x) const {
  const auto is_before = [x](const Piece& p) { return p.domain.upper < x; };
  return std::partition_point(pieces.begin(), pieces.end(), is_before) -
         pieces.begin();
}

Basis MakeBasis(const Request& request, const Data& data) {
  std::vector<double> distinct;
  for (const Row& row : data.rows) {
    if (distinct.empty() || row.x != distinct.back()) distinct.push_back(row.x);
  }
  const bool is_spline = request.num_knots > 0;
  const size_t size =
      is_spline ? request.num_knots + kCubic - 1 : request.degree + 1;
  if (distinct.size() < size) {
    throw std::runtime_error(text::Concat(
        "the curve has ", size, " coefficients, but ", text::Quote(data.x_name),
        " has only ", distinct.size(), " distinct values; lower ",
        is_spline ? "--knots" : "--degree"));
  }
  Basis basis = is_spline ? MakeSpline(request.num_knots, distinct)
                          : Basis{{MakePiece(data.range(), 0, size)}, {}};
  basis.pieces.front().domain.lower = -kInfinity;
  basis.pieces.back().domain.upper = kInfinity;
  return basis;
}

Curve::Curve(const Basis& basis, const Eigen::VectorXd& c) : basis_(basis) {
  for (const Piece& piece : basis.pieces) {
    series_.emplace_back(piece.to_series *
                         c.segment(piece.first, piece.size()));
  }
}

double Curve::operator()(double x) const {
  const int i = basis_.PieceAt(x);
  std::array<double, kMaxDegree + 1> terms;
  basis_.pieces[i].EvaluateTerms(x, terms.data());
  return std::inner_product(series_[i].begin(), series_[i].end(), terms.begin(),
                            0.0);
}

}  // namespace fit
