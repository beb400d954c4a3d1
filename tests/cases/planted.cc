// With u = M (x / units - x*), the problems are
//
//   minimise    cost_unit (c . u + |N u|^2 / 2 + constant)
//   subject to  g_unit (a(s) . u + bend |u|^2 / 2 - depth(s)) <= 0
//
// where s is t in the set's own units, a is a random smooth field, and
// depth >= 0 vanishes at chosen points s_k. Choosing c = -sum lambda_k a(s_k)
// with lambda >= 0 makes u = 0 a KKT point, and so a global minimum.

#include "cases/planted.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <sstream>
#include <vector>

#include "Eigen/QR"
#include "ceres/normal_prior.h"
#include "support/brute_force.h"
#include "support/noise.h"

namespace ceres_sip::test {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// How well the rounded data keep the planted cost, in units of the cost.
constexpr double kConstructionError = 1e-11;

enum SetKind { kBox, kBall, kSimplex };

struct Coordinates {
  VectorXd U(const double* x) const {
    return to_u * (Eigen::Map<const VectorXd>(x, optimum.size()) - optimum);
  }
  MatrixXd to_u;
  VectorXd optimum;
};

class Envelope final : public ConstraintFunction {
 public:
  Envelope(const Coordinates& coordinates, int dimension, Noise* noise)
      : ConstraintFunction(1, dimension,
                           {static_cast<int>(coordinates.optimum.size())}),
        coordinates_(coordinates),
        kind_(static_cast<SetKind>(noise->Integer(0, 2))),
        t_unit_(noise->Chance(0.5) ? noise->PowerOfTen(-6, 6) : 1.0),
        t_origin_(t_unit_ * 3 * noise->Normals(dimension, 1)),
        unit_(noise->PowerOfTen(-2, 2)),
        bend_(noise->Chance(0.3) ? noise->PowerOfTen(-2, 1) : 0.0),
        // A power of 2 makes the peaks flat: g is quartic there.
        power_(noise->Chance(0.15) ? 2 : 1),
        frequencies_(noise->Uniform(0.5, 5.0 / dimension) *
                     noise->Normals(coordinates.optimum.size(), dimension)),
        phases_(2 * noise->Normals(coordinates.optimum.size(), 1)) {
    const int count = noise->Integer(1, static_cast<int>(phases_.size()) + 1);
    for (int k = 0; k < count; ++k) touching_.push_back(RandomPoint(noise));
  }

  // sum lambda_k a(s_k). Some lambda_k are 0, which is degenerate.
  VectorXd Force(Noise* noise) const {
    VectorXd force = VectorXd::Zero(phases_.size());
    for (const VectorXd& s : touching_) {
      if (noise->Chance(0.2)) continue;
      force += noise->PowerOfTen(-2, 0) *
               (frequencies_ * s + phases_).array().cos().matrix();
    }
    return force;
  }

  IndexSet Set() const {
    const int k = index_dimension();
    const VectorXd half = VectorXd::Constant(k, t_unit_);
    if (kind_ == kBox) return IndexSet::Box(t_origin_ - half, t_origin_ + half);
    if (kind_ == kBall) return IndexSet::Ball(t_origin_, t_unit_);
    MatrixXd a(k + 1, k);
    a << -MatrixXd::Identity(k, k), MatrixXd::Ones(1, k);
    VectorXd b = VectorXd::Constant(k + 1, t_unit_);
    b[k] *= 2 - k;
    return IndexSet::Polytope(a, b + a * t_origin_);
  }

  double Violation(const double* x) const {
    const VectorXd u = coordinates_.U(x);
    const auto g = [&](const VectorXd& s) {
      return Value(s, u, nullptr, nullptr);
    };
    const VectorXd ones = VectorXd::Ones(index_dimension());
    double worst =
        index_dimension() == 1
            ? MaxOnInterval([&](double s) { return g(s * ones); }, -1.0, 1.0,
                            2000)
            : MaxOnRegion(
                  g, -ones, ones,
                  [&](const VectorXd& s) { return Contains(s); }, 5000);
    for (const VectorXd& s : touching_) worst = std::max(worst, g(s));
    return worst;
  }

  bool Evaluate(const double* t, double const* const* x, double* g,
                double* in_t, double** in_x) const override {
    const VectorXd s =
        (Eigen::Map<const VectorXd>(t, index_dimension()) - t_origin_) /
        t_unit_;
    *g = Value(s, coordinates_.U(*x), in_t, in_x == nullptr ? nullptr : *in_x);
    return true;
  }

 private:
  bool Contains(const VectorXd& s) const {
    return kind_ == kBox ||
           (kind_ == kBall ? s.norm() <= 1.0 : s.sum() <= 2.0 - s.size());
  }

  // Inside the set, or on its boundary.
  VectorXd RandomPoint(Noise* noise) const {
    const bool on_boundary = noise->Chance(0.3);
    VectorXd s(index_dimension());
    for (double& entry : s) entry = noise->Uniform();
    if (kind_ == kBox)
      return on_boundary ? (2 * s).cwiseMax(-1.0).cwiseMin(1.0).eval() : s;
    const double size = on_boundary ? 1.0 : noise->Uniform(0.0, 1.0);
    if (kind_ == kBall) return size * s.normalized();
    return (2 * size * s.cwiseAbs() / s.lpNorm<1>()).array() - 1.0;
  }

  // depth = (1 / sum_k 1 / |s - s_k|^2)^power
  double Value(const VectorXd& s, const VectorXd& u, double* in_t,
               double* in_x) const {
    double sum = 0.0;
    VectorXd slope = VectorXd::Zero(s.size());
    for (const VectorXd& point : touching_) {
      const double inverse = 1.0 / ((s - point).squaredNorm() + 1e-100);
      sum += inverse;
      if (in_t != nullptr) slope += 2 * inverse * inverse * (s - point);
    }
    const double depth = std::pow(sum, -power_);
    const VectorXd angles = frequencies_ * s + phases_;
    const VectorXd a = angles.array().cos();
    if (in_t != nullptr) {
      Eigen::Map<VectorXd>(in_t, s.size()) =
          -unit_ / t_unit_ *
          (frequencies_.transpose() *
               u.cwiseProduct(angles.array().sin().matrix()) +
           power_ * depth / sum * slope);
    }
    if (in_x != nullptr) {
      Eigen::Map<VectorXd>(in_x, u.size()) =
          unit_ * coordinates_.to_u.transpose() * (a + bend_ * u);
    }
    return unit_ * (a.dot(u) + bend_ * u.squaredNorm() / 2 - depth);
  }

  const Coordinates& coordinates_;
  SetKind kind_;
  double t_unit_;
  VectorXd t_origin_;
  double unit_;
  double bend_;
  int power_;
  MatrixXd frequencies_;
  VectorXd phases_;
  std::vector<VectorXd> touching_;
};

// c . u + |root u|^2 / 2 + constant
class Objective final : public ceres::CostFunction {
 public:
  explicit Objective(const Coordinates& coordinates)
      : coordinates_(coordinates) {
    set_num_residuals(1);
    mutable_parameter_block_sizes()->push_back(
        static_cast<int>(coordinates.optimum.size()));
  }

  bool Evaluate(double const* const* x, double* value,
                double** jacobian) const override {
    const VectorXd u = coordinates_.U(*x);
    *value = c.dot(u) + (root * u).squaredNorm() / 2 + constant;
    if (jacobian != nullptr && *jacobian != nullptr) {
      Eigen::Map<VectorXd>(*jacobian, u.size()) =
          coordinates_.to_u.transpose() * (c + root.transpose() * (root * u));
    }
    return true;
  }

  VectorXd c;
  MatrixXd root;
  double constant = 0.0;

 private:
  const Coordinates& coordinates_;
};

// A matrix whose singular values run from 1 down to 1 / condition.
MatrixXd Conditioned(int n, double condition, Noise* noise) {
  const auto rotation = [&] {
    return MatrixXd(
        Eigen::HouseholderQR<MatrixXd>(noise->Normals(n, n)).householderQ());
  };
  const VectorXd values =
      VectorXd::LinSpaced(n, 0.0, -std::log(condition)).array().exp();
  const MatrixXd left = rotation();
  return left * values.asDiagonal() * rotation();
}

}  // namespace

PlantedResult SolvePlanted(std::uint64_t seed, Solver::Options options) {
  Noise noise(seed);
  const int n = noise.Integer(1, 10);
  VectorXd units = VectorXd::Ones(n);
  if (noise.Chance(0.5)) {
    for (double& unit : units) unit = noise.PowerOfTen(-6, 6);
  }
  const double condition = noise.Chance(0.5) ? noise.PowerOfTen(0, 4) : 1.0;
  const double cost_unit = noise.Chance(0.5) ? noise.PowerOfTen(-10, 10) : 1.0;
  const Coordinates coordinates{
      Conditioned(n, condition, &noise) * units.cwiseInverse().asDiagonal(),
      units.cwiseProduct(noise.Normals(n, 1))};
  VectorXd x = noise.Chance(0.5)
                   ? VectorXd::Zero(n).eval()
                   : units.cwiseProduct(3 * noise.Normals(n, 1)).eval();

  ceres::Problem host;
  host.AddParameterBlock(x.data(), n);
  Objective objective(coordinates);
  Problem problem(&host, {ceres::DO_NOT_TAKE_OWNERSHIP});
  objective.c = VectorXd::Zero(n);
  std::deque<Envelope> fields;
  const int dimension = noise.Chance(0.6)    ? 1
                        : noise.Chance(0.85) ? noise.Integer(2, 3)
                                             : noise.Integer(4, 6);
  for (int count = noise.Integer(1, dimension == 1 ? 3 : 1); count > 0;
       --count) {
    Envelope* field = &fields.emplace_back(coordinates, dimension, &noise);
    objective.c -= cost_unit * field->Force(&noise);
    problem.AddConstraintBlock(field, field->Set(), x.data());
  }
  // Bounds that hold at the optimum, some of them only just.
  for (int j = 0; j < n && noise.Chance(0.3); ++j) {
    const double room = noise.Chance(0.5) ? 0.0 : units[j];
    host.SetParameterLowerBound(x.data(), j, coordinates.optimum[j] - room);
  }

  // Least squares, a linear objective, or a quadratic one of any rank.
  const int form = noise.Integer(0, 2);
  objective.root =
      std::sqrt(cost_unit) * Conditioned(n, noise.PowerOfTen(0, 2), &noise);
  if (form == 0) {
    const VectorXd shift =
        objective.root.transpose().householderQr().solve(objective.c);
    const MatrixXd a = objective.root * coordinates.to_u;
    objective.constant = shift.squaredNorm() / 2;
    host.AddResidualBlock(
        new ceres::NormalPrior(
            a, coordinates.optimum - a.householderQr().solve(shift)),
        nullptr, x.data());
  } else {
    objective.root =
        objective.root.topRows(form == 1 ? 0 : noise.Integer(1, n)).eval();
    objective.constant = cost_unit * noise.Normal();
    problem.AddObjectiveBlock(&objective, x.data());
  }
  options.feasibility_tolerance = options.optimality_tolerance =
      noise.Chance(0.5) ? 1e-6 : 1e-8;
  Solver::Summary summary;
  Solve(options, &problem, &summary);

  double cost = 0.0;
  const double* const point = x.data();
  objective.Evaluate(&point, &cost, nullptr);
  const double error = std::abs(cost - objective.constant);
  double violation = 0.0;
  for (const Envelope& field : fields)
    violation = std::max(violation, field.Violation(point));

  PlantedResult result;
  if (summary.termination_type == CONVERGENCE) {
    const bool is_true =
        violation <= options.feasibility_tolerance &&
        error <= options.optimality_tolerance * std::abs(objective.constant) +
                     kConstructionError * cost_unit;
    result.verdict =
        is_true ? PlantedResult::kSolved : PlantedResult::kFalseConvergence;
  } else if (summary.termination_type != NO_CONVERGENCE) {
    result.verdict = PlantedResult::kFalseEnding;
  }
  std::ostringstream text;
  text << "seed " << seed << " (n " << n << ", dimension " << dimension
       << ", form " << form << ", condition " << condition << ", tolerance "
       << options.optimality_tolerance << "): cost error "
       << error / std::abs(objective.constant) << ", violation " << violation
       << ", " << summary.num_iterations << " iterations, "
       << TerminationTypeToString(summary.termination_type) << ": "
       << summary.message;
  result.description = text.str();
  return result;
}

}  // namespace ceres_sip::test
