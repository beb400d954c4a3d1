#include "fit/banded_qr.h"

#include <algorithm>
#include <cmath>

namespace fit {

void BandedQr::Add(const Residuals& residuals, double factor) {
  using BandRow = Eigen::Matrix<double, 1, kWidth + 1>;
  for (int i = 0; i < residuals.b.size(); ++i) {
    BandRow row;
    row << factor * residuals.A.row(i), factor * residuals.b[i];
    for (int j = residuals.first; j < residuals.first + kWidth; ++j) {
      if (row[0] != 0.0) {
        const BandRow upper = band_.row(j);
        const double length = std::hypot(upper[0], row[0]);
        const double cosine = upper[0] / length;
        const double sine = row[0] / length;
        band_.row(j) = cosine * upper + sine * row;
        row = cosine * row - sine * upper;
      }
      // The first entry is now 0, and the next row of R starts one later.
      std::copy(row.begin() + 1, row.begin() + kWidth, row.begin());
      row[kWidth - 1] = 0.0;
    }
    least_sum_of_squares_ += row[kWidth] * row[kWidth];
  }
}

double BandedQr::LogDeterminant() const {
  return 2 * band_.col(0).array().log().sum();
}

Eigen::MatrixXd BandedQr::DenseTriangle() const {
  const int size = band_.rows();
  Eigen::MatrixXd R = Eigen::MatrixXd::Zero(size, size);
  for (int i = 0; i < size; ++i) {
    const int count = std::min(kWidth, size - i);
    R.row(i).segment(i, count) = band_.row(i).head(count);
  }
  return R;
}

//   trace(B (A'A)^-1 B') = |B R^-1|^2.
double BandedQr::Leverage(const std::vector<Residuals>& all) const {
  const Eigen::MatrixXd inverse =
      DenseTriangle().triangularView<Eigen::Upper>().solve(
          Eigen::MatrixXd::Identity(band_.rows(), band_.rows()));
  double trace = 0.0;
  for (const Residuals& residuals : all) {
    trace += (residuals.A * inverse.middleRows(residuals.first, kWidth))
                 .squaredNorm();
  }
  return trace;
}

}  // namespace fit
