#ifndef CERES_SIP_EXAMPLES_FIT_BASIS_H_
#define CERES_SIP_EXAMPLES_FIT_BASIS_H_

#include <memory>
#include <vector>

#include "Eigen/Core"
#include "fit/data.h"

namespace fit {

// The size of the basis functions varies by at most this factor on an interval
// that has one scale. A smaller one would make more intervals.
constexpr double kMagnitudeRatio = 1e3;

// A stretch of x on which the curve is one polynomial. With c the coefficients
// of the whole curve,
//
//   v(x) = sum_k a_k T_k(s),   a = to_series * c.segment(first, size()).
struct Piece {
  // s runs from -1 to 1 over the span. At first to_series is the identity.
  Piece(Range span, int first, int size);

  int size() const { return to_series.cols(); }
  double ToS(double x) const { return (x - origin - center) / half_width; }
  double ToX(double s) const { return origin + (center + half_width * s); }
  // The part of the domain that lies in a range of x, as a range of s. Its
  // width is negative if there is none.
  Range Overlap(Range range) const;
  // Maps the piece's coefficients to the derivative in s of that order.
  Eigen::RowVectorXd Derivative(int order, double x) const;

  // The span, the domain and the center are measured from this x. So a piece
  // can be narrower than the distance from one double to the next.
  double origin = 0.0;
  Range domain;  // The span, or more.
  double center;
  double half_width;
  double slope_unit;  // The step of x over which a slope is held to kTolerance.
  int first;
  Eigen::MatrixXd to_series;
  // How large the basis functions grow on the span.
  double magnitude = 1.0;
};

// The basis functions that are not 0 at some x, and the index of the first.
struct BasisValues {
  int first;
  Eigen::Matrix<double, 1, Eigen::Dynamic, Eigen::RowMajor, 1, kMaxDegree + 1>
      values;
};

// The functions of which the curve is a linear combination.
class Basis {
 public:
  virtual ~Basis() = default;

  virtual BasisValues Evaluate(double x) const = 0;
  // The coefficients of the constant 1. Each is 1, or 0 from some index on.
  virtual Eigen::VectorXd One() const { return Eigen::VectorXd::Ones(size()); }

  int size() const { return pieces_.back().first + pieces_.back().size(); }
  // In order. They cover every x at which the curve is constrained.
  const std::vector<Piece>& pieces() const { return pieces_; }
  const Piece& PieceAt(double x) const;

 protected:
  std::vector<Piece> pieces_;
};

// A basis with its coefficients.
struct Curve {
  std::shared_ptr<const Basis> basis;
  Eigen::VectorXd c;

  // The value of v.
  double operator()(double x) const {
    const auto [first, values] = basis->Evaluate(x);
    return values.dot(c.segment(first, values.size()));
  }
  double WeightedError(const Row& row) const {
    return row.root_weight * ((*this)(row.x) - row.v);
  }
};

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_BASIS_H_
