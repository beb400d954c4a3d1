// Seeded convex matrix inequalities with a known optimum, at which eigenvalues
// meet, at places t of every magnitude.

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <cstdlib>

#include "Eigen/Eigenvalues"
#include "Eigen/QR"
#include "ceres/normal_prior.h"
#include "ceres_sip/solver.h"
#include "support/brute_force.h"
#include "support/general_problem.h"
#include "support/noise.h"

namespace ceres_sip::test {
namespace {

BOOST_AUTO_TEST_SUITE(planted_spectra)

using Eigen::MatrixXd;
using Eigen::VectorXd;

// With d = x - optimum and u = (t - place) / (t + place),
//
//   G = -D - u^2 C + sum d_j (A_j + u B_j) + bend |d|^2 I.
//
// C is positive definite, and D is semidefinite with a null space V. For any
// positive definite U, the multiplier V U V' makes the optimum the point of the
// constraint that is nearest to optimum + (<V U V', A_j>)_j.
class Spectrum final : public ConstraintFunction {
 public:
  Spectrum(int order, int size, Noise* noise)
      : ConstraintFunction(order * order, 1, {size}),
        place(noise->PowerOfTen(-9, 12)),
        multiplicity(noise->Integer(1, std::min(order, 3))),
        optimum(noise->Normals(size, 1)),
        target(optimum),
        bend_(noise->Chance(0.3) ? 0.1 : 0.0) {
    const MatrixXd basis =
        noise->Normals(order, order).householderQr().householderQ();
    const auto definite = [&](int n) {
      const MatrixXd root = noise->Normals(n, n);
      return MatrixXd(root.lazyProduct(root.transpose()) / n +
                      0.2 * MatrixXd::Identity(n, n));
    };
    const auto embed = [](const MatrixXd& columns, const MatrixXd& inner) {
      return MatrixXd(
          columns.lazyProduct(inner.lazyProduct(columns.transpose()).eval()));
    };
    const auto symmetric = [&] {
      const MatrixXd a = noise->Normals(order, order);
      return MatrixXd((a + a.transpose()) / 2);
    };
    d_ = embed(basis.rightCols(order - multiplicity),
               definite(order - multiplicity));
    c_ = 3 * definite(order);
    const MatrixXd multiplier =
        embed(basis.leftCols(multiplicity), definite(multiplicity));
    for (int j = 0; j < size; ++j) {
      a_.push_back(symmetric());
      b_.emplace_back(symmetric() / 2);
      // The first variable lowers every eigenvalue, so there is an interior.
      if (j == 0) a_[0] = definite(order) + MatrixXd::Identity(order, order);
      target[j] += multiplier.cwiseProduct(a_[j]).sum();
    }
  }

  bool Evaluate(const double* t, double const* const* x, double* values,
                double* slopes, double** jacobians) const override {
    const Eigen::Index n = d_.rows();
    const Eigen::Index size = optimum.size();
    const VectorXd d = VectorXd::Map(x[0], size) - optimum;
    const double u = (*t - place) / (*t + place);
    const MatrixXd identity = MatrixXd::Identity(n, n);
    MatrixXd g = bend_ * d.squaredNorm() * identity - d_ - u * u * c_;
    MatrixXd rate = -2 * u * c_;
    for (int j = 0; j < size; ++j) {
      g += d[j] * (a_[j] + u * b_[j]);
      rate += d[j] * b_[j];
      if (jacobians == nullptr) continue;
      MatrixXd::Map(jacobians[0], size, n * n).row(j) =
          (a_[j] + u * b_[j] + 2 * bend_ * d[j] * identity).reshaped();
    }
    MatrixXd::Map(values, n, n) = g;
    if (slopes != nullptr)
      MatrixXd::Map(slopes, n, n) = rate * (1 - u) / (*t + place);
    return true;
  }

  double Violation(const VectorXd& x) const {
    return MaxOnInterval(
        [&](double decades) {
          const double t = place * std::pow(10.0, decades);
          const double* block = x.data();
          MatrixXd g(d_.rows(), d_.rows());
          Evaluate(&t, &block, g.data(), nullptr, nullptr);
          return g.selfadjointView<Eigen::Lower>().eigenvalues().maxCoeff();
        },
        -10.0, 10.0, 500);
  }

  double place;
  int multiplicity;
  VectorXd optimum;
  VectorXd target;

 private:
  double bend_;
  MatrixXd d_;
  MatrixXd c_;
  std::vector<MatrixXd> a_;
  std::vector<MatrixXd> b_;
};

// Returns the number of rounds, or -1 if the seed is not solved.
int SolveSeed(int seed, SubproblemSolverType solver) {
  Noise noise(seed);
  const int order = noise.Integer(1, 6);
  const int size = noise.Integer(2, 20);
  auto* spectrum = new Spectrum(order, size, &noise);
  VectorXd x = spectrum->optimum + noise.Normals(size, 1);
  ceres::Problem host;
  host.AddResidualBlock(
      new ceres::NormalPrior(MatrixXd::Identity(size, size), spectrum->target),
      nullptr, x.data());
  Problem problem(&host);
  const IndexSet sets[] = {
      IndexSet::HalfLine(0.0), IndexSet::Interval(0.0, 1e20),
      IndexSet::Interval(spectrum->place, spectrum->place),
      IndexSet::Interval(spectrum->place / 3, 2 * spectrum->place)};
  const int kind = noise.Chance(0.5) ? 0 : noise.Integer(1, 3);
  problem.AddMatrixConstraintBlock(spectrum, sets[kind], x.data());
  Solver::Summary summary;
  Solve(TightOptions(solver), &problem, &summary);

  BOOST_TEST_INFO_SCOPE("seed " << seed << ", set " << kind << ", multiplicity "
                                << spectrum->multiplicity << ": "
                                << summary.BriefReport() << " "
                                << summary.message);
  BOOST_TEST(summary.termination_type <= NO_CONVERGENCE);
  BOOST_WARN(summary.termination_type == CONVERGENCE);
  if (summary.termination_type != CONVERGENCE) return -1;
  BOOST_TEST(summary.warnings.empty());
  if (kind < 2) BOOST_TEST(spectrum->Violation(x) <= 1.01e-8);
  BOOST_TEST(CeresCost(&host) ==
                 (spectrum->target - spectrum->optimum).squaredNorm() / 2,
             boost::test_tools::tolerance(2e-8));
  return summary.num_iterations;
}

void SolveMany(SubproblemSolverType solver, int count, double most_rounds) {
  const char* setting = std::getenv("CERES_SIP_TEST_SEED");
  const int first = setting == nullptr
                        ? 0
                        : static_cast<int>(std::strtol(setting, nullptr, 10));
  int num_solved = 0;
  double num_rounds = 0.0;
  for (int seed = first; seed < first + count; ++seed) {
    const int rounds = SolveSeed(seed, solver);
    num_solved += rounds >= 0 ? 1 : 0;
    num_rounds += std::max(rounds, 0);
  }
  BOOST_TEST_MESSAGE("Solved " << num_solved << " of " << count << " in "
                               << num_rounds / num_solved
                               << " rounds on average");
  BOOST_TEST(num_solved >= 0.99 * count);
  BOOST_TEST(num_rounds / num_solved <= most_rounds);
}

BOOST_AUTO_TEST_CASE(Dense) { SolveMany(AUTOMATIC, 300, 8); }
BOOST_AUTO_TEST_CASE(Sparse) { SolveMany(SPARSE_SQP, 40, 8); }
BOOST_AUTO_TEST_CASE(ByCeres) { SolveMany(AUGMENTED_LAGRANGIAN, 40, 8); }

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
