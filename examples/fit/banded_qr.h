#ifndef CERES_SIP_EXAMPLES_FIT_BANDED_QR_H_
#define CERES_SIP_EXAMPLES_FIT_BANDED_QR_H_

#include <vector>

#include "Eigen/Core"
#include "fit/model.h"

namespace fit {

// The QR factorisation of a cubic spline's least squares, by Givens rotations,
// in time that is linear in the knots (Golub and Van Loan, section 5.2).
class BandedQr {
 public:
  explicit BandedQr(int size) : band_(Band::Zero(size, kWidth + 1)) {}

  // The residuals times a factor. Call in the order of their first columns.
  void Add(const Residuals& residuals, double factor);

  double least_sum_of_squares() const { return least_sum_of_squares_; }
  // Of A'A.
  double LogDeterminant() const;
  // The part of the hat matrix's trace that belongs to these residuals.
  double Leverage(const std::vector<Residuals>& all) const;

 private:
  static constexpr int kWidth = 4;
  using Band =
      Eigen::Matrix<double, Eigen::Dynamic, kWidth + 1, Eigen::RowMajor>;

  Eigen::MatrixXd DenseTriangle() const;

  // Row i holds R's entries from the diagonal on, and then that of Q'b.
  Band band_;
  double least_sum_of_squares_ = 0.0;
};

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_BANDED_QR_H_
