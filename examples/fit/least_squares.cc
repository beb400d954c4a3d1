#include "fit/least_squares.h"

#include <cmath>

#include "Eigen/QR"
#include "fit/shape_problem.h"

namespace fit {
namespace {

// Rows that are folded into the triangle at a time. They fit in the cache.
constexpr int kBatchSize = 512;
// The coefficients grow as the least pivot's share of the largest falls. Below
// this share, their round-off can move the cost by more than kTolerance.
constexpr double kLeastPivot = 1e-10;

// Folds rows [a b] into the triangle of their QR factorisation.
class Triangle {
 public:
  Triangle(int first, int size)
      : first_(first),
        stack_(Eigen::MatrixXd::Zero(size + 1 + kBatchSize, size + 1)),
        height_(size + 1) {}

  int first() const { return first_; }

  void Add(const BasisValues& a, double b, double factor) {
    if (height_ == stack_.rows()) Fold();
    stack_.row(height_++) << factor * a.values, factor * b;
  }

  Residuals Finish() {
    Fold();
    return {first_, stack_.topLeftCorner(height_, height_ - 1),
            stack_.topRightCorner(height_, 1)};
  }

 private:
  void Fold() {
    const Eigen::HouseholderQR<Eigen::MatrixXd> qr(stack_.topRows(height_));
    height_ = stack_.cols();
    stack_.topRows(height_) =
        qr.matrixQR().topRows(height_).triangularView<Eigen::Upper>();
  }

  int first_;
  Eigen::MatrixXd stack_;
  int height_;
};

Fit SolveWithoutShape(std::vector<Residuals> all, const Model& model) {
  all.insert(all.end(), model.penalty.begin(), model.penalty.end());
  int height = 0;
  for (const Residuals& residuals : all) height += residuals.b.size();
  Eigen::MatrixXd A = Eigen::MatrixXd::Zero(height, model.basis->size());
  Eigen::VectorXd b(height);
  int top = 0;
  for (const Residuals& residuals : all) {
    A.block(top, residuals.first, residuals.A.rows(), residuals.A.cols()) =
        residuals.A;
    b.segment(top, residuals.b.size()) = residuals.b;
    top += residuals.b.size();
  }
  // With columns of one length, pivots measure dependence and not size.
  const Eigen::VectorXd scales = A.colwise().norm().cwiseInverse();
  Eigen::ColPivHouseholderQR<Eigen::MatrixXd> qr(A * scales.asDiagonal());
  Fit fit;
  fit.curve = {model.basis, scales.cwiseProduct(qr.solve(b))};
  fit.is_ill_conditioned = !qr.setThreshold(kLeastPivot).isInjective();
  return fit;
}

}  // namespace

std::vector<Residuals> Reduce(const Data& data, const Basis& basis,
                              const Weight& weight) {
  const int size = basis.pieces()[0].size();
  std::vector<Residuals> all;
  Triangle triangle(basis.Evaluate(data.rows[0].x).first, size);
  for (const Row& row : data.rows) {
    const BasisValues a = basis.Evaluate(row.x);
    if (a.first != triangle.first()) {
      all.push_back(triangle.Finish());
      triangle = Triangle(a.first, size);
    }
    triangle.Add(a, row.v, row.root_weight * std::sqrt(weight(row)));
  }
  all.push_back(triangle.Finish());
  return all;
}

double SumOfSquares(const std::vector<Residuals>& all,
                    const Eigen::VectorXd& c) {
  double sum = 0.0;
  for (const auto& [first, A, b] : all) {
    sum += (A * c.segment(first, A.cols()) - b).squaredNorm();
  }
  return sum;
}

Fit FitLeastSquares(const std::vector<Residuals>& rows, const Model& model,
                    const Curve& start) {
  if (model.constraints.empty()) return SolveWithoutShape(rows, model);
  const auto add_cost = [&](ShapeProblem* problem) {
    for (const Residuals& residuals : rows) problem->AddResiduals(residuals);
  };
  return SolveWithShape(model,
                        start.basis == model.basis
                            ? start.c
                            : Eigen::VectorXd::Zero(model.basis->size()),
                        add_cost);
}

}  // namespace fit
