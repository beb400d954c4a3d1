#include "fit/least_squares.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

#include "Eigen/QR"
#include "fit/affine_cost.h"

namespace fit {
namespace {

// Rows that are folded into the triangle at a time. They fit in the cache.
constexpr int kBatchSize = 512;
// Reweighting converges linearly; tens of passes are usual.
constexpr int kMaxPasses = 2000;
// The coefficients grow as the least pivot's share of the largest falls. Below
// this share, their round-off can move the cost by more than kTolerance.
constexpr double kLeastPivot = 1e-10;

using Weight = std::function<double(const Row&)>;

// Reduces the rows of each piece, by QR, to a triangle [R z] with
//
//   sum_i weight_i (v(x_i) - v_i)^2 = |R c - z|^2.
std::vector<Eigen::MatrixXd> Reduce(const Data& data, const Basis& basis,
                                    const Weight& weight) {
  std::vector<Eigen::MatrixXd> triangles;
  auto row = data.rows.begin();
  for (const Piece& piece : basis.pieces) {
    const int n = piece.size();
    const auto has_row = [&] {
      return row != data.rows.end() && row->x <= piece.domain.upper;
    };
    Eigen::MatrixXd stack = Eigen::MatrixXd::Zero(n + 1 + kBatchSize, n + 1);
    Eigen::RowVectorXd entries(n + 1);
    while (has_row()) {
      int height = n + 1;
      for (; height < stack.rows() && has_row(); ++height, ++row) {
        piece.EvaluateTerms(row->x, entries.data());
        entries[n] = row->v;
        stack.row(height) = std::sqrt(weight(*row)) * entries;
      }
      const Eigen::HouseholderQR<Eigen::MatrixXd> qr(stack.topRows(height));
      stack.topRows(n + 1) =
          qr.matrixQR().topRows(n + 1).triangularView<Eigen::Upper>();
    }
    triangles.emplace_back(stack.topRows(n + 1));
    triangles.back().leftCols(n) *= piece.to_series;
  }
  return triangles;
}

Fit SolveWithoutShape(const Basis& basis,
                      const std::vector<Eigen::MatrixXd>& triangles) {
  const int n = basis.pieces[0].size();
  Eigen::MatrixXd R = Eigen::MatrixXd::Zero(n * triangles.size(), basis.size());
  Eigen::VectorXd z(R.rows());
  for (size_t i = 0; i < triangles.size(); ++i) {
    R.block(n * i, basis.pieces[i].first, n, n) =
        triangles[i].topLeftCorner(n, n);
    z.segment(n * i, n) = triangles[i].col(n).head(n);
  }
  Eigen::ColPivHouseholderQR<Eigen::MatrixXd> qr(R);
  Fit fit;
  fit.c = qr.solve(z);
  fit.is_ill_conditioned = !qr.setThreshold(kLeastPivot).isInjective();
  return fit;
}

Fit FitWeighted(const Data& data, const Basis& basis,
                const std::vector<Condition>& conditions, const Weight& weight,
                const Eigen::VectorXd& start) {
  const std::vector<Eigen::MatrixXd> triangles = Reduce(data, basis, weight);
  if (conditions.empty()) return SolveWithoutShape(basis, triangles);
  const auto add_cost = [&](Eigen::VectorXd* c, ceres::Problem* problem,
                            ceres_sip::Problem* /*sip*/) {
    for (size_t i = 0; i < triangles.size(); ++i) {
      const Piece& piece = basis.pieces[i];
      problem->AddResidualBlock(
          new AffineCost(triangles[i].leftCols(piece.size()),
                         triangles[i].col(piece.size())),
          nullptr, piece.Blocks(c));
    }
  };
  return SolveWithShape(basis, conditions, start, add_cost);
}

// rho and its first two derivatives at the row's squared error.
Eigen::Vector3d LossAt(const Row& row, const Curve& curve,
                       const ceres::LossFunction& loss) {
  Eigen::Vector3d rho;
  const double square = std::pow(curve(row.x) - row.v, 2);
  loss.Evaluate(square, rho.data());
  // Far below their scale, Ceres's smooth losses cancel to 0. A concave rho
  // that starts as its argument lies between these two, which meet there.
  rho[0] = std::min(std::max(rho[0], rho[1] * square), square);
  return rho;
}

// rho is concave, so its tangent at the start lies above it. Least squares with
// the weights rho' therefore lowers the loss.
Fit Reweight(const Data& data, const Basis& basis,
             const std::vector<Condition>& conditions,
             const ceres::LossFunction& loss, const Eigen::VectorXd& start) {
  const Curve curve(basis, start);
  const auto weight = [&](const Row& row) {
    return LossAt(row, curve, loss)[1];
  };
  return FitWeighted(data, basis, conditions, weight, start);
}

double MedianError(const Data& data, const Curve& curve) {
  std::vector<double> errors;
  errors.reserve(data.rows.size());
  for (const Row& row : data.rows) {
    errors.push_back(std::abs(curve(row.x) - row.v));
  }
  const auto middle = errors.begin() + errors.size() / 2;
  std::nth_element(errors.begin(), middle, errors.end());
  return *middle;
}

}  // namespace

Fit FitLeastSquares(const Data& data, const Basis& basis,
                    const std::vector<Condition>& conditions) {
  return FitWeighted(
      data, basis, conditions, [](const Row&) { return 1.0; },
      Eigen::VectorXd::Zero(basis.size()));
}

std::unique_ptr<ceres::LossFunction> MakeLoss(const std::string& name,
                                              double scale) {
  if (name == "huber") return std::make_unique<ceres::HuberLoss>(scale);
  if (name == "cauchy") return std::make_unique<ceres::CauchyLoss>(scale);
  return std::make_unique<ceres::SoftLOneLoss>(scale);
}

double EstimateLossScale(const Data& data, const Basis& basis,
                         const std::string& name) {
  // The median of |noise| in standard deviations, for normal noise.
  constexpr double kMedianDeviation = 0.6745;
  // The scales, in standard deviations, that keep 95 % of the efficiency of
  // least squares on normal noise.
  const double factor = name == "huber"    ? 1.345
                        : name == "cauchy" ? 2.385
                                           : 1.287;
  // If most rows lie exactly on a curve the estimate falls to 0. Ceres's smooth
  // losses need a scale well above round-off.
  constexpr double kLeastScale = 1e-6;
  // Outliers inflate the errors of least squares, so refit until this settles.
  constexpr double kSettled = 0.01;

  Eigen::VectorXd c = FitLeastSquares(data, basis, {}).c;
  double scale = std::numeric_limits<double>::infinity();
  for (int pass = 0; pass < kMaxPasses; ++pass) {
    const double previous = scale;
    const double deviation =
        MedianError(data, Curve(basis, c)) / kMedianDeviation;
    scale = std::max(factor * deviation, kLeastScale);
    if (scale > (1.0 - kSettled) * previous) break;
    c = Reweight(data, basis, {}, *MakeLoss(name, scale), c).c;
  }
  return scale;
}

double TotalLoss(const Data& data, const Curve& curve,
                 const ceres::LossFunction& loss) {
  double sum = 0.0;
  for (const Row& row : data.rows) sum += LossAt(row, curve, loss)[0];
  return sum / 2;
}

Fit FitRobustly(const Data& data, const Basis& basis,
                const std::vector<Condition>& conditions,
                const ceres::LossFunction& loss, const Eigen::VectorXd& start) {
  // What remains to be gained can be many times the last pass's gain.
  constexpr double kLeastGain = 1e-3 * kTolerance;
  Fit fit;
  fit.c = start;
  double total = std::numeric_limits<double>::infinity();
  for (int pass = 0; pass < kMaxPasses; ++pass) {
    fit = Reweight(data, basis, conditions, loss, fit.c);
    const double previous = total;
    total = TotalLoss(data, Curve(basis, fit.c), loss);
    if (!fit.converged() || previous - total <= kLeastGain * total) return fit;
  }
  fit.termination = ceres_sip::NO_CONVERGENCE;
  fit.message = text::Concat("The loss was still falling after ", kMaxPasses,
                             " passes. Try a larger --loss-scale.");
  return fit;
}

}  // namespace fit
