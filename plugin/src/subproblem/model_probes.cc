// What the local model learns by evaluating terms beside the current point.

#include <algorithm>
#include <cmath>
#include <utility>

#include "numerics/random.h"
#include "subproblem/local_model.h"

namespace ceres_sip::internal {
namespace {

// A term is taken for affine if a move of this share of each variable's length
// changes its gradients by less than the share below, which allows for
// differenced gradients. Later evaluations can revoke that.
constexpr double kAffineProbe = 1e-2;
constexpr double kAffineChange = 1e-9;

// Cuts of a term that are probed, as its curvature may vanish at some t.
constexpr int kNumProbedCuts = 3;

bool KeepsGradient(const Cut& cut, TermEvaluator* evaluator) {
  if (!evaluator->Evaluate(cut.t, TermEvaluator::kJacobian)) return false;
  const auto before = cut.channel.sign * cut.expansion.gradient().array();
  const auto jacobian = evaluator->jacobian();
  const auto after = jacobian.row(cut.channel.component).transpose().array();
  return ((after - before).abs() <= kAffineChange * before.abs()).all();
}

// Whether g at x is what the cut's expansion says. Rounding in a large g can
// make this false.
bool PredictsValue(const Cut& cut, const Vector& x, TermEvaluator* evaluator) {
  if (!evaluator->Evaluate(cut.t, TermEvaluator::kValues)) return false;
  const Expansion& known = cut.expansion;
  double miss = cut.channel.sign * evaluator->values()[cut.channel.component] -
                known.value;
  double summands = 0.0;
  for (int j = 0; j < cut.term->size(); ++j) {
    const double change =
        known.gradient()[j] * (x[cut.term->coordinates[j]] - known.at()[j]);
    miss -= change;
    summands += std::abs(change);
  }
  return std::abs(miss) < kAffineChange * summands;
}

}  // namespace

// An affine term needs no Hessian, and its cuts are evaluated once.
void LocalModel::FindAffineTerms(const std::vector<Cut>& cuts) {
  SmallVector<const Cut*, 2 * kNumProbedCuts> probed;
  if (!std::exchange(are_objectives_classified_, true)) {
    for (const Cut& objective : objectives_) probed.push_back(&objective);
  }
  ForEachTerm(cuts, [&](int first, int count) {
    const auto number = cuts[first].term - program_->constraints().data();
    if (is_classified_[number]) return;
    is_classified_[number] = true;
    const int size = std::min(count, kNumProbedCuts);
    for (int i = 1; i <= size; ++i) {
      probed.push_back(&cuts[first + i * count / size - 1]);
    }
  });
  if (probed.empty()) return;

  const Vector x = variables_.Get();
  Vector step = kAffineProbe * scales_.Lengths();
  Random random(0);
  for (double& entry : step) entry *= 1.0 + random.Symmetric() / 2;
  for (const Bound& bound : bounds_) {
    const VariableBlock& block = variables_.block(bound.block);
    if (block.manifold != nullptr || x[bound.coordinate] != bound.limit)
      continue;
    double& entry =
        step[block.offset + bound.coordinate - block.ambient_offset];
    entry = -bound.sign * std::abs(entry);
  }
  if (program_->MoveBy(x, step)) {
    for (const Cut* cut : probed) cut->term->is_affine = true;
    const Vector moved = variables_.Get();
    TermEvaluator evaluator = program_->MakeEvaluator();
    const Term* last = nullptr;
    for (const Cut* cut : probed) {
      if (!cut->term->is_affine) continue;
      evaluator.Bind(*cut->term);
      // Once one gradient has held, values can speak for the other cuts.
      const bool is_first = std::exchange(last, cut->term) != cut->term;
      cut->term->is_affine =
          (!is_first && PredictsValue(*cut, moved, &evaluator)) ||
          KeepsGradient(*cut, &evaluator);
    }
    double cost = 0.0;
    Vector change;
    do_residuals_seem_linear_ =
        IsAffine() && PredictResiduals(step, &cost, &change);
  }
  program_->MoveTo(x);
}

// Where a slope happens to vanish, the bounds or the curvature set the unit.
void LocalModel::LimitUnits(const std::vector<Cut>& cuts, Vector* result) {
  Vector& limits = *result;
  for (const Bound& bound : bounds_) {
    const VariableBlock& block = variables_.block(bound.block);
    const double width = variables_.upper()[bound.coordinate] -
                         variables_.lower()[bound.coordinate];
    if (block.manifold != nullptr || width == 0.0) continue;
    limits[block.offset + bound.coordinate - block.ambient_offset] = width;
  }
  if (is_sparse_ || AreAffine(program_->constraints())) return;

  const double one = 1.0;
  std::vector<CurvedFunction> functions;
  std::vector<double> scales;
  ForEachTerm(cuts, [&](int first, int count) {
    const Term& term = *cuts[first].term;
    if (term.is_affine || !(term.scale > 0.0)) return;
    const auto worst = std::max_element(
        rows().begin() + first, rows().begin() + first + count,
        [](const Row& a, const Row& b) { return a.value < b.value; });
    functions.push_back(
        hessian_.WeightedSum(&cuts[worst - rows().begin()], &one, 1));
    scales.push_back(term.scale);
  });
  std::vector<Patch> patches;
  DifferenceHessians(program_, functions, scales_.Lengths(), 0, &patches);
  for (std::size_t k = 0; k < scales.size(); ++k) {
    variables_.ForEachColumn(patches[k].support, [&](int local, int global) {
      const double bend = std::abs(patches[k].hessian(local, local));
      limits[global] = std::min(limits[global], std::sqrt(scales[k] / bend));
    });
  }
}

}  // namespace ceres_sip::internal
