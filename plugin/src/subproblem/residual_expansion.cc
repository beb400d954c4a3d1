#include "subproblem/residual_expansion.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "ceres/cost_function.h"
#include "linalg/dense.h"

namespace ceres_sip::internal {
namespace {

// Rows on the same variables are folded into a triangle whenever there are this
// many: enough for long inner loops, and few enough to stay in the cache.
constexpr int kBatchSize = 256;

// Where J'J cancels so much that its prediction of the cost errs by more than
// this share, an extrapolated gradient would mislead.
constexpr double kMaxPredictionError = 1e-8;

// Second derivatives take a Jacobian of each block for each of its parameters.
// They are computed if that comes to no more entries than this, about 10 ms.
constexpr double kMaxCurvatureWork = 4e6;

// Builds F from the blocks' Jacobians. A run of blocks on the same variables
// needs no more rows than it has columns, however many residuals it has.
class FactorBuilder {
 public:
  explicit FactorBuilder(const Variables& variables) : variables_(variables) {}

  void Add(Support support, const RowMatrix& jacobian) {
    if (!std::equal(support.begin(), support.end(), support_.begin(),
                    support_.end())) {
      Flush();
      support_ = support;
      variables_.ListTangents(support, &columns_);
    }
    rows_.insert(rows_.end(), jacobian.data(),
                 jacobian.data() + jacobian.size());
    if (num_rows() >= kBatchSize + SizeOf(columns_)) Fold();
  }

  SparseRows Finish() {
    Flush();
    return std::move(factor_);
  }

 private:
  int num_rows() const {
    return columns_.empty() ? 0 : SizeOf(rows_) / SizeOf(columns_);
  }

  void Fold() {
    const RowMatrix r = TriangularFactor(
        RowMatrix::Map(rows_.data(), num_rows(), SizeOf(columns_)));
    rows_.assign(r.data(), r.data() + r.size());
  }

  void Flush() {
    const int width = SizeOf(columns_);
    if (num_rows() > 2 * width) Fold();
    for (int i = 0; i < num_rows(); ++i)
      factor_.Append(columns_.data(), &rows_[i * width], width);
    rows_.clear();
  }

  const Variables& variables_;
  Support support_;
  std::vector<int> columns_;
  std::vector<double> rows_;
  SparseRows factor_;
};

}  // namespace

std::optional<ResidualExpansion> ExpandResiduals(const Host& host,
                                                 const Vector& x,
                                                 HessianModel model) {
  ResidualExpansion expansion{
      x, model, 0.0, Vector::Zero(host.variables().tangent_size()), nullptr};
  FactorBuilder builder(host.variables());
  const auto add = [&](Support support, const RowMatrix& jacobian) {
    builder.Add(support, jacobian);
  };
  if (!host.residuals().Linearize(host.variables(),
                                  model != HessianModel::kGaussNewton, add,
                                  &expansion.cost, &expansion.gradient)) {
    return std::nullopt;
  }
  expansion.factor = std::make_shared<const SparseRows>(builder.Finish());
  return expansion;
}

// The cost of linear residuals changes by gradient . p + |F p|^2 / 2.
std::optional<ResidualExpansion> Extrapolate(const ResidualExpansion& known,
                                             const Vector& x, Host* host) {
  if (host->variables().has_manifolds() || host->residuals().has_losses())
    return std::nullopt;
  const std::optional<double> cost = host->ResidualCost();
  if (!cost) return std::nullopt;
  const Vector p = x - known.x;
  const Vector change = known.factor->Multiply(p);
  const double predicted =
      known.cost + known.gradient.dot(p) + change.squaredNorm() / 2;
  const double costs = *cost + known.cost;
  const double noise =
      kRounding *
      known.factor->SumsOfTerms(x.cwiseAbs().cwiseMax(known.x.cwiseAbs()))
          .norm();
  if (!(std::abs(*cost - predicted) <=
        kRounding * costs + std::min(noise * (noise + 2 * std::sqrt(costs)),
                                     kMaxPredictionError * costs))) {
    return std::nullopt;
  }
  ResidualExpansion expansion{x, known.model, *cost, known.gradient,
                              known.factor};
  known.factor->AddTransposed(change, &expansion.gradient);
  return expansion;
}

ElementHessians ResidualHessians(Host* host, const Vector& lengths,
                                 bool is_central) {
  const Residuals& residuals = host->residuals();
  Residuals::Evaluation evaluation;
  std::vector<ElementFunction> functions;
  for (const Residuals::Block& block : residuals.blocks()) {
    if (block.num_variables == 0 || !residuals.Evaluate(block, &evaluation))
      continue;
    const Vector weights = evaluation.rho[1] * evaluation.residuals;
    functions.push_back(
        {residuals.support(block), [&, weights](Vector* gradient) {
           if (!residuals.Evaluate(block, &evaluation)) return false;
           *gradient = evaluation.jacobian.transpose().lazyProduct(weights);
           return true;
         }});
  }
  return DifferenceHessians(host, functions, lengths, is_central);
}

// The Hessian of rho(|r|^2) / 2 is
//
//   rho' J'J + rho' sum r_i hess r_i + 2 rho'' (J'r) (J'r)'.
ElementHessians ResidualCurvature(Host* host, const Vector& lengths,
                                  bool is_central) {
  const Residuals& residuals = host->residuals();
  double work = 0.0;
  for (const Residuals::Block& block : residuals.blocks())
    work += std::pow(block.num_columns, 2) * block.function->num_residuals();
  if (work > kMaxCurvatureWork) return {};

  ElementHessians elements = ResidualHessians(host, lengths, is_central);
  Residuals::Evaluation evaluation;
  for (const Residuals::Block& block : residuals.blocks()) {
    if (block.loss == nullptr || block.num_variables == 0 ||
        !residuals.Evaluate(block, &evaluation))
      continue;
    const double lacking = Residuals::LackingRadialCurvature(evaluation);
    if (lacking == 0.0) continue;
    const Support support = residuals.support(block);
    const RowMatrix pull = host->variables().ToTangent(
        support,
        evaluation.residuals.transpose().lazyProduct(evaluation.jacobian));
    ElementHessian& element = elements.emplace_back();
    host->variables().ListTangents(support, &element.columns);
    element.values = lacking * pull.transpose().lazyProduct(pull);
  }
  return elements;
}

}  // namespace ceres_sip::internal
