#include "fit/basis.h"

#include <algorithm>

#include "fit/chebyshev.h"

namespace fit {

Piece::Piece(Range span, int first, int size)
    : domain(span),
      center(span.lower + span.width() / 2),
      half_width(span.width() > 0.0 ? span.width() / 2 : 1.0),
      slope_unit(half_width),
      first(first),
      to_series(Eigen::MatrixXd::Identity(size, size)) {}

Range Piece::Overlap(Range range) const {
  return {(std::max(range.lower - origin, domain.lower) - center) / half_width,
          (std::min(range.upper - origin, domain.upper) - center) / half_width};
}

Eigen::RowVectorXd Piece::Derivative(int order, double x) const {
  Eigen::RowVectorXd terms(size());
  EvaluateChebyshev(ToS(x), size(), terms.data());
  for (int i = 0; i < order; ++i) terms *= ChebyshevDerivative(size());
  return terms * to_series;
}

const Piece& Basis::PieceAt(double x) const {
  const auto is_before = [x](const Piece& p) {
    return p.domain.upper < x - p.origin;
  };
  return *std::partition_point(pieces_.begin(), pieces_.end() - 1, is_before);
}

}  // namespace fit
