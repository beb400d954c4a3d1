// Steps by a block-sparse Cholesky factor with one symbolic analysis.

#include <cstdint>
#include <optional>
#include <utility>

#include "numerics/random.h"
#include "subproblem/quadratic_model.h"
#include "subproblem/saddle.h"
#include "subproblem/sparse_qp.h"

namespace ceres_sip::internal {
namespace {

// The normal equations keep about three digits at this damping.
constexpr double kMinDamping = 1e-13;

// A larger J'J becomes H in place, and is evaluated again if another H is
// needed at the same point. That is rare, and a copy would take over 16 MiB.
constexpr std::int64_t kMaxCopiedEntries = 1 << 21;

// Two matrices of this many entries take 4 GiB.
constexpr std::int64_t kMaxFactorEntries = std::int64_t{1} << 28;

// Active rows are held by springs this much stiffer than the patches.
constexpr double kRowStiffness = 1e6;

// A shift grows by this factor until the matrix is definite; the count covers
// a sum of thousands of patches. Each inverse iteration then gains a factor of
// at least 4 / 3 on the directions that do not bend down.
constexpr double kShiftGrowth = 4;
constexpr int kMaxShifts = 12;
constexpr int kNumInverseIterations = 40;

class SparseStepSolver final : public StepSolver {
 public:
  explicit SparseStepSolver(const Program& program)
      : program_(program), variables_(program.variables()) {}

  double min_damping() const override { return kMinDamping; }

  bool LinearizeResiduals(double* cost, Vector* gradient,
                          Vector* diagonal) override {
    if (!pattern_) Analyze();
    const bool fits = pattern_->num_values() <= kMaxFactorEntries;
    if (std::exchange(is_gram_spent_, false)) gram_.swap(hessian_);
    gram_.resize(fits ? pattern_->num_values() : 0);
    gram_.setZero();
    diagonal->setZero(variables_.tangent_size());
    const auto add = [&](Support support, const RowMatrix& jacobian) {
      if (fits) {
        pattern_->AddGram(CliqueOf(support), jacobian.data(),
                          static_cast<int>(jacobian.rows()), 1.0, &gram_);
        return;
      }
      variables_.ForEachColumn(support, [&](int local, int global) {
        (*diagonal)[global] += jacobian.col(local).squaredNorm();
      });
    };
    if (!program_.residuals().Linearize(variables_, add, cost, gradient)) {
      return false;
    }
    if (fits) *diagonal = pattern_->Diagonal(gram_);
    return true;
  }

  bool MultiplyByGram(const Vector& p, Vector* product) const override {
    if (!KeepsGram()) return false;
    *product = MultiplySymmetric(*pattern_, gram_, p);
    return true;
  }

  bool Factor(const QuadraticModel& model, const Vector& multipliers,
              double damping) override {
    if (pattern_->num_values() > kMaxFactorEntries ||
        !Assemble(model, multipliers, damping, false)) {
      return false;
    }
    rows_.Assign(variables_, *pattern_, model);
    is_definite_ = cholesky_->EliminateSteadyColumns();
    if (model.patches.empty()) return true;
    if (is_definite_) {
      cholesky_->StartChange();
      if (cholesky_->Factorize()) return true;
    }
    if (!Assemble(model, multipliers, damping, true)) return false;
    is_definite_ = cholesky_->EliminateSteadyColumns();
    return true;
  }

  Status Solve(const QuadraticModel& model, const Vector& values,
               double accuracy, Step* step) override {
    if (!is_definite_) return kFailed;
    return SparseQp(rows_, model, values, accuracy, &*cholesky_).Solve(step);
  }

  bool FindNegativeCurvature(const QuadraticModel& model,
                             const Vector& multipliers, Vector* direction,
                             double* curvature) override {
    const double size = NonconvexSize(variables_, model);
    if (size == 0.0 || !Assemble(model, multipliers, 0.0, false)) return false;
    for (int i = 0; i < multipliers.size(); ++i) {
      const Row& row = model.rows[i];
      const double norm = DualNorm(variables_, row, model.metric);
      if (multipliers[i] == 0.0 || norm == 0.0) continue;
      pattern_->AddGram(CliqueOf(row.support), row.derivatives.data(), 1,
                        kRowStiffness * size / (norm * norm), &hessian_);
    }
    const Vector weights = model.metric.cwiseAbs2();
    int num_shifts = 0;
    for (double shift = kSaddleCurvature * size;; shift *= kShiftGrowth) {
      pattern_->AddDiagonal(shift * weights, cholesky_->StartChange());
      if (cholesky_->Factorize()) break;
      if (++num_shifts == kMaxShifts) return false;
    }
    if (num_shifts == 0) return false;

    Vector& p = *direction = model.metric.cwiseInverse();
    Random random(1);
    for (double& entry : p) entry *= random.Symmetric();
    for (int i = 0; i < kNumInverseIterations; ++i) {
      p.array() *= weights.array();
      cholesky_->Solve(&p);
      p /= p.cwiseProduct(model.metric).norm();
    }
    *curvature = p.dot(cholesky_->Multiply(p));
    return *curvature < 0.0;
  }

 private:
  bool KeepsGram() const { return pattern_->num_values() <= kMaxCopiedEntries; }

  void Analyze() {
    // The factors of one H differ where there are rows: bounds or constraints.
    std::vector<int> sizes;
    std::vector<bool> has_rows;
    sizes.reserve(variables_.blocks().size());
    for (const VariableBlock& block : variables_.blocks()) {
      sizes.push_back(block.tangent_size);
      has_rows.push_back(block.has_bounds);
    }
    const Residuals& residuals = program_.residuals();
    std::vector<Clique> cliques;
    cliques.reserve(residuals.blocks().size() + program_.objectives().size() +
                    program_.constraints().size());
    for (const Residuals::Block& block : residuals.blocks()) {
      cliques.push_back(CliqueOf(residuals.support(block)));
    }
    for (const Term& term : program_.objectives()) {
      cliques.push_back(CliqueOf(term.support()));
    }
    for (const Term& term : program_.constraints()) {
      cliques.push_back(CliqueOf(term.support()));
      for (const int block : term.support()) has_rows[block] = true;
    }
    cholesky_.emplace(&pattern_.emplace(sizes, cliques, has_rows));
  }

  bool Assemble(const QuadraticModel& model, const Vector& multipliers,
                double damping, bool convex_part_only) {
    if (is_gram_spent_) {
      double cost = 0.0;
      Vector gradient = Vector::Zero(variables_.tangent_size());
      Vector diagonal;
      if (!LinearizeResiduals(&cost, &gradient, &diagonal)) return false;
    }
    is_gram_spent_ = !KeepsGram();
    if (is_gram_spent_) {
      hessian_.swap(gram_);
    } else {
      hessian_.resize(gram_.size());
      hessian_ = gram_;
    }
    cholesky_->Assign(&hessian_);
    pattern_->AddDiagonal(damping * model.metric.cwiseAbs2(), &hessian_);
    for (int i = 0; i < multipliers.size(); ++i) {
      const Row& row = model.rows[i];
      const int num_bends = static_cast<int>(row.derivatives.rows()) - 1;
      if (multipliers[i] <= 0.0 || num_bends == 0) continue;
      pattern_->AddGram(CliqueOf(row.support),
                        row.derivatives.map().row(1).data(), num_bends,
                        multipliers[i], &hessian_);
    }
    for (const Patch& patch : model.patches) {
      if (!convex_part_only) {
        pattern_->AddSymmetric(CliqueOf(patch.support), patch.hessian,
                               &hessian_);
        continue;
      }
      const RowMatrix rows = ConvexRows(variables_, patch, model.metric);
      pattern_->AddGram(CliqueOf(patch.support), rows.data(),
                        static_cast<int>(rows.rows()), 1.0, &hessian_);
    }
    return true;
  }

  const Program& program_;
  const Variables& variables_;
  std::optional<BlockPattern> pattern_;
  std::optional<BlockCholesky> cholesky_;
  Vector gram_;
  Vector hessian_;
  PackedRows rows_;
  bool is_gram_spent_ = false;
  bool is_definite_ = false;  // As far as the steady columns show.
};

}  // namespace

std::unique_ptr<StepSolver> MakeSparseStepSolver(const Program& program) {
  return std::make_unique<SparseStepSolver>(program);
}

}  // namespace ceres_sip::internal
